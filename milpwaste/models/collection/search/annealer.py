"""Rounds of annealing on one terrain, each from hot to cold, with a limit on the number of open sites."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Ints
from milpwaste.models.collection.search.moves import rebuild
from milpwaste.models.collection.search.solution import (
    COST,
    FAULTS,
    LIMIT,
    NOBODY,
    OPEN,
    Terrain,
    empty_layout,
    feasible_cost,
)
from milpwaste.models.collection.search.sweeps import MOVES_A_SOURCE, Memory, Weather, adopt, fill, walk

STAGES = 40
HOT, COLD = 0.1, 0.012
"""Temperatures, as shares of the first layout's cost a source."""
STRAINED_WHEN_HOT, STRAINED_WHEN_COLD = 0.3, 0.02
"""The share of the time that the prices let a site be strained."""
PRICE_FLOOR = 2.0
"""Times the cost of a unit of waste. Below that, closing a site and overloading the others always pays."""
FAR_CHEAPER = 0.25
"""A plan at this share of the first layout's cost shows that a prohibitive route had made all rounds too hot."""
MOVES_A_CALL = 1_000_000

_TEMPERATURES = np.geomspace(HOT, COLD, STAGES).tolist()
_STRAINED = np.geomspace(STRAINED_WHEN_HOT, STRAINED_WHEN_COLD, STAGES).tolist()
_ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024)


class Found(NamedTuple):
    cost: float
    """Infinity if no layout was feasible. `site` is then the last one."""
    site: Ints


class Annealer:
    def __init__(self, terrain: Terrain, limit: int, rng: np.random.Generator) -> None:
        self.terrain, self._random = terrain, new_random_state(rng)
        sources, mean_amount = len(terrain.amount), float(terrain.amount.mean())
        self._highest_price = 1e3 * terrain.no_route / mean_amount
        self._layout = layout = empty_layout(terrain, self._highest_price)
        layout.tally[LIMIT] = limit
        fill(terrain, layout, np.argsort(-terrain.amount, kind="stable"))
        self.first = Found(feasible_cost(terrain, layout), layout.site.copy())
        self._memory = Memory(layout.site.copy(), np.zeros(1), np.zeros((2 * sources, 2), np.int64), _ALLOWANCES)
        self._calibrate(float(layout.tally[COST]))

    def _calibrate(self, cost: float) -> None:
        """Set the temperatures and the prices by what a layout costs."""
        self._cost_a_source = cost / len(self.terrain.amount) or 1.0
        self._lowest_price = PRICE_FLOOR * self._cost_a_source / float(self.terrain.amount.mean())

    def cool(self, sweeps: int, limit: int, should_stop: Callable[[], bool], start: Ints | None = None) -> Found:
        """One round, from `start` or from where the last one ended."""
        if start is not None:
            adopt(self.terrain, self._layout, start)
        self._layout.price[:] = self._lowest_price
        self._memory.record[0] = math.inf
        self._thin_out(limit)
        each = math.ceil(sweeps / STAGES)
        rise = 1 + max(0.02, 0.2 / each)
        for temperature, share in zip(_TEMPERATURES, _STRAINED):
            self._walk(temperature, rise, rise ** (-share / (1 - share)), each, should_stop)
        # Colder still, prices only rise, until the last strain is gone and no single move gains.
        for stage in range(STAGES):
            self._layout.price[:] *= 1.5
            self._walk(COLD * 0.6 ** (stage + 1), rise, 1.0, math.ceil(each / 2), should_stop)
            if stage >= 5 and self._layout.tally[FAULTS] == 0:
                break
        cost = float(self._memory.record[0])
        if 0 < cost < FAR_CHEAPER * self._cost_a_source * len(self.terrain.amount):
            self._calibrate(cost)
        return Found(cost, (self._memory.best if cost < math.inf else self._layout.site).copy())

    def _thin_out(self, limit: int) -> None:
        """Close the emptiest sites."""
        layout = self._layout
        layout.tally[LIMIT] = limit
        for site in np.argsort(layout.load, kind="stable")[(layout.load == 0).sum() :]:
            if layout.tally[OPEN] <= limit:
                return
            if not self.terrain.must_open[site]:
                rebuild(self.terrain, layout, int(site), NOBODY, math.inf, self._memory.log)

    def _walk(self, heat: float, rise: float, fall: float, sweeps: int, should_stop: Callable[[], bool]) -> None:
        weather = Weather(heat * self._cost_a_source, rise, fall, self._lowest_price, self._highest_price)
        at_once = math.ceil(MOVES_A_CALL / MOVES_A_SOURCE / len(self._layout.site))
        while sweeps > 0 and not should_stop():
            walk(self.terrain, self._layout, self._memory, weather, min(sweeps, at_once), self._random)
            sweeps -= at_once
