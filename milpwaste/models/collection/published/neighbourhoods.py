"""The three neighbourhoods, as the moves that the engines take."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, copy_into, lean_kernel, random_below
from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.collection.published.problem import Network, is_open, price, weigh

RECLUSTER, ADD, REINSERT = range(3)


class Walk(NamedTuple):
    network: Network
    neighbourhood: int
    site_of: Ints
    load: Floats
    next_site_of: Ints
    next_load: Floats
    best: Ints
    pool: Ints
    """Room for a list of sites or of sources."""
    farthest: Floats


def walk_from(network: Network, neighbourhood: int, site_of: Ints) -> Walk:
    load = np.zeros_like(network.capacity)
    weigh(network, site_of, load)
    pool = np.zeros(max(network.cost.shape), np.int64)
    return Walk(
        network, neighbourhood, site_of.copy(), load, site_of.copy(), load.copy(), site_of.copy(), pool, load.copy()
    )


@lean_kernel
def propose(walk: Walk, random: RandomState) -> float:
    copy_into(walk.site_of, walk.next_site_of)
    if walk.neighbourhood == RECLUSTER:
        moved = _recluster(walk, random)
    elif walk.neighbourhood == ADD:
        moved = _add(walk, random)
    else:
        moved = _reinsert(walk, random)
    return price(walk.network, walk.next_site_of, walk.next_load) if moved else np.inf


@lean_kernel
def accept(walk: Walk) -> None:
    copy_into(walk.next_site_of, walk.site_of)
    copy_into(walk.next_load, walk.load)


@lean_kernel
def keep(walk: Walk) -> None:
    copy_into(walk.site_of, walk.best)


@lean_kernel
def signature(walk: Walk) -> int:
    """A 64-bit FNV hash of the neighbour's allocation, which also fixes its open sites."""
    mark = 0x4BF29CE484222325
    for site in walk.next_site_of:
        mark = (mark ^ site) * 0x100000001B3
    return mark


@lean_kernel
def _recluster(walk: Walk, random: RandomState) -> bool:
    """A random cluster moves whole to another site within it."""
    network, pool, count = walk.network, walk.pool, 0
    for site in range(len(walk.load)):
        pool[count] = site
        count += walk.load[site] > 0
    old, new, seen = pool[random_below(random, count)], -1, 0
    count = 0
    for source in range(len(walk.site_of)):
        pool[count] = source
        count += walk.site_of[source] == old
    for site in range(len(walk.load)):
        if walk.load[site] == 0:
            within = False
            for member in range(count):
                within |= network.stands_at[pool[member], site]
            seen += within
            if within and random_below(random, seen) == 0:  # each of those seen is equally likely
                new = site
    for member in range(count):
        walk.next_site_of[pool[member]] = new
    return new >= 0


@lean_kernel
def _add(walk: Walk, random: RandomState) -> bool:
    """A random site without waste takes its nearest sources, until one does not fit."""
    network, pool, count = walk.network, walk.pool, 0
    for site in range(len(walk.load)):
        pool[count] = site
        count += walk.load[site] == 0
    if count == 0:
        return False
    new, taken = pool[random_below(random, count)], 0.0
    for source in network.nearest_sources[new]:
        if network.cost[source, new] == np.inf or taken + network.amount[source] > network.capacity[new]:
            break
        walk.next_site_of[source] = new
        taken += network.amount[source]
    return taken > 0


@lean_kernel
def _reinsert(walk: Walk, random: RandomState) -> bool:
    """Each cluster's farthest source leaves. In random order, each joins the nearest open site with room."""
    network, removed, load = walk.network, walk.pool, walk.next_load
    count = _remove_farthest(walk)
    for left in range(count, 0, -1):
        drawn = random_below(random, left)
        source, removed[drawn] = removed[drawn], removed[left - 1]
        for rank in range(len(load)):
            site = network.nearest_sites[source, rank]
            if is_open(network, walk.load, site) and load[site] + network.amount[source] <= network.capacity[site]:
                walk.next_site_of[source] = site
                load[site] += network.amount[source]
                break
        else:
            return False
    return True


@lean_kernel
def _remove_farthest(walk: Walk) -> int:
    """Lists them in the pool, takes them off the neighbour's loads, and gives their number."""
    network, pool, count = walk.network, walk.pool, 0
    walk.farthest[:] = -np.inf
    for source in range(len(walk.site_of)):
        site = walk.site_of[source]
        if network.distance[source, site] > walk.farthest[site]:
            walk.farthest[site], pool[site] = network.distance[source, site], source
    for site in range(len(walk.load)):
        if walk.load[site] > 0:
            walk.next_load[site] = walk.load[site] - network.amount[pool[site]]
            pool[count] = pool[site]
            count += 1
        else:
            walk.next_load[site] = 0.0
    return count
