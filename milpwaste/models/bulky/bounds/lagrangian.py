"""The Lagrangian bound on a set of designs, from the mean amounts. Arrays are by procedure, then site or point."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Floats, Ints

OUT, IN, FREE = range(3)
"""The status of an option."""
PATIENCE = 8
"""The step size is halved after this many steps without a better bound."""
DEFLECTION = 0.7
"""The weight of the last direction in the next."""
LINKING_SCALE = 5.0
"""How much faster a linking multiplier moves than the collection multiplier of a typical point."""


class MeanAmounts(NamedTuple):
    cost: Floats
    """Of a point's mean amount at a site."""
    amount: Floats
    fixed: Floats
    capacity: Floats
    overflow_price: Floats
    """By procedure: what an option pays for each unit over its capacity."""


class BulkyDuals(NamedTuple):
    """The Lagrange multipliers."""

    collection: Floats
    """Of the rule that a point's amount is collected."""
    linking: Floats
    """Of the rule that an option needs its site open. Never negative."""


@kernel
def evaluate(
    means: MeanAmounts,
    status: Ints,
    site_cost: Floats,
    penalty: Floats,
    multipliers: BulkyDuals,
    chosen: Floats,
    reduced_cost: Floats,
) -> tuple[float, Floats]:
    """The bound at these multipliers, and by point the share that is left uncollected.

    `penalty` is the pooled one, by procedure and number of free options that are installed. `chosen` receives 1 for the
    options that attain the bound, and `reduced_cost` what it gains if a free option is flipped.
    """
    procedures, sites, points = means.cost.shape
    bound, uncollected = 0.0, np.ones((procedures, points))
    value, capacity_price, candidates = np.zeros(sites), np.zeros(sites), np.zeros(points, dtype=np.int64)
    order, sums = np.zeros(sites, dtype=np.int64), np.zeros(sites + 1)
    for n in range(procedures):
        collection, cost, amount = multipliers.collection[n], means.cost[n], means.amount[n]
        for site in range(sites):
            if status[n, site] != OUT:
                gain, capacity_price[site] = _knapsack_bound(
                    cost[site], amount, collection, means.capacity[n, site], means.overflow_price[n], candidates
                )
                value[site] = means.fixed[n, site] + multipliers.linking[n, site] - gain
        bound += _choose_options(value, status[n], penalty[n], order, sums, chosen[n], reduced_cost[n])
        for point in range(points):
            bound += collection[point]
        for site in range(sites):
            for point in range(points if chosen[n, site] else 0):
                uncollected[n, point] -= collection[point] - cost[site, point] > capacity_price[site] * amount[point]
    for site in range(sites):
        bound += min(0.0, _site_reduced_cost(site_cost, multipliers.linking, site))
    return bound, uncollected


@lean_kernel
def _site_reduced_cost(site_cost: Floats, linking: Floats, site: int) -> float:
    reduced_cost: float = site_cost[site]
    for n in range(len(linking)):
        reduced_cost -= linking[n, site]
    return reduced_cost


@lean_kernel
def _knapsack_bound(
    cost: Floats, amount: Floats, collection: Floats, capacity: float, overflow_price: float, candidates: Ints
) -> tuple[float, float]:
    """An upper bound on what an option gains from the points, and the price of capacity that gives it.

    Any price up to `overflow_price` gives a valid bound, so a few steps of bisection are enough.
    """
    count, load = 0, 0.0
    for point in range(len(cost)):
        if collection[point] > cost[point]:
            candidates[count] = point
            count, load = count + 1, load + amount[point]
    low, high = 0.0, overflow_price if load > capacity else 0.0
    for _ in range(14 if high else 0):
        capacity_price, load = (low + high) / 2, 0.0
        for point in candidates[:count]:
            load += amount[point] * (collection[point] - cost[point] > capacity_price * amount[point])
        low, high = (capacity_price, high) if load > capacity else (low, capacity_price)
    gain = high * capacity if high else 0.0
    for point in candidates[:count]:
        gain += max(0.0, collection[point] - cost[point] - high * amount[point])
    return gain, high


@lean_kernel
def _choose_options(
    value: Floats, status: Ints, penalty: Floats, order: Ints, sums: Floats, chosen: Floats, reduced_cost: Floats
) -> float:
    """The least value of a set of options, with the penalty for their number."""
    free, sums[0] = 0, 0.0
    for site in range(len(value)):
        chosen[site], reduced_cost[site] = status[site] == IN, 0.0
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
        chosen[site], reduced_cost[site] = rank < best, other - least
    return least


@kernel
def ascend(
    means: MeanAmounts, status: Ints, site_cost: Floats, penalty: Floats, start: BulkyDuals, cutoff: float, steps: int
) -> tuple[BulkyDuals, Floats]:
    """The best multipliers of a deflected subgradient ascent, and how often each option was chosen near its end.

    With `algorithms.volume` in its place, the tree takes 1.5 to 2 times as long on 200 points or on 25 sites.
    """
    procedures, sites, points = means.cost.shape
    collection, linking, best = start.collection.copy(), start.linking.copy(), start
    collection_direction, linking_direction = np.zeros((procedures, points)), np.zeros((procedures, sites))
    chosen, reduced_cost, usage = np.zeros(status.shape), np.zeros(status.shape), np.zeros(status.shape)
    highest, step_size, stalled, typical = -np.inf, 1.0, 0, max(means.amount.sum() / means.amount.size, 1e-300)
    for step in range(steps):
        current = BulkyDuals(collection, linking)
        bound, uncollected = evaluate(means, status, site_cost, penalty, current, chosen, reduced_cost)
        stalled += 1
        if bound > highest:
            highest, best, stalled = bound, BulkyDuals(collection.copy(), linking.copy()), 0
        if stalled == PATIENCE:
            step_size, stalled = step_size / 2, 0
        norm, scale = 0.0, 0.0
        for n in range(procedures):
            for point in range(points):
                collection_direction[n, point] = DEFLECTION * collection_direction[n, point] + uncollected[n, point]
                norm += collection_direction[n, point] ** 2 * means.amount[n, point] / typical
                scale += abs(collection[n, point])
            for site in range(sites):
                usage[n, site] += (chosen[n, site] - usage[n, site]) / min(step + 1, 20)
                scale += chosen[n, site] * (means.fixed[n, site] + site_cost[site])
                if site_cost[site] > 0:
                    is_open = _site_reduced_cost(site_cost, linking, site) < 0
                    slope = DEFLECTION * linking_direction[n, site] + chosen[n, site] - is_open
                    linking_direction[n, site] = slope if linking[n, site] > 0 else max(slope, 0.0)
                    norm += LINKING_SCALE * linking_direction[n, site] ** 2
        if highest >= cutoff or norm < 1e-6 or step_size < 1e-3:
            break
        length = step_size * min(cutoff - highest + 1e-3 * scale, 0.1 * scale) / max(norm, 1.0)
        for n in range(procedures):
            for point in range(points):
                collection[n, point] += length * collection_direction[n, point] * means.amount[n, point] / typical
            for site in range(sites):
                linking[n, site] = max(0.0, linking[n, site] + length * LINKING_SCALE * linking_direction[n, site])
    return best, usage
