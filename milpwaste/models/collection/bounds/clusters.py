"""Clusters, each a site with all its sources, and listing every one that is cheap enough."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.algorithms.knapsack import Sack, divisible_profit, put, sort
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.bounds.relaxation import CLOSED, OPEN, RegionRelaxation, SiteArrays, evaluate

LARGEST = 16
"""The most sources in a cluster. Where one could have more, no list is made."""
NO_SOURCE = -1


class Clusters(NamedTuple):
    site: Ints
    members: Ints
    """A row for each, in rising order after a padding of NO_SOURCE."""

    @classmethod
    def none(cls) -> "Clusters":
        return cls(np.zeros(0, np.int64), np.zeros((0, LARGEST), np.int64))

    def only(self, which: Flags | Ints) -> "Clusters":
        return Clusters(self.site[which], self.members[which])

    def incidence(self, sources: int) -> csc_array:
        """By source and cluster: 1 if it is a member."""
        is_member = self.members != NO_SOURCE
        members, starts = self.members[is_member], np.append(0, is_member.sum(axis=1).cumsum())
        return csc_array((np.ones(len(members)), members, starts), shape=(sources, len(self.site)))

    def costs(self, problem: SiteArrays) -> Floats:
        hauls = np.where(self.members == NO_SOURCE, 0.0, problem.cost[self.site[:, None], self.members])
        return np.asarray(problem.fixed_cost[self.site] + hauls.sum(axis=1))

    def assignment(self, chosen: Flags) -> Ints:
        """The site of each source, where the chosen clusters hold each once."""
        members = self.members[chosen]
        cluster, slot = np.nonzero(members != NO_SOURCE)
        return self.site[chosen][cluster[np.argsort(members[cluster, slot])]]


def clusters_of(site: Ints, opened: Ints) -> Clusters | None:
    """The clusters of an assignment, and an empty one for each unused open site. None if one is too large."""
    sites = np.union1d(site, opened)
    if np.bincount(site).max() > LARGEST:
        return None
    members = np.full((len(sites), LARGEST), NO_SOURCE)
    for row, each in enumerate(sites):
        sources = np.flatnonzero(site == each)
        members[row, LARGEST - len(sources) :] = sources
    return Clusters(sites, members)


def clusters_below(relaxation: RegionRelaxation, multipliers: Floats, ceiling: Floats, most: int) -> Clusters | None:
    """Every cluster whose cost less its multipliers is under its site's ceiling. None if more than `most` are."""
    problem, region, _ = relaxation
    evaluate(relaxation, multipliers)
    least_profit = np.where(region.status == CLOSED, np.inf, problem.fixed_cost - ceiling)
    listed = Clusters(np.empty(most, np.int64), np.empty((most, LARGEST), np.int64))
    count = _list(relaxation, multipliers, least_profit, listed)
    return None if count < 0 else Clusters(listed.site[:count].copy(), np.sort(listed.members[:count], axis=1))


@lean_kernel
def _list(relaxation: RegionRelaxation, multipliers: Floats, least_profit: Floats, listed: Clusters) -> int:
    """Every cluster whose profit is over its site's least. Returns their number, or -1 if they are too many."""
    problem, region, workspace = relaxation
    sack, found = workspace.sack, 0
    for site in range(len(least_profit)):
        if least_profit[site] == np.inf:
            continue
        best_profit, count, profitable = problem.fixed_cost[site] - workspace.value[site], 0, 0
        for source in range(len(multipliers)):
            profit = multipliers[source] - problem.cost[site, source]
            if profit + best_profit > least_profit[site]:
                put(sack, count, source, profit, problem.amount[source])
                count, profitable = count + 1, profitable + (profit > 0)
        sort(sack, count)
        # An open site with no sources is of use only where its status or the count of sites asks for it.
        may_be_empty = region.status[site] == OPEN or region.fewest > 0
        found = _list_site(problem, site, sack, count, profitable, least_profit[site], may_be_empty, listed, found)
        if found < 0:
            break
    return found


@lean_kernel
def _list_site(
    problem: SiteArrays,
    site: int,
    sack: Sack,
    count: int,
    profitable: int,
    least: float,
    may_be_empty: bool,
    listed: Clusters,
    found: int,
) -> int:
    """Depth first through the sorted sack, whose first `profitable` items have a positive profit."""
    profit, load, position, depth, is_new = 0.0, 0.0, 0, 0, may_be_empty
    for _ in range(200 * len(listed.site)):
        if is_new and profit > least and load >= problem.minimum[site]:
            if found == len(listed.site) or depth > LARGEST:
                break
            listed.site[found] = site
            for slot in range(LARGEST):
                listed.members[found, slot] = sack.item[sack.trail[slot]] if slot < depth else NO_SOURCE
            found += 1
        room = problem.capacity[site] - load
        while position < count and sack.weight[position] > room:
            position += 1
        is_new = position < count and profit + divisible_profit(sack, position, profitable, room) > least
        if is_new:
            sack.trail[depth] = position
            profit, load, depth = profit + sack.profit[position], load + sack.weight[position], depth + 1
        elif depth == 0:
            return found
        else:
            depth -= 1
            position = sack.trail[depth]
            profit, load = profit - sack.profit[position], load - sack.weight[position]
        position += 1
    return -1
