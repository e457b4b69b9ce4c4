"""Rounds of annealing on one problem, each from hot to cold, with a limit on the number of open sites."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.cooling import Cooling
from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Ints
from milpwaste.models.collection.search.moves import rebuild
from milpwaste.models.collection.search.solution import (
    COST,
    LIMIT,
    NONE,
    OPEN,
    VIOLATIONS,
    SitingProblem,
    empty_solution,
    feasible_cost,
)
from milpwaste.models.collection.search.sweeps import (
    MOVES_A_SOURCE,
    SweepSettings,
    SweepWorkspace,
    assign_all,
    assign_greedily,
    sweep,
)

STAGES = 40
COOLING = Cooling(hot=0.1, cold=0.012)
"""Temperatures, as shares of the first solution's cost for each source."""
VIOLATED_WHEN_HOT, VIOLATED_WHEN_COLD = 0.3, 0.02
"""The share of the time that the penalty weights let a site be outside its load limits."""
WEIGHT_FLOOR = 2.0
"""The least penalty weight, in costs of a unit of waste. Below it, closing a site and overloading others pays."""
FAR_CHEAPER = 0.25
"""A plan at this share of the first solution's cost shows that a prohibitive route had made all rounds too hot."""
MOVES_A_CALL = 1_000_000

_VIOLATED_SHARES = np.geomspace(VIOLATED_WHEN_HOT, VIOLATED_WHEN_COLD, STAGES).tolist()
_THRESHOLDS = -np.log((np.arange(1024) + 0.5) / 1024)


class RoundResult(NamedTuple):
    cost: float
    """Infinity if no solution was feasible. `site` is then the last one."""
    site: Ints


class SitingAnnealer:
    def __init__(self, problem: SitingProblem, limit: int, rng: np.random.Generator) -> None:
        self.problem, self._random = problem, new_random_state(rng)
        sources, mean_amount = len(problem.amount), float(problem.amount.mean())
        self._highest_weight = 1e3 * problem.no_route / mean_amount
        self._solution = solution = empty_solution(problem, self._highest_weight)
        solution.totals[LIMIT] = limit
        assign_greedily(problem, solution, np.argsort(-problem.amount, kind="stable"))
        self.first = RoundResult(feasible_cost(problem, solution), solution.site.copy())
        self._workspace = SweepWorkspace(
            solution.site.copy(), np.zeros(1), np.zeros((2 * sources, 2), np.int64), _THRESHOLDS
        )
        self._calibrate(float(solution.totals[COST]))

    def _calibrate(self, cost: float) -> None:
        """Set the temperatures and the penalty weights by what a solution costs."""
        self._cost_a_source = cost / len(self.problem.amount) or 1.0
        self._lowest_weight = WEIGHT_FLOOR * self._cost_a_source / float(self.problem.amount.mean())

    def cool(self, sweeps: int, limit: int, should_stop: Callable[[], bool], start: Ints | None = None) -> RoundResult:
        """One round, from `start` or from where the last one ended."""
        if start is not None:
            assign_all(self.problem, self._solution, start)
        self._solution.penalty_weight[:] = self._lowest_weight
        self._workspace.best_cost[0] = math.inf
        self._close_down_to(limit)
        each = math.ceil(sweeps / STAGES)
        rise = 1 + max(0.02, 0.2 / each)
        for stage, share in enumerate(_VIOLATED_SHARES):
            temperature = COOLING.at(stage / (STAGES - 1))
            self._sweep(temperature, rise, rise ** (-share / (1 - share)), each, should_stop)
        # Cool further, with penalty weights that only rise, until no limit is broken and no single move gains.
        for stage in range(STAGES):
            self._solution.penalty_weight[:] *= 1.5
            self._sweep(COOLING.cold * 0.6 ** (stage + 1), rise, 1.0, math.ceil(each / 2), should_stop)
            if stage >= 5 and self._solution.totals[VIOLATIONS] == 0:
                break
        cost = float(self._workspace.best_cost[0])
        if 0 < cost < FAR_CHEAPER * self._cost_a_source * len(self.problem.amount):
            self._calibrate(cost)
        return RoundResult(cost, (self._workspace.best if cost < math.inf else self._solution.site).copy())

    def _close_down_to(self, limit: int) -> None:
        """Close the emptiest sites."""
        solution = self._solution
        solution.totals[LIMIT] = limit
        for site in np.argsort(solution.load, kind="stable")[(solution.load == 0).sum() :]:
            if solution.totals[OPEN] <= limit:
                return
            if not self.problem.must_open[site]:
                rebuild(self.problem, solution, int(site), NONE, math.inf, self._workspace.log)

    def _sweep(
        self, temperature: float, rise: float, fall: float, sweeps: int, should_stop: Callable[[], bool]
    ) -> None:
        settings = SweepSettings(
            temperature * self._cost_a_source, rise, fall, self._lowest_weight, self._highest_weight
        )
        at_once = math.ceil(MOVES_A_CALL / MOVES_A_SOURCE / len(self._solution.site))
        while sweeps > 0 and not should_stop():
            sweep(self.problem, self._solution, self._workspace, settings, min(sweeps, at_once), self._random)
            sweeps -= at_once
