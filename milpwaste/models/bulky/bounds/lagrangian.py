"""The Lagrangian bound on a set of designs, from the mean amounts. Arrays are by procedure, then site or point."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Floats, Ints

OUT, IN, FREE = range(3)
"""The status of an option."""
PATIENCE, MEMORY, RENT_WEIGHT = 8, 0.7, 5.0


class Means(NamedTuple):
    cost: Floats
    """Of a point's mean amount at a site."""
    amount: Floats
    fixed: Floats
    room: Floats
    toll: Floats


class Prices(NamedTuple):
    reward: Floats
    """What a point pays for being collected."""
    rent: Floats
    """What an option pays towards its site's fixed cost."""


@kernel
def appraise(
    means: Means, status: Ints, land: Floats, penalty: Floats, prices: Prices, chosen: Floats, rise: Floats
) -> tuple[float, Floats]:
    """The bound at these prices, and by point the share that is left uncollected.

    `chosen` receives 1 for the options that attain it, and `rise` what the bound gains if a free one is flipped.
    """
    procedures, sites, points = means.cost.shape
    bound, left = 0.0, np.ones((procedures, points))
    value, toll, takers = np.zeros(sites), np.zeros(sites), np.zeros(points, dtype=np.int64)
    order, sums = np.zeros(sites, dtype=np.int64), np.zeros(sites + 1)
    for n in range(procedures):
        reward, amount = prices.reward[n], means.amount[n]
        for site in range(sites):
            if status[n, site] != OUT:
                gain, toll[site] = _fill(
                    means.cost[n, site], amount, reward, means.room[n, site], means.toll[n], takers
                )
                value[site] = means.fixed[n, site] + prices.rent[n, site] - gain
        bound += _choose(value, status[n], penalty[n], order, sums, chosen[n], rise[n])
        for point in range(points):
            bound += reward[point]
        for site in range(sites):
            if chosen[n, site]:
                for point in range(points):
                    left[n, point] -= reward[point] - means.cost[n, site, point] > toll[site] * amount[point]
    for site in range(sites):
        bound += min(0.0, _unpaid(land, prices.rent, site))
    return bound, left


@lean_kernel
def _unpaid(land: Floats, rent: Floats, site: int) -> float:
    unpaid: float = land[site]
    for n in range(len(rent)):
        unpaid -= rent[n, site]
    return unpaid


@lean_kernel
def _fill(cost: Floats, amount: Floats, reward: Floats, room: float, most: float, takers: Ints) -> tuple[float, float]:
    """At least what an option can gain, and the toll that shows it. Any toll up to `most` would do."""
    count, load = 0, 0.0
    for point in range(len(cost)):
        if reward[point] > cost[point]:
            takers[count] = point
            count, load = count + 1, load + amount[point]
    low, high = 0.0, most if load > room else 0.0
    for _ in range(14 if high else 0):
        toll, load = (low + high) / 2, 0.0
        for point in takers[:count]:
            load += amount[point] * (reward[point] - cost[point] > toll * amount[point])
        low, high = (toll, high) if load > room else (low, toll)
    gain = high * room if high else 0.0
    for point in takers[:count]:
        gain += max(0.0, reward[point] - cost[point] - high * amount[point])
    return gain, high


@lean_kernel
def _choose(
    value: Floats, status: Ints, penalty: Floats, order: Ints, sums: Floats, chosen: Floats, rise: Floats
) -> float:
    """The least value of a set of options, with the penalty for their number."""
    free, sums[0] = 0, 0.0
    for site in range(len(value)):
        chosen[site], rise[site] = status[site] == IN, 0.0
        if status[site] == IN:
            sums[0] += value[site]
        elif status[site] == FREE:
            rank, free = free, free + 1
            while rank and value[order[rank - 1]] > value[site]:
                order[rank], rank = order[rank - 1], rank - 1
            order[rank] = site
    best = 0
    for count in range(1, free + 1):
        sums[count] = sums[count - 1] + value[order[count - 1]]
        if sums[count] + penalty[count] < sums[best] + penalty[best]:
            best = count
    least: float = sums[best] + penalty[best]
    for rank in range(free):
        site, other = order[rank], np.inf
        if rank < best:
            for count in range(free):
                other = min(other, penalty[count] + (sums[count] if count <= rank else sums[count + 1] - value[site]))
        else:
            for count in range(1, free + 1):
                other = min(other, penalty[count] + (sums[count] if count > rank else sums[count - 1] + value[site]))
        chosen[site], rise[site] = rank < best, other - least
    return least


@kernel
def ascend(
    means: Means, status: Ints, land: Floats, penalty: Floats, start: Prices, cutoff: float, steps: int
) -> tuple[Prices, Floats]:
    """The best prices of a deflected subgradient ascent, and how often each option was chosen of late."""
    procedures, sites, points = means.cost.shape
    prices, best = Prices(start.reward.copy(), start.rent.copy()), start
    way = Prices(np.zeros((procedures, points)), np.zeros((procedures, sites)))
    chosen, rise, openness = np.zeros(status.shape), np.zeros(status.shape), np.zeros(status.shape)
    highest, stride, stalled, typical = -np.inf, 1.0, 0, max(means.amount.sum() / means.amount.size, 1e-300)
    for step in range(steps):
        bound, left = appraise(means, status, land, penalty, prices, chosen, rise)
        stalled += 1
        if bound > highest:
            highest, best, stalled = bound, Prices(prices.reward.copy(), prices.rent.copy()), 0
        if stalled == PATIENCE:
            stride, stalled = stride / 2, 0
        norm, scale = 0.0, 0.0
        for n in range(procedures):
            for point in range(points):
                way.reward[n, point] = MEMORY * way.reward[n, point] + left[n, point]
                norm += way.reward[n, point] ** 2 * means.amount[n, point] / typical
                scale += abs(prices.reward[n, point])
            for site in range(sites):
                openness[n, site] += (chosen[n, site] - openness[n, site]) / min(step + 1, 20)
                scale += chosen[n, site] * (means.fixed[n, site] + land[site])
                if land[site] > 0:
                    slope = MEMORY * way.rent[n, site] + chosen[n, site] - (_unpaid(land, prices.rent, site) < 0)
                    way.rent[n, site] = slope if prices.rent[n, site] > 0 else max(slope, 0.0)
                    norm += RENT_WEIGHT * way.rent[n, site] ** 2
        if highest >= cutoff or norm < 1e-6 or stride < 1e-3:
            break
        length = stride * min(cutoff - highest + 1e-3 * scale, 0.1 * scale) / max(norm, 1.0)
        for n in range(procedures):
            for point in range(points):
                prices.reward[n, point] += length * way.reward[n, point] * means.amount[n, point] / typical
            for site in range(sites):
                prices.rent[n, site] = max(0.0, prices.rent[n, site] + length * RENT_WEIGHT * way.rent[n, site])
    return best, openness
