"""The cheapest schedule of one place: which size, if any, is open in each period. It is a shortest path in time.

A state is the size that is open, and whether a size with a total capacity of its own has been used. Any other size may
close and be built again, which no plan may do. That only lets in more schedules, so the bound holds.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.network.arrays.region import NONE, Region

Index = int | np.int64
"""A constant is passed as `np.int64`, or numba would compile the kernel again for its value."""


class Schedules(NamedTuple):
    first_plant: Ints
    may_open: Flags
    """By period and plant."""
    may_close: Flags
    """By period and place."""
    may_start: Flags
    needed: Ints
    """By period and plant: whether its run may begin then, and the plant that must be open just before, or NONE."""
    has_own_total: Flags
    cost: Floats
    came_from: Ints
    """Scratch space, by period and state. A state is 2 x (0, or 1 + the size) + whether a total capacity is used."""
    chosen: Ints
    """By period: the plant that the last schedule has open, or NONE."""


def schedules_of(region: Region) -> Schedules:
    plants = region.plants
    periods, is_first = len(plants.may_open), plants.may_open & (plants.may_open.cumsum(axis=0) == 1)
    base = np.maximum(plants.base, 0)
    takes_its_place = plants.is_existing[base] & is_first[:, base]
    must_open = np.zeros((periods, len(region.places)), np.int64)
    np.add.at(must_open.T, plants.place, plants.must_open.T)
    states = 2 * (1 + int(np.diff(plants.first).max(initial=0)))
    return Schedules(
        plants.first,
        may_open=np.ascontiguousarray(plants.may_open & (must_open[:, plants.place] == plants.must_open)),
        may_close=must_open == 0,
        may_start=np.where(plants.is_existing, is_first, plants.may_open),
        needed=np.ascontiguousarray(np.where(takes_its_place | plants.is_existing, NONE, plants.base)),
        has_own_total=np.array([plant.total_capacity < np.inf and plant.extends is None for plant in plants.records]),
        cost=np.zeros((periods + 1, states)),
        came_from=np.zeros((periods + 1, states), np.int64),
        chosen=np.zeros(periods, np.int64),
    )


@small_kernel
def cheapest_schedule(schedules: Schedules, place: int, open_cost: Floats, start_cost: Floats) -> float:
    """The costs are by period and plant. Infinity if the place has no schedule."""
    return _cheapest_with(schedules, place, open_cost, start_cost, np.int64(NONE), np.int64(NONE))


@lean_kernel
def rule_out(schedules: Schedules, open_cost: Floats, start_cost: Floats, most_extra: float) -> None:
    """Forbid each size, or closing, in each period where that makes its place's schedule dearer by more than this."""
    may_open, may_close = schedules.may_open, schedules.may_close
    for place in range(may_close.shape[1]):
        first, limit = schedules.first_plant[place], cheapest_schedule(schedules, place, open_cost, start_cost)
        for period in range(len(may_open)):
            for plant in range(first, schedules.first_plant[place + 1]):
                if may_open[period, plant]:
                    cost = _cheapest_with(schedules, place, open_cost, start_cost, period, plant)
                    may_open[period, plant] = cost <= limit + most_extra
            if may_close[period, place]:
                cost = _cheapest_with(schedules, place, open_cost, start_cost, period, np.int64(NONE))
                may_close[period, place] = cost <= limit + most_extra


@lean_kernel
def _cheapest_with(
    schedules: Schedules, place: int, open_cost: Floats, start_cost: Floats, held_period: Index, held_plant: Index
) -> float:
    """Of the schedules that have that plant, or NONE, open in that period."""
    cost, first, periods = schedules.cost, schedules.first_plant[place], len(schedules.chosen)
    states = 2 * (1 + schedules.first_plant[place + 1] - first)
    for state in range(states):
        cost[0, state] = np.inf if state else 0.0
    for period in range(periods):
        for state in range(states):
            cost[period + 1, state] = np.inf
        for state in range(states):
            if cost[period, state] < np.inf:
                _leave(schedules, place, period, state, open_cost, start_cost)
        for state in range(states if period == held_period else 0):
            if _plant_of(first, state) != held_plant:
                cost[period + 1, state] = np.inf
    best = 0
    for state in range(states):
        if cost[periods, state] < cost[periods, best]:
            best = state
    least: float = cost[periods, best]
    for period in range(periods, 0, -1):
        schedules.chosen[period - 1] = _plant_of(first, best) if least < np.inf else NONE
        best = schedules.came_from[period, best]
    return least


@small_kernel
def _plant_of(first: int, state: int) -> int:
    return first + state // 2 - 1 if state > 1 else NONE


@small_kernel
def _leave(schedules: Schedules, place: int, period: int, state: int, open_cost: Floats, start_cost: Floats) -> None:
    first, is_used, so_far = schedules.first_plant[place], state & 1, schedules.cost[period, state]
    before = _plant_of(first, state)
    if schedules.may_close[period, place]:
        _reach(schedules, period, state, is_used, so_far)
    for plant in range(first, schedules.first_plant[place + 1]):
        if not schedules.may_open[period, plant]:
            continue
        needed, has_total = schedules.needed[period, plant], schedules.has_own_total[plant]
        if plant == before:
            _reach(schedules, period, state, state, so_far + open_cost[period, plant])
        elif schedules.may_start[period, plant] and needed in (NONE, before) and not (is_used and has_total):
            cost = so_far + open_cost[period, plant] + start_cost[period, plant]
            _reach(schedules, period, state, 2 * (1 + plant - first) + (is_used | has_total), cost)


@small_kernel
def _reach(schedules: Schedules, period: int, origin: int, state: int, cost: float) -> None:
    if cost < schedules.cost[period + 1, state]:
        schedules.cost[period + 1, state], schedules.came_from[period + 1, state] = cost, origin
