"""A linear program that is changed and solved again, each time from the last basis."""

from dataclasses import replace

import numpy as np
from highspy import HighsModelStatus

from milpwaste.problems.arrays import Floats, Ints
from milpwaste.solvers.highs import load
from milpwaste.solvers.program import Program
from milpwaste.solvers.scaling import scaled


class LinearProgram:
    """The relaxation of a program, in the program's own units."""

    def __init__(self, program: Program) -> None:
        program, self._units = scaled(replace(program, integer=np.zeros_like(program.integer)))
        self._highs = load(program)

    def limit_columns(self, columns: Ints, low: Floats, high: Floats) -> None:
        unit = self._units.column[columns]
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), low / unit, high / unit)

    def solve(self, seconds: float) -> float | None:
        """The least cost; infinity if there is no solution; None if that was not settled in time."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)  # its clock runs on
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == HighsModelStatus.kOptimal:
            return float(self._highs.getObjectiveValue() * self._units.cost)
        return np.inf if status == HighsModelStatus.kInfeasible else None

    @property
    def values(self) -> Floats:
        return np.asarray(np.array(self._highs.getSolution().col_value) * self._units.column)


def interior_solution(program: Program) -> tuple[Floats, Floats] | None:
    """Values and row duals from the middle of the relaxation's optimal face, to a few digits. None if it has none."""
    program, units = scaled(replace(program, integer=np.zeros_like(program.integer)))
    highs = load(program, solver="ipm", run_crossover="off", presolve="off", ipm_optimality_tolerance=1e-5)
    highs.run()
    solution = highs.getSolution()
    if highs.getModelStatus() not in (HighsModelStatus.kOptimal, HighsModelStatus.kUnknown) or not solution.dual_valid:
        return None
    return np.array(solution.col_value) * units.column, np.array(solution.row_dual) * units.cost / units.row
