"""The relaxation of one region of designs. Its program holds only the arcs and cuts that matter there."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from milpwaste.core.arrays import Flags, Floats, Ints, totals
from milpwaste.models.municipal.bounds.core import Core, Whole
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Program, Rows

KEPT = 0.15
"""An unused arc stays while its reduced cost is under this share of the mean haul."""


class Relaxation:
    """`bound` holds for every design within `low` and `high`, whatever the core lacks and whenever solving stops."""

    def __init__(self, whole: Whole, core: Core, low: Floats, high: Floats) -> None:
        self._whole, self._columns, self._cuts = whole, core.columns, core.cuts
        self.low, self.high = low, high
        self.bound, self.cost = -math.inf, -math.inf
        self.solved, self._may_use_slack = False, True
        self.values = np.zeros(len(whole.program.cost))
        self.worth = np.zeros(whole.choices)
        """What the bound gains for each unit that a choice rises."""
        may_open = high[whole.arcs.open] > 0
        self._usable = may_open[whole.arcs.facility] & ((whole.origin < 0) | may_open[whole.origin])
        self._program = LinearProgram(whole.program.over(core.columns), presolve="off")
        self._program.add_rows(_at_most_zero(core.cuts[:, core.columns]))
        self._program.limit_columns(np.arange(whole.choices), low, high)
        if core.basis is not None:
            self._program.basis = core.basis

    def rounds(self, cutoff: float, share: float, seconds: Callable[[], float], deep: bool) -> Iterator[float]:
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
            if exact and self._may_use_slack and self.values[self._whole.slack].any():
                self._forbid_slack()
                continue
            if exact and abs(self.cost - before) <= least_gain:
                return
            cuts, before = self._whole.cutter.broken(self.values, self._in_use(), deep), self.cost
            if exact and not cuts.shape[0]:
                return
            self._add_cuts(cuts)
            self._add_columns(wanted)

    def probe(self, choice: int, seconds: float, cutoff: float) -> Floats:
        """What the cost gains if a fractional choice is rounded down, and up. That is a guess, and no bound."""
        basis, column, gains = self._program.basis, np.array([choice]), []
        low, high, value = self.low[column], self.high[column], self.values[column]
        for side in ((low, np.floor(value)), (np.ceil(value), high)):
            self._program.limit_columns(column, *side)
            cost = self._program.solve(seconds, cutoff)
            gains.append(0.0 if cost is None else max(0.0, min(cost, cutoff) - self.cost))
            self._program.limit_columns(column, low, high)
            self._program.basis = basis
        return np.array(gains)

    def trim(self) -> Core:
        """Drop the cuts that are slack and the arcs that are far from use."""
        whole, arcs = self._whole, self._whole.arcs
        basic, slack = self._program.basic
        keep = np.ones(len(self.values), dtype=np.bool_)
        keep[arcs.arc] = self._usable & (self._reduced[arcs.arc] < KEPT * whole.mean_rate * arcs.most)
        keep[whole.slack] = False
        keep = keep[self._columns] | basic | (self.values[self._columns] > 0)
        first_cut = len(whole.program.row_low)
        self._program.drop_rows(first_cut + np.flatnonzero(slack[first_cut:]))
        self._program.drop_columns(np.flatnonzero(~keep))
        self._columns, self._cuts = self._columns[keep], self._cuts[np.flatnonzero(~slack[first_cut:])]
        return Core(self._columns, self._cuts, self._program.basis)

    def _solve(self, seconds: Callable[[], float]) -> bool:
        cost = self._program.solve(seconds())
        missing = self._whole.slack[~self._in_use()[self._whole.slack]]
        if cost == math.inf and self._may_use_slack and len(missing):
            self._add_columns(missing)
            cost = self._program.solve(seconds())
        self.solved = cost is not None
        if cost is not None:
            self.cost, self.values[self._columns] = cost, self._program.values
        return self.solved

    def _forbid_slack(self) -> None:
        """To leave a hamlet's waste lying can be cheap at any fine. With every arc at hand, no slack is needed."""
        whole, self._may_use_slack = self._whole, False
        slack = np.flatnonzero(np.isin(self._columns, whole.slack))
        self._program.limit_columns(slack, *np.zeros((2, len(slack))))
        self._add_columns(whole.arcs.arc[self._usable & ~self._in_use()[whole.arcs.arc]])

    def _price(self) -> Ints:
        """Turn the duals into a bound over all the arcs. Returns the missing arcs that hold it back most."""
        whole, arcs, program = self._whole, self._whole.arcs, self._whole.program
        duals, fines = np.split(self._program.duals, [len(program.row_low)])
        side = np.where(duals > 0, program.row_low, program.row_high)
        duals, fines = np.where(np.isfinite(side), duals, 0.0), np.minimum(fines, 0.0)
        self._reduced = reduced = program.cost - duals @ program.matrix - fines @ self._cuts
        saving = np.minimum(reduced[arcs.arc], 0.0) * self._usable
        filling = (np.minimum(reduced[arcs.intake], 0.0) * program.high[arcs.intake]).sum(axis=1)
        # Neither an arc nor an intake is fuller than its facility is open, so their savings come with opening it.
        worth = reduced[: whole.choices].copy()
        worth[arcs.open] += totals(arcs.facility, saving, len(arcs.open)) + filling
        bound = duals @ np.where(np.isfinite(side), side, 0.0) + np.minimum(worth * self.low, worth * self.high).sum()
        if bound > self.bound:
            self.bound, self.worth = float(bound), worth
        harms = worth * self.values[: whole.choices] > np.minimum(worth * self.low, worth * self.high)
        harms = harms[arcs.open] | (self.values[arcs.open] > 0)
        wanted = np.flatnonzero((saving < -1e-10 * abs(self.cost)) & harms[arcs.facility] & ~self._in_use()[arcs.arc])
        return arcs.arc[wanted[whole.best_few(wanted, saving[wanted] / arcs.most[wanted])]]

    def _in_use(self) -> Flags:
        flags = np.zeros(len(self.values), dtype=np.bool_)
        flags[self._columns] = True
        return flags

    def _part(self, columns: Ints) -> Program:
        return self._whole.program.over(columns).with_rows(_at_most_zero(self._cuts[:, columns]))

    def _add_cuts(self, cuts: csr_array) -> None:
        if cuts.shape[0]:
            self._program.add_rows(_at_most_zero(cuts[:, self._columns]))
            self._cuts = vstack([self._cuts, cuts], format="csr")

    def _add_columns(self, columns: Ints) -> None:
        if len(columns):
            self._program.add_columns(self._part(columns))
            self._columns = np.concatenate([self._columns, columns])


def _at_most_zero(matrix: csr_array) -> Rows:
    return Rows(matrix, np.full(matrix.shape[0], -np.inf), np.zeros(matrix.shape[0]))
