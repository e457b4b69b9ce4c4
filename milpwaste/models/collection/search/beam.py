"""Beam search for the assignment to a given set of sites. It finds the long chains of exchanges that full sites need.

The sources are placed one after another. A partial assignment is ranked by its Lagrangian bound: its cost so far, and
each site's best packing of the later sources into the room that it has left. Those packings come from tables.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import copy_into, kernel, lean_kernel, small_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import capacity_for_bound

MOST_STEPS = 1000
"""The tables measure room in whole units, or else in so many steps of the largest capacity."""


class Assignment(NamedTuple):
    """The problem of giving each source a site. The sources are placed in their order."""

    cost: Floats
    """By site and source. Infinite where there is no route."""
    amount: Floats
    capacity: Floats


class BeamRoutes(NamedTuple):
    """The routes, source after source. Amounts and room are in steps of the tables."""

    first: Ints
    """By source, and one more: its first route."""
    amount: Floats
    """By source."""
    site: Ints
    reduced_cost: Floats
    later_amount: Floats
    """All three by route. The last is what the later sources could send to its site."""
    factor: Ints
    """By route: its site's random factor in the keys of partial assignments."""
    before: Floats
    after: Floats
    """Both by route and room: the value of its site's best packing of the later sources, with this one and without."""


class Partials(NamedTuple):
    """Partial assignments, each of which adds one source's site to a parent."""

    bound: Floats
    key: Ints
    """A hash of the room that later sources can use. Of two with the same key, only the cheaper is kept."""
    parent: Ints
    site: Ints


def beam_search(
    problem: Assignment, multipliers: Floats, cutoff: float, width: int, rng: np.random.Generator
) -> Ints | None:
    """Each source's site, if it finds hauls that cost under the cutoff in all. Every source needs a route."""
    cost, amount, capacity = problem
    found, has_route = np.empty(len(amount), np.int64), np.isfinite(cost)
    if (capacity < 0).any() or cutoff <= 0:
        return None
    if not len(amount):
        return found
    room = np.minimum(capacity, capacity_for_bound(has_route @ amount))
    largest = max(room.max(), amount.max())
    scale = 1.0 if largest <= MOST_STEPS and (amount == np.round(amount)).all() else MOST_STEPS / largest
    (source, site), room = np.nonzero(has_route.T), scale * room
    first, tables = np.searchsorted(source, np.arange(len(amount) + 1)), np.empty((2, len(site), int(room.max()) + 1))
    by_route = cost[site, source] - multipliers[source], np.empty(len(site)), rng.integers(2**40, size=len(room))[site]
    routes = BeamRoutes(first, scale * amount, site.copy(), *by_route, *tables)
    bound, most_children = multipliers.sum() + _fill_tables(routes, room), width * int(np.diff(first).max())
    children = Partials(np.empty(most_children), *np.empty((3, most_children), np.int64))
    return found if _search(routes, room, bound, float(cutoff), width, children, found) else None


@kernel
def _fill_tables(routes: BeamRoutes, room: Floats) -> float:
    """By dynamic programming from the last source. Returns the value of all the sites' best packings."""
    value, later_amount = np.zeros((len(room), routes.before.shape[1])), np.zeros(len(room))
    for source in range(len(routes.amount) - 1, -1, -1):
        steps = int(routes.amount[source])
        for route in range(routes.first[source], routes.first[source + 1]):
            site = routes.site[route]
            routes.later_amount[route] = later_amount[site]
            later_amount[site] += routes.amount[source]
            for left in range(int(room[site]), -1, -1):
                routes.after[route, left] = value[site, left]
                if left >= steps:
                    value[site, left] = min(value[site, left], value[site, left - steps] + routes.reduced_cost[route])
                routes.before[route, left] = value[site, left]
    total = 0.0
    for site in range(len(room)):
        total += value[site, int(room[site])]
    return total


@kernel
def _search(
    routes: BeamRoutes, capacity: Floats, bound: float, cutoff: float, width: int, children: Partials, found: Ints
) -> bool:
    """After each source, it keeps the `width` children with the lowest bounds."""
    parent, site = np.empty((len(found), width), np.int32), np.empty((len(found), width), np.int32)
    room, next_room = np.empty((width, len(capacity))), np.empty((width, len(capacity)))
    bounds, keys, count = np.full(width, bound), np.zeros(width, np.int64), 1
    copy_into(capacity, room[0])
    for source in range(len(found)):
        slots = np.full(2 * count * (routes.first[source + 1] - routes.first[source]) + 1, -1, np.int32)
        made = _branch(routes, source, room, bounds[:count], keys, cutoff, children, slots)
        if not made:
            return False
        limit, count = _nth_lowest(children.bound[:made].copy(), min(width, made)), 0
        ties = width - (children.bound[:made] < limit).sum()
        for child in range(made):
            ties -= children.bound[child] == limit
            if children.bound[child] < limit or (children.bound[child] == limit and ties >= 0):
                copy_into(room[children.parent[child]], next_room[count])
                next_room[count, children.site[child]] -= routes.amount[source]
                bounds[count], keys[count] = children.bound[child], children.key[child]
                parent[source, count], site[source, count] = children.parent[child], children.site[child]
                count += 1
        room, next_room = next_room, room
    at = 0  # no room can be used after the last source, so all have one key, and one is left
    for source in range(len(found) - 1, -1, -1):
        found[source], at = site[source, at], parent[source, at]
    return True


@lean_kernel
def _branch(
    routes: BeamRoutes,
    source: int,
    room: Floats,
    bounds: Floats,
    keys: Ints,
    cutoff: float,
    children: Partials,
    slots: Ints,
) -> int:
    """Place the source in each way. `slots` is an empty hash table for the children. Returns their number."""
    amount, made = routes.amount[source], 0
    for parent in range(len(bounds)):
        unplaced, unplaced_key = bounds[parent], keys[parent]
        for route in range(routes.first[source], routes.first[source + 1]):
            left, later = room[parent, routes.site[route]], routes.later_amount[route]
            unplaced += routes.after[route, int(left)] - routes.before[route, int(left)]
            unplaced_key += routes.factor[route] * (int(min(left, later)) - int(min(left, later + amount)))
        for route in range(routes.first[source], routes.first[source + 1]):
            left, later = room[parent, routes.site[route]], routes.later_amount[route]
            if left < amount:
                continue
            lost = routes.after[route, int(left - amount)] - routes.after[route, int(left)]
            bound = unplaced + routes.reduced_cost[route] + lost
            if bound >= cutoff:
                continue
            key = unplaced_key + routes.factor[route] * (int(min(left - amount, later)) - int(min(left, later)))
            slot = _slot_of(key, slots, children.key)
            if slots[slot] < 0:
                slots[slot], made = made, made + 1
            elif children.bound[slots[slot]] <= bound:
                continue
            children.bound[slots[slot]], children.key[slots[slot]] = bound, key
            children.parent[slots[slot]], children.site[slots[slot]] = parent, routes.site[route]
    return made


@small_kernel
def _slot_of(key: int, slots: Ints, keys: Ints) -> int:
    """The one that holds the key, or else a free one."""
    slot = key % len(slots)
    while slots[slot] >= 0 and keys[slots[slot]] != key:
        slot = (slot + 1) % len(slots)
    return slot


@small_kernel
def _nth_lowest(values: Floats, count: int) -> float:
    """Hoare's quickselect, which reorders the values. It compiles much sooner than `np.partition`."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[count - 1], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < count - 1 else low, right if left > count - 1 else high
    return float(values[count - 1])
