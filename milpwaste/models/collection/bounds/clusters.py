"""Clusters, each a site with all its sources, and listing every one that is cheap enough."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.algorithms.knapsack import Sack, divisible_profit, put, sort
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.bounds.relaxation import CLOSED, OPEN, Network, Region, Work, evaluate

LARGEST = 16
"""The most sources in a cluster. Where one could have more, no list is made."""
NOBODY = -1


class Clusters(NamedTuple):
    site: Ints
    members: Ints
    """A row for each, in rising order after a padding of NOBODY."""

    @classmethod
    def none(cls) -> "Clusters":
        return cls(np.zeros(0, np.int64), np.zeros((0, LARGEST), np.int64))

    def only(self, which: Flags | Ints) -> "Clusters":
        return Clusters(self.site[which], self.members[which])

    def incidence(self, sources: int) -> csc_array:
        """By source and cluster: 1 if it is a member."""
        is_member = self.members != NOBODY
        members, starts = self.members[is_member], np.append(0, is_member.sum(axis=1).cumsum())
        return csc_array((np.ones(len(members)), members, starts), shape=(sources, len(self.site)))

    def costs(self, network: Network) -> Floats:
        hauls = np.where(self.members == NOBODY, 0.0, network.cost[self.site[:, None], self.members])
        return np.asarray(network.fixed_cost[self.site] + hauls.sum(axis=1))

    def assignment(self, chosen: Flags) -> Ints:
        """The site of each source, where the chosen clusters hold each once."""
        members = self.members[chosen]
        cluster, slot = np.nonzero(members != NOBODY)
        return self.site[chosen][cluster[np.argsort(members[cluster, slot])]]


def clusters_of(site: Ints, idle: Ints) -> Clusters | None:
    """Those of an assignment of sources to sites, with the open sites that have none. None if one is too large."""
    sites = np.union1d(site, idle)
    if np.bincount(site).max() > LARGEST:
        return None
    members = np.full((len(sites), LARGEST), NOBODY)
    for row, each in enumerate(sites):
        sources = np.flatnonzero(site == each)
        members[row, LARGEST - len(sources) :] = sources
    return Clusters(sites, members)


def clusters_below(
    network: Network, region: Region, reward: Floats, work: Work, ceiling: Floats, most: int
) -> Clusters | None:
    """Every cluster whose cost less its rewards is under its site's ceiling. None if there are more than `most`."""
    evaluate(network, region, reward, work)
    least_profit = np.where(region.status == CLOSED, np.inf, network.fixed_cost - ceiling)
    site, members = np.empty(most, np.int64), np.empty((most, LARGEST), np.int64)
    count = _list(network, region, reward, work.sack, network.fixed_cost - work.value, least_profit, site, members)
    return None if count < 0 else Clusters(site[:count].copy(), np.sort(members[:count], axis=1))


@lean_kernel
def _list(
    network: Network,
    region: Region,
    reward: Floats,
    sack: Sack,
    best_profit: Floats,
    least_profit: Floats,
    sites: Ints,
    members: Ints,
) -> int:
    """Every cluster whose profit is over its site's least. Returns their number, or -1 if they are too many."""
    found = 0
    for site in range(len(best_profit)):
        if least_profit[site] == np.inf:
            continue
        count, gainful = 0, 0
        for source in range(len(reward)):
            profit = reward[source] - network.cost[site, source]
            if profit + best_profit[site] > least_profit[site]:
                put(sack, count, source, profit, network.amount[source])
                count, gainful = count + 1, gainful + (profit > 0)
        sort(sack, count)
        # An open site with no sources is of use only where its status or the count of sites asks for it.
        may_idle = region.status[site] == OPEN or region.fewest > 0
        found = _list_site(network, site, sack, count, gainful, least_profit[site], may_idle, sites, members, found)
        if found < 0:
            break
    return found


@lean_kernel
def _list_site(
    network: Network,
    site: int,
    sack: Sack,
    count: int,
    gainful: int,
    least: float,
    may_idle: bool,
    sites: Ints,
    members: Ints,
    found: int,
) -> int:
    """Depth first through the sorted sack, whose first `gainful` items have a positive profit."""
    profit, load, position, depth, is_new = 0.0, 0.0, 0, 0, may_idle
    for _ in range(200 * len(sites)):
        if is_new and profit > least and load >= network.minimum[site]:
            if found == len(sites) or depth > LARGEST:
                break
            sites[found] = site
            for slot in range(LARGEST):
                members[found, slot] = sack.item[sack.trail[slot]] if slot < depth else NOBODY
            found += 1
        room = network.capacity[site] - load
        while position < count and sack.weight[position] > room:
            position += 1
        is_new = position < count and profit + divisible_profit(sack, position, gainful, room) > least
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
