"""Listing the clusters whose value is under a ceiling, depth first at each site."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.knapsack import divisible_profit, put, sort
from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.clusters import NO_SOURCE, Clusters
from milpwaste.models.collection.bounds.cuts.rank_one import CutCharges, charge
from milpwaste.models.collection.bounds.relaxation import CLOSED, OPEN, RegionRelaxation, evaluate

LARGEST = 64
"""The most sources in a cluster. Where one could have more, no list is made."""
STEPS_A_CLUSTER = 200
"""Of the search, for each that it has room for."""


class _Listing(NamedTuple):
    multipliers: Floats
    charges: CutCharges
    least_profit: Floats
    """By site."""
    quota: int
    clusters: Clusters
    """Room for them."""


def clusters_below(
    relaxation: RegionRelaxation, multipliers: Floats, charges: CutCharges, ceiling: Floats, most: int, quota: int
) -> Clusters | None:
    """Every cluster whose value is under its site's ceiling. None if more than `most` are, or one is too large.

    Each time that a site has listed `quota` more, its ceiling comes halfway down to its lowest value so far. So its
    cheapest cluster is listed in any case.
    """
    problem, region, _ = relaxation
    evaluate(relaxation, multipliers)
    least_profit = np.where(region.status == CLOSED, np.inf, problem.fixed_cost - ceiling)
    room = Clusters(np.empty(most, np.int64), np.empty((most, LARGEST), np.int32))
    count = _list(relaxation, _Listing(multipliers, charges, least_profit, quota, room))
    if count < 0:
        return None
    width = max(np.count_nonzero((room.members[:count] != NO_SOURCE).any(axis=0)), 1)
    return Clusters(room.site[:count].copy(), np.sort(room.members[:count, :width], axis=1).astype(np.int64))


@lean_kernel
def _list(relaxation: RegionRelaxation, listing: _Listing) -> int:
    """Returns their number, or -1."""
    problem, _, workspace = relaxation
    found, steps = 0, STEPS_A_CLUSTER * len(listing.clusters.site)
    for site in range(len(listing.least_profit)):
        best_profit, count = problem.fixed_cost[site] - workspace.value[site], 0
        if listing.least_profit[site] == np.inf:
            continue
        for source in range(len(listing.multipliers)):
            profit = listing.multipliers[source] - problem.cost[site, source]
            if profit + best_profit > listing.least_profit[site]:
                put(workspace.sack, count, source, profit, problem.amount[source])
                count += 1
        sort(workspace.sack, count)
        found, steps = _list_site(relaxation, listing, site, count, found, steps)
        if found < 0:
            break
    return found


@small_kernel
def _list_site(
    relaxation: RegionRelaxation, listing: _Listing, site: int, count: int, found: int, steps: int
) -> tuple[int, int]:
    """Through the `count` sorted items of the sack. Returns `found` and the `steps` that are left, as they then are.

    A further source never lowers what the cuts charge, so a branch is bounded with their charges so far.
    """
    problem, region, workspace = relaxation
    sack, first, least, best = workspace.sack, found, listing.least_profit[site], -np.inf
    profit, load, position, depth, profitable = 0.0, 0.0, 0, 0, 0
    while profitable < count and sack.profit[profitable] > 0:
        profitable += 1
    # An open site with no sources is of use only where its status or the count of sites asks for it.
    is_new = region.status[site] == OPEN or region.fewest > 0
    for step in range(steps):
        if is_new and profit > least and load >= problem.minimum[site]:
            if found == len(listing.clusters.site) or depth > LARGEST:
                break
            listing.clusters.site[found] = site
            for slot in range(LARGEST):
                listing.clusters.members[found, slot] = sack.item[sack.trail[slot]] if slot < depth else NO_SOURCE
            found, best = found + 1, max(best, profit)
            if (found - first) % listing.quota == 0:
                least = (least + best) / 2
        room = problem.capacity[site] - load
        while position < count and sack.weight[position] > room:
            position += 1
        is_new = position < count and profit + divisible_profit(sack, position, profitable, room) > least
        if is_new:
            sack.trail[depth] = position
            profit += sack.profit[position] - charge(listing.charges, sack.item[position], 1)
            load, depth = load + sack.weight[position], depth + 1
        elif depth == 0:
            return found, steps - step
        else:
            depth -= 1
            position = sack.trail[depth]
            profit -= sack.profit[position] + charge(listing.charges, sack.item[position], -1)
            load -= sack.weight[position]
        position += 1
    return -1, 0
