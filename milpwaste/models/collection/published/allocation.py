"""The modified MTHG algorithm: sources to a given set of sites."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.published.problem import PflgProblem, compute_loads, total_cost

NOWHERE = -1


def allocate(problem: PflgProblem, chosen: Flags, by_cluster: Ints) -> tuple[float, Ints]:
    """The cost, infinite if there is no allocation, and the site of each source.

    Where MTHG strands a source, the sources stay with their clusters' sites, or failing that more sites open.
    """
    chosen, load = chosen.copy(), np.zeros(len(chosen))
    site_of = by_regret(problem, chosen, load)
    if (site_of == NOWHERE).any():
        cluster_load = np.zeros_like(load)
        if (by_cluster != NOWHERE).all() and total_cost(problem, by_cluster, cluster_load) < np.inf:
            site_of, load = by_cluster.copy(), cluster_load
        elif not _open_for_stranded(problem, chosen, site_of, load):
            return np.inf, site_of
    improve(problem, chosen, site_of, load)
    _top_up(problem, site_of, load)
    return total_cost(problem, site_of, load), site_of


@kernel
def by_regret(problem: PflgProblem, chosen: Flags, load: Floats) -> Ints:
    """Place next the source that loses most if it misses its cheapest site with room."""
    count, sites = problem.cost.shape
    site_of = np.full(count, NOWHERE)
    first, second = np.zeros(count, np.int64), np.zeros(count, np.int64)  # ranks: room only shrinks, so they only grow
    regret = np.zeros(count)  # -1 once a source is placed or stranded
    first_site, second_site = np.full(count, NOWHERE), np.full(count, NOWHERE)
    filled = NOWHERE
    while True:
        chosen_source, most = NOWHERE, -1.0
        for source in range(count):
            if regret[source] >= 0 and (first_site[source] == filled or second_site[source] == filled):
                one = first[source] = _next_with_room(problem, chosen, load, source, first[source])
                two = second[source] = _next_with_room(problem, chosen, load, source, max(second[source], one + 1))
                regret[source] = -1.0 if one == sites else np.inf
                if one < sites:
                    first_site[source] = problem.nearest_sites[source, one]
                if two < sites:
                    second_site[source] = problem.nearest_sites[source, two]
                    costs = problem.cost[source]
                    regret[source] = max(0.0, costs[second_site[source]] - costs[first_site[source]])
            if regret[source] > most:
                chosen_source, most = source, regret[source]
        if chosen_source == NOWHERE:
            return site_of
        filled = site_of[chosen_source] = first_site[chosen_source]
        load[filled] += problem.amount[chosen_source]
        regret[chosen_source] = -1.0


@lean_kernel
def _next_with_room(problem: PflgProblem, chosen: Flags, load: Floats, source: int, start: int) -> int:
    """The first rank from `start` among the source's nearest sites that can take it; else the number of sites."""
    for rank in range(start, len(load)):
        site = problem.nearest_sites[source, rank]
        if chosen[site] and load[site] + problem.amount[source] <= problem.capacity[site]:
            return rank if problem.cost[source, site] < np.inf else len(load)
    return len(load)


@lean_kernel
def improve(problem: PflgProblem, chosen: Flags, site_of: Ints, load: Floats) -> None:
    """Make the reallocation that saves most transport, until none saves any."""
    while True:
        mover, target, most = NOWHERE, NOWHERE, 0.0
        for source in range(len(site_of)):
            for site in problem.nearest_sites[source]:
                if site == site_of[source]:
                    break
                if chosen[site] and load[site] + problem.amount[source] <= problem.capacity[site]:
                    saving = problem.cost[source, site_of[source]] - problem.cost[source, site]
                    if saving > most:
                        mover, target, most = source, site, saving
                    break
        if mover == NOWHERE:
            return
        load[site_of[mover]] -= problem.amount[mover]
        load[target] += problem.amount[mover]
        site_of[mover] = target


def _open_for_stranded(problem: PflgProblem, chosen: Flags, site_of: Ints, load: Floats) -> bool:
    for source in np.flatnonzero(site_of == NOWHERE):
        extra = problem.cost[source] + np.where(chosen, 0, problem.fixed_cost)
        extra[load + problem.amount[source] > problem.capacity] = np.inf
        site = int(extra.argmin())
        if extra[site] == np.inf:
            return False
        site_of[source], chosen[site] = site, True
        load[site] += problem.amount[source]
    return True


def _top_up(problem: PflgProblem, site_of: Ints, load: Floats) -> None:
    """An open site under its minimum takes the sources that cost least to bring, from sites that can spare them."""
    compute_loads(problem, site_of, load)
    for site in np.flatnonzero((load < problem.minimum) & ((load > 0) | problem.must_open)):
        while load[site] < problem.minimum[site] and (load[site] > 0 or problem.must_open[site]):
            left = load[site_of] - problem.amount
            spared = (left >= problem.minimum[site_of]) | ((left == 0) & ~problem.must_open[site_of])
            movable = spared & (site_of != site) & (load[site] + problem.amount <= problem.capacity[site])
            extra = np.where(movable, problem.cost[:, site] - problem.cost[np.arange(len(site_of)), site_of], np.inf)
            if extra.min() == np.inf:
                return
            site_of[extra.argmin()] = site
            compute_loads(problem, site_of, load)
