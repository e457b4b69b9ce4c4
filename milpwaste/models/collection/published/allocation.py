"""The modified MTHG algorithm: sources to a given set of sites."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.published.parameters import PflgParameters
from milpwaste.models.collection.published.problem import PflgProblem, compute_loads, total_cost

NOWHERE = -1


def allocate(problem: PflgProblem, chosen: Flags, by_cluster: Ints, parameters: PflgParameters) -> tuple[float, Ints]:
    """The cost, infinite if there is no allocation, and the site of each source.

    Where MTHG strands a source, more sites open or all sources stay with their clusters' sites. If the way that
    `parameters.stranded` names breaks a rule, such as `max_sites`, the other is taken.
    """
    load = np.zeros(len(chosen))
    if parameters.regret == "cheapest":
        site_of = by_cheapest_costs(problem, chosen, load)
    else:
        compared = chosen if parameters.regret == "largest" else np.ones_like(chosen)
        site_of = by_largest_costs(problem, compared, chosen, load)
    if (site_of != NOWHERE).all():
        return _finished(problem, chosen, site_of)
    if parameters.stranded == "discard":
        return np.inf, site_of
    clusters_fit = (by_cluster != NOWHERE).all() and total_cost(problem, by_cluster, np.zeros_like(load)) < np.inf
    if parameters.stranded != "clusters" or not clusters_fit:
        widened = chosen.copy()
        opening_cost = np.zeros_like(load) if parameters.stranded == "nearest" else problem.fixed_cost
        if _open_for_stranded(problem, opening_cost, widened, site_of, load):
            cost, site_of = _finished(problem, widened, site_of)
            if cost < np.inf:
                return cost, site_of
    return _finished(problem, chosen, by_cluster.copy()) if clusters_fit else (np.inf, site_of)


def _finished(problem: PflgProblem, chosen: Flags, site_of: Ints) -> tuple[float, Ints]:
    load = np.zeros(len(chosen))
    compute_loads(problem, site_of, load)
    improve(problem, chosen, site_of, load)
    _top_up(problem, site_of, load)
    return total_cost(problem, site_of, load), site_of


def by_largest_costs(problem: PflgProblem, compared: Flags, chosen: Flags, load: Floats) -> Ints:
    """As printed: a source goes first, to its cheapest site with room, if its two dearest `compared` differ most."""
    regret, site_of = np.zeros_like(problem.amount), np.full(len(problem.amount), NOWHERE)
    _largest_differences(problem, compared, regret)
    _place_in_order(problem, chosen, np.argsort(-regret, kind="stable"), site_of, load)
    return site_of


@lean_kernel
def _largest_differences(problem: PflgProblem, compared: Flags, regret: Floats) -> None:
    """Missing routes do not count. A source with only one route has an infinite regret."""
    for source in range(len(regret)):
        largest, regret[source] = np.inf, np.inf
        for rank in range(len(compared) - 1, -1, -1):
            site = problem.nearest_sites[source, rank]
            if not compared[site]:
                continue
            if largest < np.inf:
                regret[source] = largest - problem.cost[source, site]
                break
            largest = problem.cost[source, site]


@lean_kernel
def _place_in_order(problem: PflgProblem, chosen: Flags, order: Ints, site_of: Ints, load: Floats) -> None:
    for source in order:
        rank = _next_with_room(problem, chosen, load, source, 0)
        if rank < len(load):
            site_of[source] = problem.nearest_sites[source, rank]
            load[site_of[source]] += problem.amount[source]


@kernel
def by_cheapest_costs(problem: PflgProblem, chosen: Flags, load: Floats) -> Ints:
    """As in MTHG proper: place next the source that loses most if it misses its cheapest site with room."""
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


def _open_for_stranded(problem: PflgProblem, opening_cost: Floats, chosen: Flags, site_of: Ints, load: Floats) -> bool:
    for source in np.flatnonzero(site_of == NOWHERE):
        extra = problem.cost[source] + np.where(chosen, 0, opening_cost)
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
