"""The checker's own test of the haulier: flows are the cheapest if their residual network has no negative cycle.

Such a cycle moves an amount off some routes and onto others, keeps every limit, and saves money. Costs are added as
exact whole numbers, so a haul of 1e9 hides no saving elsewhere, as it would from a solver. The checker shares no code
with the methods, so this does not use their min-cost flow.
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


class HaulierSaving(NamedTuple):
    money: float
    is_rounding: bool
    """The cycle moves so little that rounded amounts in the plan would explain it."""


def on_each_route(hauls: Hauls) -> Floats:
    """By origin and destination. A plan may list a route more than once."""
    moved = np.zeros((len(hauls.origin_ids), len(hauls.destination_ids)))
    np.add.at(moved, (hauls.origin, hauls.destination), hauls.amount)
    return moved


def savings(
    instance: Demolition, is_open: Flags, hauls: Mapping[Leg, Hauls], rates: Mapping[Leg, float], demand: Floats
) -> Iterator[HaulierSaving]:
    """For a plan that keeps every other rule: cancels negative cycles one by one, and yields what each saves."""
    tail, head, flow, low, high, cost = _arcs(instance, is_open, hauls, rates, demand)
    # Each arc is there twice: to carry more, and to carry less. A tie must not look like a saving.
    starts, ends = np.append(tail, head).astype(np.int64), np.append(head, tail).astype(np.int64)
    residual, costs = np.append(high - flow, flow - low), np.append(cost, -cost)
    changes = list(zip(ends.tolist(), _as_whole_numbers(costs + SUM_ROUNDING * np.abs(costs))))
    size = np.append(flow, np.minimum(flow, low))
    smallest_need = low[low > 0].min() if low.any() else 0.0
    while True:
        leaving: dict[int, list[int]] = {node: [] for node in range(starts.max() + 1)}
        for change, start in zip(flagged(residual > ROUNDING * size), starts[residual > ROUNDING * size].tolist()):
            leaving[start].append(change)
        if not (cycle := _negative_cycle(leaving, changes)):
            return
        amount = residual[cycle].min()
        is_rounding = (residual[cycle] <= TYPED_ROUNDING * np.maximum(size[cycle], smallest_need)).any()
        yield HaulierSaving(float(-amount * math.fsum(costs[cycle])), bool(is_rounding))
        residual[cycle] -= amount
        residual[(np.array(cycle) + len(flow)) % len(residual)] += amount


def _arcs(
    instance: Demolition, is_open: Flags, hauls: Mapping[Leg, Hauls], rates: Mapping[Leg, float], demand: Floats
) -> Floats:
    """Rows of tails, heads, flows, least and most flows, and costs. All flow starts and ends at node 0.

    Each amount is converted to the sorted waste that it corresponds to, so that flow is conserved.
    """
    data, centres, parts = instance.data, instance.centres, []
    in_sorted_waste = {
        TO_DEPOT: 1 - data.number("depot_loss"),
        TO_CENTRE: 1.0,
        TO_PROJECT: 1 / (1 + data.number("centre_gain")),
    }
    counts = np.repeat([len(demand), len(instance.depots), len(centres)], 2)
    source, sink, depot_in, depot_out, centre_in, centre_out = np.split(
        1 + np.arange(counts.sum()), counts.cumsum()[:-1]
    )

    def add(leg: Leg, ends: tuple[ArrayLike, ArrayLike], *amounts: Floats | float, cost: Floats | float = 0) -> None:
        parts.append(
            np.broadcast_arrays(
                *ends, *(in_sorted_waste[leg] * amount for amount in amounts), cost / in_sorted_waste[leg]
            )
        )

    add(TO_DEPOT, (0, source), hauls[TO_DEPOT].sent, 0, instance.waste)
    add(TO_DEPOT, (depot_in, depot_out), hauls[TO_DEPOT].received, 0, instance.depots.capacity)
    limits = (np.where(is_open, limit, 0.0) for limit in (centres.minimum, centres.capacity))
    add(TO_CENTRE, (centre_in, centre_out), hauls[TO_CENTRE].received, *limits)
    add(TO_PROJECT, (sink, 0), hauls[TO_PROJECT].received, demand, np.inf)
    for leg, tails, heads, in_use in (
        (TO_DEPOT, source, depot_in, np.array(True)),
        (TO_CENTRE, depot_out, centre_in, is_open),
        (TO_PROJECT, centre_out, sink, is_open[:, None]),
    ):
        at = np.nonzero(np.isfinite(instance.distances[leg]) & in_use)
        moved, cost = on_each_route(hauls[leg])[at], rates[leg] * instance.distances[leg][at]
        add(leg, (tails[at[0]], heads[at[1]]), moved, 0, data.number("route_limit"), cost=cost)
    return np.concatenate(parts, axis=1, dtype=np.float64)


def _as_whole_numbers(costs: Floats) -> list[int]:
    """The costs times one power of two, without any rounding."""
    fractions, powers = np.frexp(costs)
    digits = np.ldexp(fractions, 53).astype(np.int64)
    return [number << shift for number, shift in zip(digits.tolist(), (powers - powers.min()).tolist())]


def _negative_cycle(leaving: Mapping[int, list[int]], changes: list[tuple[int, int]]) -> list[int]:
    """Bellman-Ford, from all nodes at once. A change is an arc's end and cost. Empty if there is no such cycle."""
    distance = dict.fromkeys(leaving, 0)
    predecessor: dict[int, tuple[int, int]] = {}
    waiting = set(leaving)
    while waiting:
        scanned, waiting = sorted(waiting), set()
        for node in scanned:
            for change in leaving[node]:
                end, cost = changes[change]
                if distance[node] + cost < distance[end]:
                    distance[end], predecessor[end] = distance[node] + cost, (node, change)
                    waiting.add(end)
        if cycle := _cycle_in(predecessor):
            return cycle
    return []


def _cycle_in(predecessor: Mapping[int, tuple[int, int]]) -> list[int]:
    seen: set[int] = set()
    for node in predecessor:
        path = []
        while node in predecessor and node not in seen:
            seen.add(node)
            path.append(node)
            node = predecessor[node][0]
        if node in path:
            return [predecessor[each][1] for each in path[path.index(node) :]]
    return []
