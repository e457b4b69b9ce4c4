"""The fitness of a population of keys, with the local search on capacities."""

import math

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.plan import Plan
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.routing import plan_of
from milpwaste.models.disaster.published.decoder import INFEASIBLE, decode, price_rows
from milpwaste.models.disaster.published.decoder_arrays import (
    RandomKeyArrays,
    blank_allocation,
    decoder_arrays,
    key_count,
    routing_of,
)

PORTIONS = 5
"""The paper's Figure 7 gives a site one to five fifths of its capacity."""


def cut_capacities(arrays: RandomKeyArrays, keys: Floats) -> Floats:
    """The keys are those of the collection sites, and then of each technology at each processing site."""
    portions = np.maximum(np.ceil(keys * PORTIONS), 1) / PORTIONS
    capacity, collection = arrays.capacity.copy(), arrays.tiers[1]
    capacity[:collection] *= portions[:collection]
    capacity[arrays.tiers[3] :] *= portions[collection:]
    return capacity


class RandomKeyFitness:
    """It keeps the best solution itself: the keys alone do not tell which capacities they were decoded with."""

    def __init__(self, instance: Disaster, local_searches: int, rng: np.random.Generator) -> None:
        self._graph, self._local_searches, self._rng = DebrisGraph(instance), local_searches, rng
        self._layout = decoder_arrays(self._graph)
        self._work = blank_allocation(self._layout)
        self.key_count = key_count(self._layout)
        self.best_cost = math.inf
        self._best = np.zeros(self.key_count), self._layout.capacity

    def price(self, rows: Floats) -> Floats:
        arrays, costs = self._layout, np.empty(len(rows))
        price_rows(arrays, rows, self._work, costs)
        ranked = np.argsort(costs, kind="stable")
        self._note(costs[ranked[0]], rows[ranked[0]], arrays.capacity)
        for row in ranked[: self._local_searches]:
            capacity = cut_capacities(
                arrays, self._rng.random(arrays.tiers[1] + len(arrays.capacity) - arrays.tiers[3])
            )
            cost = decode(arrays, rows[row], capacity, self._work)
            costs[row] = min(costs[row], cost)
            self._note(cost, rows[row], capacity)
        return costs

    def best_plan(self) -> Plan | None:
        if self.best_cost >= INFEASIBLE:
            return None
        decode(self._layout, *self._best, self._work)
        return plan_of(self._graph.instance, routing_of(self._graph, self._work))

    def _note(self, cost: float, keys: Floats, capacity: Floats) -> None:
        if cost < self.best_cost:
            self.best_cost, self._best = cost, (keys.copy(), capacity)
