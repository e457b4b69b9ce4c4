"""The linear relaxation of a large program, solved on a small part of it that grows as needed (sifting)."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from milpwaste.algorithms.large_programs.duality import DUAL_TOLERANCE, DualBound, dual_bound, with_link_multipliers
from milpwaste.algorithms.large_programs.structure import Structure
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.solvers.interface import FEASIBILITY_TOLERANCE
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Program, Rows

FIRST_ROUTES, NEW_ROUTES = 5, 3
"""For each row: so many of its routes are there at first, and so many more come in a round."""


class PricedRelaxation:
    """The program must be in the solver's units."""

    def __init__(self, structure: Structure, start: Floats | None) -> None:
        program = structure.program
        self._structure, self._program = structure, program
        first = ~structure.routes | structure.best_of_each_row(program.cost, structure.routes, FIRST_ROUTES)
        self._columns = np.flatnonzero(first if start is None else first | (start != 0))
        self._rows = np.flatnonzero(~structure.lazy_rows)
        self._linear = LinearProgram(self._part(self._columns))
        self.bound = DualBound(-math.inf, program.cost)
        """The best so far."""
        self.values = np.zeros(len(program.cost))
        self.multipliers = np.zeros(len(program.row_low))
        self.is_solved = False

    def rounds(self, seconds_left: Callable[[], float]) -> Iterator[float]:
        """Yields a bound of the whole program after each round. Infinity proves that it has no solution."""
        spare_routes = FIRST_ROUTES
        while not self.is_solved and (cost := self._linear.solve(seconds_left())) is not None:
            if cost < math.inf:
                self._grow(self._read_solution())
            elif (absent := self._absent_columns()).any():
                spare_routes *= 2
                chosen = self._structure.best_of_each_row(self._program.cost, absent, spare_routes)
                self._add_columns(chosen if chosen.any() else absent)
            else:
                self.bound, self.is_solved = DualBound(math.inf, self._program.cost), True
            yield self.bound.value

    def _read_solution(self) -> Floats:
        """Returns the reduced costs."""
        self.values[self._columns], self.multipliers[self._rows] = self._linear.values, self._linear.duals
        plain = dual_bound(self._program, self.multipliers)
        shifted = with_link_multipliers(self._structure, self.multipliers, plain.reduced_costs)
        self.bound = max(plain, dual_bound(self._program, shifted), self.bound, key=lambda bound: bound.value)
        return plain.reduced_costs

    def _grow(self, reduced_costs: Floats) -> None:
        program, paying = self._program, self._absent_columns() & (reduced_costs < -DUAL_TOLERANCE)
        activity = self._structure.by_row @ self.values
        broken = np.maximum(activity - program.row_high, program.row_low - activity) > FEASIBILITY_TOLERANCE
        broken[self._rows] = False
        self.is_solved = not (paying.any() or broken.any())
        if broken.any():
            self._add_rows(np.flatnonzero(broken))
        if paying.any():
            chosen = self._structure.best_of_each_row(reduced_costs, paying, NEW_ROUTES)
            self._add_columns(chosen if chosen.any() else paying)

    def _absent_columns(self) -> Flags:
        absent = self._program.high != 0
        absent[self._columns] = False
        return np.asarray(absent)

    def _add_columns(self, chosen: Flags) -> None:
        columns = np.flatnonzero(chosen)
        self._linear.add_columns(self._part(columns))
        self._columns = np.concatenate([self._columns, columns])

    def _add_rows(self, rows: Ints) -> None:
        program = self._program
        matrix = self._structure.by_row[rows][:, self._columns]
        self._linear.add_rows(Rows(matrix, program.row_low[rows], program.row_high[rows]))
        self._rows = np.concatenate([self._rows, rows])

    def _part(self, columns: Ints) -> Program:
        return self._program.over(columns).under(self._rows)
