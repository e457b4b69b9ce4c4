"""The knapsack problem, for bounds: what comes back is never less than the best packing's profit."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.core.arrays import Floats, Ints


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
