"""A linear program that is changed and solved again, each time from the last basis."""

from dataclasses import replace

import numpy as np
from highspy import HighsModelStatus
from scipy.sparse import csc_array, csr_array

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.solvers.highs import load
from milpwaste.solvers.program import Program, Rows
from milpwaste.solvers.scaling import row_units, scaled

STUCK = (HighsModelStatus.kUnknown, HighsModelStatus.kSolveError, HighsModelStatus.kNotset)
"""An old basis can lead the simplex method into numerical trouble that a cold start avoids."""


class LinearProgram:
    """The relaxation of a program, in the program's own units."""

    def __init__(self, program: Program, **options: object) -> None:
        """The options are HiGHS's."""
        program, self._units = scaled(replace(program, integer=np.zeros_like(program.integer)))
        self._highs, self._high = load(program, **options), program.high

    def limit_columns(self, columns: Ints, low: Floats, high: Floats) -> None:
        unit = self._units.column[columns]
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), low / unit, high / unit)

    def add_rows(self, rows: Rows) -> None:
        matrix, count = rows.matrix, len(rows.low)
        row, entries = (
            np.repeat(np.arange(count), np.diff(matrix.indptr)),
            matrix.data * self._units.column[matrix.indices],
        )
        unit = row_units(count, row, entries, self._high[matrix.indices])
        self._highs.addRows(count, rows.low / unit, rows.high / unit, *_pattern(matrix), entries / unit[row])
        self._units = self._units._replace(row=np.concatenate([self._units.row, unit]))

    def drop_rows(self, rows: Ints) -> None:
        """Those after them move up. The basis survives if the rows are slack."""
        self._highs.deleteRows(len(rows), np.sort(rows).astype(np.int32))
        self._units = self._units._replace(row=np.delete(self._units.row, rows))

    def add_columns(self, part: Program) -> None:
        """The columns of a program with the same rows. Their units must suit the solver as they are."""
        cost, entries = part.cost / self._units.cost, part.matrix.data / self._units.row[part.matrix.indices]
        self._highs.addCols(len(cost), cost, part.low, part.high, *_pattern(part.matrix), entries)
        self._units = self._units._replace(column=np.pad(self._units.column, (0, len(part.cost)), constant_values=1))
        self._high = np.concatenate([self._high, part.high])

    def drop_columns(self, columns: Ints) -> None:
        """Likewise. The basis survives if none of them is in it."""
        self._highs.deleteCols(len(columns), np.sort(columns).astype(np.int32))
        self._units = self._units._replace(column=np.delete(self._units.column, columns))
        self._high = np.delete(self._high, columns)

    def solve(self, seconds: float, cutoff: float = np.inf) -> float | None:
        """The least cost; infinity if no solution costs less than `cutoff`; None if that was not settled in time."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)  # its clock runs on
        self._highs.setOptionValue("objective_bound", cutoff / self._units.cost)
        self._highs.run()
        if self._highs.getModelStatus() in STUCK:
            self._highs.clearSolver()
            self._highs.run()
        status = self._highs.getModelStatus()
        if status == HighsModelStatus.kOptimal:
            return float(self._highs.getObjectiveValue() * self._units.cost)
        return np.inf if status in (HighsModelStatus.kInfeasible, HighsModelStatus.kObjectiveBound) else None

    @property
    def values(self) -> Floats:
        return np.asarray(np.array(self._highs.getSolution().col_value) * self._units.column)

    @property
    def duals(self) -> Floats:
        """By row: what the cost gains for each unit that the binding limit rises."""
        return np.asarray(np.array(self._highs.getSolution().row_dual) * self._units.cost / self._units.row)

    @property
    def reduced_costs(self) -> Floats:
        return np.asarray(np.array(self._highs.getSolution().col_dual) * self._units.cost / self._units.column)

    @property
    def basic(self) -> tuple[Flags, Flags]:
        """The columns that are in the basis, and the rows whose slack is."""
        columns, members = len(self._units.column), self._highs.getBasicVariables()[1]
        flags = np.zeros(columns + len(self._units.row), dtype=np.bool_)
        flags[np.where(members < 0, columns - 1 - members, members)] = True
        return flags[:columns], flags[columns:]

    @property
    def basis(self) -> object:
        """To be set again later, while the rows are the same."""
        return self._highs.getBasis()

    @basis.setter
    def basis(self, saved: object) -> None:
        self._highs.setBasis(saved)


def _pattern(matrix: csc_array | csr_array) -> tuple[int, Ints, Ints]:
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
