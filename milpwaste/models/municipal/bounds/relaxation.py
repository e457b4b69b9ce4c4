"""A node's linear relaxation, by column and cut generation: it holds only the arcs and cuts that matter there."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from milpwaste.core.arrays import Flags, Floats, Ints, totals
from milpwaste.models.municipal.bounds.core import CoreProblem, FullProgram
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Rows

KEPT_REDUCED_COST = 0.4
"""An unused arc stays while its reduced cost is under this share of the mean haul."""


class CoreRelaxation:
    """`bound` holds for every design within `low` and `high`, whatever the core lacks and whenever solving stops."""

    def __init__(self, full: FullProgram, core: CoreProblem, low: Floats, high: Floats) -> None:
        self._full, self._columns, self._cuts = full, core.columns, core.cuts
        self.low, self.high = low, high
        self.bound, self.cost = -math.inf, -math.inf
        self.solved, self._may_use_slack = False, True
        self.values = np.zeros(len(full.program.cost))
        self.reduced_costs = np.zeros(full.integers)
        """Of the integer variables: what the bound gains for each unit that one rises."""
        self.cut_prices = np.zeros(len(full.arcs.open))
        """By facility: the dual values of the cuts that it is in, for each unit that it opens and fills."""
        may_open = high[full.arcs.open] > 0
        self._usable = may_open[full.arcs.facility] & ((full.origin < 0) | may_open[full.origin])
        self._program = LinearProgram(full.program.over(core.columns), presolve="off")
        self._program.add_rows(_at_most_zero(core.cuts[:, core.columns]))
        self._program.limit_columns(np.arange(full.integers), low, high)
        if core.basis is not None:
            self._program.basis = core.basis

    def rounds(self, cutoff: float, share: float, seconds: Callable[[], float], catchments: bool) -> Iterator[float]:
        """Add arcs and cuts while a round closes that share of the gap. Yields the bound after each."""
        before = -math.inf
        while self._solve(seconds):
            if self.cost == math.inf:
                self.bound = math.inf
                return
            wanted = self._price()
            yield self.bound
            least_gain = share * max(cutoff - self.bound, 1e-3 * abs(cutoff))
            exact = not len(wanted) or self.cost - self.bound <= least_gain
            if self.bound >= cutoff:
                return
            if exact and self._may_use_slack and self.values[self._full.slack].any():
                self._forbid_slack()
                continue
            if exact and abs(self.cost - before) <= least_gain:
                return
            cuts, before = self._full.separator.violated(self.values, self._in_use(), catchments), self.cost
            if exact and not cuts.shape[0]:
                return
            self._add_cuts(cuts)
            self._add_columns(wanted)

    def strong_branch(self, variable: int, seconds: float, cutoff: float) -> Floats:
        """What the cost gains if a variable is rounded down, and up. The core lacks arcs, so this is no bound."""
        basis, column, gains = self._program.basis, np.array([variable]), []
        low, high, value = self.low[column], self.high[column], self.values[column]
        for side in ((low, np.floor(value)), (np.ceil(value), high)):
            self._program.limit_columns(column, *side)
            cost = self._program.solve(seconds, cutoff)
            gains.append(0.0 if cost is None else max(0.0, min(cost, cutoff) - self.cost))
            self._program.limit_columns(column, low, high)
            self._program.basis = basis
        return np.array(gains)

    def trim(self) -> CoreProblem:
        """Drop the cuts that are slack and the arcs that are far from use."""
        full, arcs = self._full, self._full.arcs
        basic, slack = self._program.basic
        keep = np.ones(len(self.values), dtype=np.bool_)
        keep[arcs.arc] = self._usable & (self._all_reduced[arcs.arc] < KEPT_REDUCED_COST * full.mean_rate * arcs.most)
        keep[full.slack] = False
        keep = keep[self._columns] | basic | (self.values[self._columns] > 0)
        first_cut = len(full.program.row_low)
        self._program.drop_rows(first_cut + np.flatnonzero(slack[first_cut:]))
        self._program.drop_columns(np.flatnonzero(~keep))
        self._columns, self._cuts = self._columns[keep], self._cuts[np.flatnonzero(~slack[first_cut:])]
        return CoreProblem(self._columns, self._cuts, self._program.basis)

    def _solve(self, seconds: Callable[[], float]) -> bool:
        cost = self._program.solve(seconds())
        missing = self._full.slack[~self._in_use()[self._full.slack]]
        if cost == math.inf and self._may_use_slack and len(missing):
            self._add_columns(missing)
            cost = self._program.solve(seconds())
        self.solved = cost is not None
        if cost is not None:
            self.cost, self.values[self._columns] = cost, self._program.values
        return self.solved

    def _forbid_slack(self) -> None:
        """For a tiny source, slack can be cheaper than a facility. With every arc added, no slack is needed."""
        full, self._may_use_slack = self._full, False
        slack = np.flatnonzero(np.isin(self._columns, full.slack))
        self._program.limit_columns(slack, *np.zeros((2, len(slack))))
        self._add_columns(full.arcs.arc[self._usable & ~self._in_use()[full.arcs.arc]])

    def _price(self) -> Ints:
        """Compute the Lagrangian bound of the duals, over all arcs. Returns the missing arcs that lower it most."""
        full, arcs, program = self._full, self._full.arcs, self._full.program
        duals, cut_duals = np.split(self._program.duals, [len(program.row_low)])
        side = np.where(duals > 0, program.row_low, program.row_high)
        duals, cut_duals = np.where(np.isfinite(side), duals, 0.0), np.minimum(cut_duals, 0.0)
        in_cuts = cut_duals @ self._cuts
        self.cut_prices = in_cuts[arcs.open] + in_cuts[arcs.intake].sum(axis=1)
        self._all_reduced = reduced = program.cost - duals @ program.matrix - in_cuts
        saving = np.minimum(reduced[arcs.arc], 0.0) * self._usable
        filling = (np.minimum(reduced[arcs.intake], 0.0) * program.high[arcs.intake]).sum(axis=1)
        # Arcs and intakes are at most their facility's opening variable, so their savings count towards that.
        reduced_costs = reduced[: full.integers].copy()
        reduced_costs[arcs.open] += totals(arcs.facility, saving, len(arcs.open)) + filling
        cheapest = np.minimum(reduced_costs * self.low, reduced_costs * self.high)
        bound = duals @ np.where(np.isfinite(side), side, 0.0) + cheapest.sum()
        if bound > self.bound:
            self.bound, self.reduced_costs = float(bound), reduced_costs
        matters = reduced_costs * self.values[: full.integers] > cheapest
        matters = matters[arcs.open] | (self.values[arcs.open] > 0)
        wanted = np.flatnonzero((saving < -1e-10 * abs(self.cost)) & matters[arcs.facility] & ~self._in_use()[arcs.arc])
        return arcs.arc[wanted[full.best_few(wanted, saving[wanted] / arcs.most[wanted])]]

    def _in_use(self) -> Flags:
        flags = np.zeros(len(self.values), dtype=np.bool_)
        flags[self._columns] = True
        return flags

    def _add_cuts(self, cuts: csr_array) -> None:
        if cuts.shape[0]:
            self._program.add_rows(_at_most_zero(cuts[:, self._columns]))
            self._cuts = vstack([self._cuts, cuts], format="csr")

    def _add_columns(self, columns: Ints) -> None:
        if len(columns):
            self._program.add_columns(self._full.program.over(columns).with_rows(_at_most_zero(self._cuts[:, columns])))
            self._columns = np.concatenate([self._columns, columns])


def _at_most_zero(matrix: csr_array) -> Rows:
    return Rows(matrix, np.full(matrix.shape[0], -np.inf), np.zeros(matrix.shape[0]))
