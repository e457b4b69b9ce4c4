"""The three neighbourhoods, as the moves that the engines take."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, copy_into, lean_kernel, random_below
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.published.allocation import improve
from milpwaste.models.collection.published.problem import PflgProblem, compute_loads, is_open, total_cost

RECLUSTER, ADD, REINSERT = range(3)


class PflgSearchState(NamedTuple):
    problem: PflgProblem
    neighbourhood: int
    reallocate: bool
    site_of: Ints
    load: Floats
    next_site_of: Ints
    next_load: Floats
    best: Ints
    pool: Ints
    """Room for a list of sites or of sources."""
    farthest: Floats
    next_open: Flags


def state_from(problem: PflgProblem, neighbourhood: int, site_of: Ints, reallocate: bool) -> PflgSearchState:
    load = np.zeros_like(problem.capacity)
    compute_loads(problem, site_of, load)
    pool = np.zeros(max(problem.cost.shape), np.int64)
    current, neighbour = (site_of.copy(), load), (site_of.copy(), load.copy())
    return PflgSearchState(
        problem, neighbourhood, reallocate, *current, *neighbour, site_of.copy(), pool, load.copy(), load > 0
    )


@lean_kernel
def propose(state: PflgSearchState, random: RandomState) -> float:
    copy_into(state.site_of, state.next_site_of)
    if state.neighbourhood == RECLUSTER:
        moved = _recluster(state, random)
    elif state.neighbourhood == ADD:
        moved = _add(state, random)
    else:
        moved = _reinsert(state, random)
    if moved and state.reallocate:
        _reallocate(state)
    return total_cost(state.problem, state.next_site_of, state.next_load) if moved else np.inf


@lean_kernel
def accept(state: PflgSearchState) -> None:
    copy_into(state.next_site_of, state.site_of)
    copy_into(state.next_load, state.load)


@lean_kernel
def keep(state: PflgSearchState) -> None:
    copy_into(state.site_of, state.best)


@lean_kernel
def signature(state: PflgSearchState) -> int:
    """A 64-bit FNV hash of the neighbour's allocation, which also fixes its open sites."""
    mark = 0x4BF29CE484222325
    for site in state.next_site_of:
        mark = (mark ^ site) * 0x100000001B3
    return mark


@lean_kernel
def _reallocate(state: PflgSearchState) -> None:
    """MTHG's improvement step, among the neighbour's open sites."""
    compute_loads(state.problem, state.next_site_of, state.next_load)
    for site in range(len(state.next_load)):
        state.next_open[site] = is_open(state.problem, state.next_load, site)
    improve(state.problem, state.next_open, state.next_site_of, state.next_load)


@lean_kernel
def _recluster(state: PflgSearchState, random: RandomState) -> bool:
    """A random cluster moves whole to another site within it."""
    problem, pool, count = state.problem, state.pool, 0
    for site in range(len(state.load)):
        pool[count] = site
        count += state.load[site] > 0
    old, new, seen = pool[random_below(random, count)], -1, 0
    count = 0
    for source in range(len(state.site_of)):
        pool[count] = source
        count += state.site_of[source] == old
    for site in range(len(state.load)):
        if state.load[site] == 0:
            within = False
            for member in range(count):
                within |= problem.stands_at[pool[member], site]
            seen += within
            if within and random_below(random, seen) == 0:  # each of those seen is equally likely
                new = site
    for member in range(count):
        state.next_site_of[pool[member]] = new
    return new >= 0


@lean_kernel
def _add(state: PflgSearchState, random: RandomState) -> bool:
    """A random site without waste takes its nearest sources, until one does not fit."""
    problem, pool, count = state.problem, state.pool, 0
    for site in range(len(state.load)):
        pool[count] = site
        count += state.load[site] == 0
    if count == 0:
        return False
    new, taken = pool[random_below(random, count)], 0.0
    for source in problem.nearest_sources[new]:
        if problem.cost[source, new] == np.inf or taken + problem.amount[source] > problem.capacity[new]:
            break
        state.next_site_of[source] = new
        taken += problem.amount[source]
    return taken > 0


@lean_kernel
def _reinsert(state: PflgSearchState, random: RandomState) -> bool:
    """Each cluster's farthest source leaves. In random order, each joins the nearest open site with room."""
    problem, removed, load = state.problem, state.pool, state.next_load
    count = _remove_farthest(state)
    for left in range(count, 0, -1):
        drawn = random_below(random, left)
        source, removed[drawn] = removed[drawn], removed[left - 1]
        for rank in range(len(load)):
            site = problem.nearest_sites[source, rank]
            if is_open(problem, state.load, site) and load[site] + problem.amount[source] <= problem.capacity[site]:
                state.next_site_of[source] = site
                load[site] += problem.amount[source]
                break
        else:
            return False
    return True


@lean_kernel
def _remove_farthest(state: PflgSearchState) -> int:
    """Lists them in the pool, takes them off the neighbour's loads, and gives their number."""
    problem, pool, count = state.problem, state.pool, 0
    state.farthest[:] = -np.inf
    for source in range(len(state.site_of)):
        site = state.site_of[source]
        if problem.distance[source, site] > state.farthest[site]:
            state.farthest[site], pool[site] = problem.distance[source, site], source
    for site in range(len(state.load)):
        if state.load[site] > 0:
            state.next_load[site] = state.load[site] - problem.amount[pool[site]]
            pool[count] = pool[site]
            count += 1
        else:
            state.next_load[site] = 0.0
    return count
