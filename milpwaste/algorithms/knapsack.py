"""The knapsack problem, for bounds: what comes back is never less than the best packing's profit."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Floats, Ints

FIRST_CORE, CORE_GROWTH = 0.15, 3.0
"""The first core holds the items whose reduced profit is under this share of the greedy packing's shortfall."""


class Sack(NamedTuple):
    """Room for the items of one knapsack. The first `count` are in use, and have positive profits."""

    item: Ints
    profit: Floats
    weight: Floats
    rate: Floats
    """Profit by weight. Sorting puts the highest first."""
    share: Floats
    """How much of each the best packing takes."""
    trail: Ints


def new_sack(size: int) -> Sack:
    return Sack(np.zeros(size, np.int64), *np.zeros((4, size)), np.zeros(size, np.int64))  # type: ignore[call-arg]


@lean_kernel
def put(sack: Sack, position: int, item: int, profit: float, weight: float) -> None:
    sack.item[position], sack.profit[position], sack.weight[position] = item, profit, weight
    sack.rate[position] = profit / weight


@lean_kernel
def sort(sack: Sack, count: int) -> None:
    """Shell's sort, which needs no memory."""
    stride = 1
    while stride < count // 9:
        stride = 3 * stride + 1
    while stride:
        for position in range(stride, count):
            item, profit, weight, rate = (
                sack.item[position],
                sack.profit[position],
                sack.weight[position],
                sack.rate[position],
            )
            at = position
            while at >= stride and sack.rate[at - stride] < rate:
                sack.item[at], sack.profit[at] = sack.item[at - stride], sack.profit[at - stride]
                sack.weight[at], sack.rate[at] = sack.weight[at - stride], sack.rate[at - stride]
                at -= stride
            sack.item[at], sack.profit[at], sack.weight[at], sack.rate[at] = item, profit, weight, rate
        stride //= 3


@lean_kernel
def divisible_profit(sack: Sack, first: int, count: int, room: float) -> float:
    """Dantzig's bound: the most that the sorted items from `first` on can give, if they may be cut."""
    profit = 0.0
    for position in range(first, count):
        if sack.weight[position] > room:
            return float(profit + room * sack.rate[position])
        profit += sack.profit[position]
        room -= sack.weight[position]
    return profit


@lean_kernel
def pack_divisible(sack: Sack, count: int, room: float) -> float:
    profit = 0.0
    for position in range(count):
        sack.share[position] = 1.0 if sack.weight[position] <= room else max(room, 0.0) / sack.weight[position]
        profit += sack.share[position] * sack.profit[position]
        room -= sack.weight[position]
    return profit


@lean_kernel
def pack_whole(sack: Sack, count: int, capacity: float, most_steps: int) -> float:
    """Depth-first branch and bound on sorted items. One that takes too long falls back on Dantzig's bound."""
    best, profit, room, position, depth = 0.0, 0.0, capacity, 0, 0
    for other in range(count):
        sack.share[other] = 0.0
    for _ in range(most_steps):
        while position < count and sack.weight[position] > room:
            position += 1
        if position < count and profit + divisible_profit(sack, position, count, room) > best:
            while position < count and sack.weight[position] <= room:
                sack.trail[depth] = position
                profit, room = profit + sack.profit[position], room - sack.weight[position]
                position, depth = position + 1, depth + 1
            if profit > best:
                best = profit
                for other in range(count):
                    sack.share[other] = 0.0
                for level in range(depth):
                    sack.share[sack.trail[level]] = 1.0
        elif depth == 0:
            return best
        else:
            depth -= 1
            position = sack.trail[depth]
            profit, room = profit - sack.profit[position], room + sack.weight[position]
            position += 1
    return pack_divisible(sack, count, capacity)


@lean_kernel
def pack_unsorted(sack: Sack, count: int, capacity: float, most_steps: int) -> tuple[float, float]:
    """As `pack_whole`, and the rate of the first item that does not fit. With no steps, items may be cut.

    Only a core of items with about that rate is sorted and branched on (Balas and Zemel 1980). An item stays out of the
    core if choosing it against its reduced profit would lose more than the best packing falls short of Dantzig's bound.
    """
    breaking, room, profit = _split_at_break(sack, count, capacity), capacity, 0.0
    for position in range(count):
        sack.share[position] = position < breaking
        if position < breaking:
            room, profit = room - sack.weight[position], profit + sack.profit[position]
    if breaking == count:
        return profit, 0.0
    rate = sack.rate[breaking]
    most = profit + room * rate
    if not most_steps:
        sack.share[breaking] = max(room, 0.0) / sack.weight[breaking]
        return most, rate
    core, width = 0, FIRST_CORE * room * rate
    while True:
        core, profit, room, nearest = _widen_core(sack, core, count, capacity, rate, width)
        sort(sack, core)
        profit += pack_whole(sack, core, room, most_steps)
        if most - profit <= nearest:
            return profit, rate
        width = max(min(most - profit, CORE_GROWTH * width), nearest)


@small_kernel
def _split_at_break(sack: Sack, count: int, room: float) -> int:
    """Quickselect: the items before the position that it returns have the highest rates, and all fit."""
    low, high, weight = 0, count, 0.0
    for position in range(count):
        weight += sack.weight[position]
    if weight <= room:
        return count
    while low < high:
        _swap(sack, (low + high) // 2, high - 1)
        pivot, better, weight = sack.rate[high - 1], low, 0.0
        for position in range(low, high - 1):
            if sack.rate[position] > pivot:
                weight += sack.weight[position]
                _swap(sack, position, better)
                better += 1
        _swap(sack, better, high - 1)
        if weight > room:
            high = better
        elif weight + sack.weight[better] > room:
            return better
        else:
            low, room = better + 1, room - weight - sack.weight[better]
    return low


@small_kernel
def _widen_core(
    sack: Sack, core: int, count: int, room: float, rate: float, width: float
) -> tuple[int, float, float, float]:
    """The core's new size; the profit of the other items and the room that they leave; their least reduced profit."""
    profit, nearest = 0.0, np.inf
    for position in range(core, count):
        distance = abs(sack.rate[position] - rate) * sack.weight[position]
        if distance <= width:
            sack.share[position] = sack.share[core]
            _swap(sack, position, core)
            core += 1
        else:
            nearest = min(nearest, distance)
            if sack.share[position]:
                profit, room = profit + sack.profit[position], room - sack.weight[position]
    return core, profit, max(room, 0.0), nearest


@small_kernel
def _swap(sack: Sack, one: int, other: int) -> None:
    sack.item[one], sack.item[other] = sack.item[other], sack.item[one]
    sack.profit[one], sack.profit[other] = sack.profit[other], sack.profit[one]
    sack.weight[one], sack.weight[other] = sack.weight[other], sack.weight[one]
    sack.rate[one], sack.rate[other] = sack.rate[other], sack.rate[one]
