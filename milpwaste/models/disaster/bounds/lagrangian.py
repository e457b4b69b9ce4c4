"""A Lagrangian bound that needs no solver: with capacities priced by multipliers, debris takes its cheapest path."""

import math

import numpy as np

from milpwaste.algorithms.volume import BOUND, new_ascent, volume_steps
from milpwaste.core.arrays import Flags, Floats, Ints, totals
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import capacity_for_bound
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import cheapest_paths

FIRST_TARGET, LAST_TARGET = 0.25, 0.0025
"""How far above the bound a step aims, as a share of the usual cost of hauling all debris.

An ascent has few iterations, so the target falls on a schedule: the step size alone would adapt too slowly.
"""
FIRST_WEIGHT = 0.3
"""Of a new subgradient in the average."""
BATCH = 5
"""Iterations between two looks at the clock."""


class DisasterLagrangian:
    """The best multipliers so far, with their bound and their prices."""

    def __init__(self, run: Run[Disaster], graph: DebrisGraph, iterations: int) -> None:
        """Starts from each fixed cost spread over the facility's capacity."""
        self.graph, self.multipliers = graph, graph.fixed_cost * _per_capacity(graph)
        self.ascend(run, iterations)

    def ascend(self, run: Run[Disaster], iterations: int) -> None:
        """By the volume algorithm."""
        graph = self.graph
        scale = 1 / np.where(graph.most_load > 0, graph.most_load, 1.0)
        ascent = new_ascent(graph, evaluate, self.multipliers, np.zeros(graph.facility_count), scale, solution_size=0)
        hauling = _usual_haul(graph) * graph.supply.sum()
        for batch, target in enumerate(np.geomspace(FIRST_TARGET, LAST_TARGET, iterations // BATCH), start=1):
            if run.should_stop or ascent.scalars[BOUND] == math.inf:
                break
            weight = FIRST_WEIGHT / math.sqrt(batch)
            volume_steps.py_func(graph, evaluate, ascent, target * hauling, weight, BATCH)  # type: ignore[attr-defined]
        self.multipliers, self.bound = ascent.multipliers, float(ascent.scalars[BOUND])
        self.prices, _ = cheapest_paths(graph, self.multipliers)


def evaluate(graph: DebrisGraph, multipliers: Floats, subgradient: Floats, _solution: Floats) -> float:
    """A bound, for any multipliers that are not negative. The subgradient is each load less its open capacity."""
    prices, choice = cheapest_paths(graph, multipliers)
    value = graph.fixed_cost - multipliers * capacity_for_bound(graph.most_load)
    is_open, sends = _best_design(graph, value), graph.supply > 0
    subgradient[:] = _loads(graph, choice) - graph.most_load * is_open
    return float(graph.supply[sends] @ prices.departure[sends] + value @ is_open)


def _per_capacity(graph: DebrisGraph) -> Floats:
    return 1 / np.where(graph.most_load > 0, graph.most_load, np.inf)


def _usual_haul(graph: DebrisGraph) -> float:
    """A rough cost of a unit: the haul from a zone to its fifth nearest site, and its share of a fixed cost."""
    rate = graph.stages[-1].rate
    rank = min(4, rate.shape[1] - 1)
    hauls = np.partition(rate, rank, axis=1)[:, : rank + 1]
    return float(
        np.where(np.isfinite(hauls), hauls, 0).max(axis=1).mean() + np.median(graph.fixed_cost * _per_capacity(graph))
    )


def _best_design(graph: DebrisGraph, value: Floats) -> Flags:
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


def _loads(graph: DebrisGraph, choice: Ints) -> Floats:
    """Of each facility, if each sender sends everything to its choice."""
    load = np.zeros(graph.facility_count)
    for stage in reversed(graph.stages):
        sent = (graph.supply + graph.output @ load)[stage.senders]
        received = totals(choice[stage.senders], sent, graph.facility_count)
        load += received + graph.passing @ received
    return load
