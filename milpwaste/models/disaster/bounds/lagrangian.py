"""A Lagrangian bound that needs no solver: capacities give way to tolls, and all debris takes its cheapest path."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, totals
from milpwaste.core.tolerance import capacity_for_bound
from milpwaste.models.disaster.arrays.graph import Graph
from milpwaste.models.disaster.arrays.prices import Prices, cheapest_paths

FIRST_STEP, LAST_STEP = 0.2, 0.005
"""Of the usual haul of a unit."""


class Tolls(NamedTuple):
    toll: Floats
    bound: float
    prices: Prices
    excess: Floats
    """By facility: its load, less the room that is open."""


def appraised(graph: Graph, toll: Floats) -> Tolls:
    """The bound holds for any tolls that are not negative."""
    prices, choice = cheapest_paths(graph, toll)
    value = graph.fixed_cost - toll * capacity_for_bound(graph.most_load)
    is_open, sends = _best_design(graph, value), graph.supply > 0
    bound = float(graph.supply[sends] @ prices.departure[sends] + value @ is_open)
    return Tolls(toll, bound, prices, _loads(graph, choice) - graph.most_load * is_open)


def first_tolls(graph: Graph) -> Tolls:
    """Each fixed cost spread over the facility's capacity."""
    return appraised(graph, graph.fixed_cost * _per_room(graph))


def raised(graph: Graph, start: Tolls, steps: int, should_stop: Callable[[], bool]) -> Tolls:
    """The best tolls met in so many steps along a smoothed subgradient."""
    best = present = start
    scale, direction = _usual_haul(graph), np.zeros(graph.facility_count)
    for step in np.geomspace(FIRST_STEP, LAST_STEP, steps):
        if should_stop() or best.bound == math.inf:
            break
        direction = 0.5 * direction + 0.5 * np.clip(present.excess * _per_room(graph), -1, 2)
        present = appraised(graph, np.maximum(present.toll + step * scale * direction, 0))
        best = max(best, present, key=lambda tolls: tolls.bound)
    return best


def _per_room(graph: Graph) -> Floats:
    return 1 / np.where(graph.most_load > 0, graph.most_load, np.inf)


def _usual_haul(graph: Graph) -> float:
    """From a zone to its fifth nearest site, say; with the fixed costs that a unit bears."""
    rate = graph.stages[-1].rate
    rank = min(4, rate.shape[1] - 1)
    hauls = np.partition(rate, rank, axis=1)[:, : rank + 1]
    return float(
        np.where(np.isfinite(hauls), hauls, 0).max(axis=1).mean() + np.median(graph.fixed_cost * _per_room(graph))
    )


def _best_design(graph: Graph, value: Floats) -> Flags:
    """The facilities of least total value that status and the limits on counts allow."""
    is_open = graph.must_open | (graph.may_open & (value < 0))
    value = value.copy()
    value[graph.plants] += (value * is_open)[graph.options].sum(axis=0)
    for tier, limit in graph.counted:
        ranking = tier[np.lexsort((value[tier], ~graph.may_open[tier], ~graph.must_open[tier]))]
        gains = graph.may_open[ranking] & (value[ranking] < 0) & (np.arange(len(tier)) < limit)
        is_open[ranking] = graph.must_open[ranking] | gains
    is_open[graph.options] &= is_open[graph.plants]
    return np.asarray(is_open)


def _loads(graph: Graph, choice: Ints) -> Floats:
    load = np.zeros(graph.facility_count)
    for stage in reversed(graph.stages):
        sent = (graph.supply + graph.output @ load)[stage.senders]
        received = totals(choice[stage.senders], sent, graph.facility_count)
        load += received + graph.passing @ received
    return load
