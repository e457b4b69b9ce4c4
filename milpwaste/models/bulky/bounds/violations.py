"""One procedure in one scenario, if a penalty is charged once: a search over which limits to keep or pay for."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.min_cost_flow.convex_transportation import OVER, LoadPenalty, solve_transportation
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import exceeds
from milpwaste.models.bulky.bounds.assignment import assign

MOST_BRANCHES = 200
"""Of one search. What it leaves open goes to the solver."""


class ViolationProblem(NamedTuple):
    """Arrays about limits have a row for the minimums and one for the capacities, and a column for each site."""

    rate: Floats
    amount: Floats
    limits: Floats
    penalties: Floats
    """Of a shortfall and an overflow; infinite for a hard limit."""
    all_hard: LoadPenalty
    """The limits as they would be if none could be broken."""

    def cost_of(self, target: Ints) -> float:
        hauls = self.amount @ self.rate[np.arange(len(target)), target]
        return float(hauls + self._charge(self._broken(self._loads(target))))

    def search(self, nodes: int, cost: float, target: Ints) -> tuple[float, float]:
        """As `assign`. A limit is ignored until flows break it. Then one branch keeps it, and the other pays for it."""
        waived = np.zeros(self.limits.shape, dtype=np.bool_)
        order, settled = count(1), math.inf
        branches = [(0.0, 0, waived | np.isinf(self.penalties)[:, None], waived)]
        for _ in range(MOST_BRANCHES):
            if not branches or branches[0][0] >= min(cost * (1 - 1e-12), settled):
                break
            inherited, _, kept, waived = heapq.heappop(branches)
            bound, trial, broken = self._relax(kept, waived, nodes, cost)
            bound = max(bound, inherited)
            if trial is not None and (found := self.cost_of(trial)) < cost:
                cost, target[:] = found, trial
            if not broken.any():
                settled = min(settled, bound)
                continue
            limit = np.zeros_like(broken)
            limit.flat[np.where(broken, self.penalties[:, None], -1).argmax()] = True
            heapq.heappush(branches, (bound, -next(order), kept | limit, waived))
            heapq.heappush(branches, (bound + self._charge(limit), -next(order), kept, waived | limit))
        return min(cost, settled, branches[0][0] if branches else math.inf), cost

    def _relax(self, kept: Flags, waived: Flags, nodes: int, cutoff: float) -> tuple[float, Ints | None, Flags]:
        """A branch's bound, whole flows to try, and the undecided limits that the flows behind the bound break."""
        paid, undecided, flow = self._charge(waived), ~(kept | waived), np.zeros(self.rate.shape)
        applies = np.repeat(kept.T, OVER, axis=1)
        held = LoadPenalty(self.all_hard.threshold, self.all_hard.slope * applies, self.all_hard.hard * applies)
        bound = paid + solve_transportation(self.rate, self.amount, held, np.zeros(len(applies)), flow)
        if not -math.inf < bound < cutoff:
            return bound, None, np.zeros_like(kept)
        trial, broken = flow.argmax(axis=1), undecided & self._broken(flow.sum(axis=0))
        if broken.any():
            return bound, trial, broken
        bound, found = assign(self.rate, self.amount, held, nodes, cutoff - paid, trial)
        if found < cutoff - paid:
            broken = undecided & self._broken(self._loads(trial))
        return paid + bound, trial, broken

    def _loads(self, target: Ints) -> Floats:
        return np.bincount(target, self.amount, self.rate.shape[1]).astype(np.float64)

    def _broken(self, load: Floats) -> Flags:
        return np.array([exceeds(self.limits[0], load), exceeds(load, self.limits[1])])

    def _charge(self, limits: Flags) -> float:
        return float(np.where(limits, self.penalties[:, None], 0.0).sum())
