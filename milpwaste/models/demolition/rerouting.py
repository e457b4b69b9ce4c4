"""The checker's own test of the haulier: a plan is its cheapest if no round of changes saves anything.

A round moves an amount off some routes and onto others, and keeps every limit: a negative cycle in the residual
network. Costs are added as whole numbers, so a haul of 1e9 hides no saving elsewhere, as it would from a solver.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.core.checking.audit import Hauls
from milpwaste.core.schema import Leg
from milpwaste.core.tolerance import ROUNDING, SUM_ROUNDING, TYPED_ROUNDING
from milpwaste.models.demolition.instance import Demolition
from milpwaste.models.demolition.tables import TO_CENTRE, TO_DEPOT, TO_PROJECT


class Saving(NamedTuple):
    money: float
    is_rounding: bool
    """It moves no more than rounded figures would explain."""


def on_each_route(hauls: Hauls) -> Floats:
    """By origin and destination. A plan may list a route more than once."""
    moved = np.zeros((len(hauls.origin_ids), len(hauls.destination_ids)))
    np.add.at(moved, (hauls.origin, hauls.destination), hauls.amount)
    return moved


def savings(
    instance: Demolition, is_open: Flags, hauls: Mapping[Leg, Hauls], rates: Mapping[Leg, float], demand: Floats
) -> Iterator[Saving]:
    """What the haulier can save on a plan that keeps every other rule, each round after the last."""
    tail, head, flow, low, high, cost = _arcs(instance, is_open, hauls, rates, demand)
    # Each arc is there twice: to carry more, and to carry less. A tie must not look like a saving.
    starts, ends = np.append(tail, head).astype(np.int64), np.append(head, tail).astype(np.int64)
    spare, costs = np.append(high - flow, flow - low), np.append(cost, -cost)
    changes = list(zip(ends.tolist(), _whole(costs + SUM_ROUNDING * np.abs(costs))))
    size = np.append(flow, np.minimum(flow, low))
    smallest_need = low[low > 0].min() if low.any() else 0.0
    while True:
        leaving: dict[int, list[int]] = {node: [] for node in range(starts.max() + 1)}
        for change, start in zip(flagged(spare > ROUNDING * size), starts[spare > ROUNDING * size].tolist()):
            leaving[start].append(change)
        if not (cycle := _negative_cycle(leaving, changes)):
            return
        amount = spare[cycle].min()
        is_rounding = (spare[cycle] <= TYPED_ROUNDING * np.maximum(size[cycle], smallest_need)).any()
        yield Saving(float(-amount * math.fsum(costs[cycle])), bool(is_rounding))
        spare[cycle] -= amount
        spare[(np.array(cycle) + len(flow)) % len(spare)] += amount


def _arcs(
    instance: Demolition, is_open: Flags, hauls: Mapping[Leg, Hauls], rates: Mapping[Leg, float], demand: Floats
) -> Floats:
    """Rows of tails, heads, flows, least and most flows, and costs. Node 0 gives and takes back everything.

    Amounts count as the sorted waste that they are, were or will be, so that they neither grow nor shrink.
    """
    data, centres, parts = instance.data, instance.centres, []
    worth = {TO_DEPOT: 1 - data.number("depot_loss"), TO_CENTRE: 1.0, TO_PROJECT: 1 / (1 + data.number("centre_gain"))}
    counts = np.repeat([len(demand), len(instance.depots), len(centres)], 2)
    giver, taker, depot_in, depot_out, centre_in, centre_out = np.split(
        1 + np.arange(counts.sum()), counts.cumsum()[:-1]
    )

    def add(leg: Leg, ends: tuple[ArrayLike, ArrayLike], *amounts: Floats | float, cost: Floats | float = 0) -> None:
        parts.append(np.broadcast_arrays(*ends, *(worth[leg] * amount for amount in amounts), cost / worth[leg]))

    add(TO_DEPOT, (0, giver), hauls[TO_DEPOT].sent, 0, instance.waste)
    add(TO_DEPOT, (depot_in, depot_out), hauls[TO_DEPOT].received, 0, instance.depots.capacity)
    limits = (np.where(is_open, limit, 0.0) for limit in (centres.minimum, centres.capacity))
    add(TO_CENTRE, (centre_in, centre_out), hauls[TO_CENTRE].received, *limits)
    add(TO_PROJECT, (taker, 0), hauls[TO_PROJECT].received, demand, np.inf)
    for leg, tails, heads, in_use in (
        (TO_DEPOT, giver, depot_in, np.array(True)),
        (TO_CENTRE, depot_out, centre_in, is_open),
        (TO_PROJECT, centre_out, taker, is_open[:, None]),
    ):
        at = np.nonzero(np.isfinite(instance.distances[leg]) & in_use)
        moved, cost = on_each_route(hauls[leg])[at], rates[leg] * instance.distances[leg][at]
        add(leg, (tails[at[0]], heads[at[1]]), moved, 0, data.number("route_limit"), cost=cost)
    return np.concatenate(parts, axis=1, dtype=np.float64)


def _whole(costs: Floats) -> list[int]:
    """In exactly the same proportions."""
    fractions, powers = np.frexp(costs)
    digits = np.ldexp(fractions, 53).astype(np.int64)
    return [number << shift for number, shift in zip(digits.tolist(), (powers - powers.min()).tolist())]


def _negative_cycle(leaving: Mapping[int, list[int]], changes: list[tuple[int, int]]) -> list[int]:
    """Bellman and Ford, from all nodes at once. A change has an end and a cost. Empty if there is no such cycle."""
    distance = dict.fromkeys(leaving, 0)
    came_by: dict[int, tuple[int, int]] = {}
    waiting = set(leaving)
    while waiting:
        scanned, waiting = sorted(waiting), set()
        for node in scanned:
            for change in leaving[node]:
                end, cost = changes[change]
                if distance[node] + cost < distance[end]:
                    distance[end], came_by[end] = distance[node] + cost, (node, change)
                    waiting.add(end)
        if cycle := _loop_in(came_by):
            return cycle
    return []


def _loop_in(came_by: Mapping[int, tuple[int, int]]) -> list[int]:
    seen: set[int] = set()
    for node in came_by:
        trail = []
        while node in came_by and node not in seen:
            seen.add(node)
            trail.append(node)
            node = came_by[node][0]
        if node in trail:
            return [came_by[each][1] for each in trail[trail.index(node) :]]
    return []
