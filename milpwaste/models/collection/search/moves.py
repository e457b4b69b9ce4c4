"""The moves of the search. Each is made if it adds less than `threshold` to the solution's cost and penalty."""

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Ints
from milpwaste.models.collection.search.solution import (
    COST,
    LIMIT,
    NONE,
    OPEN,
    PENALTY,
    SitingProblem,
    SitingSolution,
    is_open,
    min_sites_cost,
    move,
    site_cost,
    site_cost_change,
)


@small_kernel
def may_use(problem: SitingProblem, solution: SitingSolution, site: int) -> bool:
    return is_open(problem, solution, site) or bool(solution.totals[OPEN] < solution.totals[LIMIT])


@small_kernel
def arrival_cost(problem: SitingProblem, solution: SitingSolution, source: int, site: int) -> float:
    return float(problem.cost[source, site]) + site_cost_change(problem, solution, site, problem.amount[source], 1)


@small_kernel
def departure_cost(problem: SitingProblem, solution: SitingSolution, source: int) -> float:
    site = solution.site[source]
    return site_cost_change(problem, solution, site, -problem.amount[source], -1) - float(problem.cost[source, site])


@small_kernel
def min_sites_change(problem: SitingProblem, solution: SitingSolution, closing: int, opening: int) -> float:
    return min_sites_cost(problem, solution, closing, opening) - min_sites_cost(problem, solution, NONE, NONE)


@small_kernel
def penalised_cost(problem: SitingProblem, solution: SitingSolution) -> float:
    return float(solution.totals[COST] + solution.totals[PENALTY]) + min_sites_cost(problem, solution, NONE, NONE)


@small_kernel
def shift(problem: SitingProblem, solution: SitingSolution, source: int, site: int, threshold: float) -> None:
    """One source goes to another site."""
    old = solution.site[source]
    if site == old or not may_use(problem, solution, site):
        return
    extra = departure_cost(problem, solution, source) + arrival_cost(problem, solution, source, site)
    if solution.totals[OPEN] <= problem.fewest:
        closing = old if solution.size[old] == 1 and not problem.must_open[old] else NONE
        extra += min_sites_change(problem, solution, closing, NONE if is_open(problem, solution, site) else site)
    if extra < threshold:
        move(problem, solution, source, site)


@small_kernel
def swap(
    problem: SitingProblem,
    solution: SitingSolution,
    one: int,
    partner: int,
    other: int,
    other_partner: int,
    threshold: float,
) -> None:
    """Two sources change places. Each may take along a partner from its site, or NONE."""
    here, there, cost = solution.site[one], solution.site[other], problem.cost
    if here == there:
        return
    haul = cost[one, there] - cost[one, here] + cost[other, here] - cost[other, there]
    amount = problem.amount[one] - problem.amount[other]
    if partner != NONE:
        haul += cost[partner, there] - cost[partner, here]
        amount += problem.amount[partner]
    if other_partner != NONE:
        haul += cost[other_partner, here] - cost[other_partner, there]
        amount -= problem.amount[other_partner]
    if (
        haul
        + site_cost_change(problem, solution, here, -amount, 0)
        + site_cost_change(problem, solution, there, amount, 0)
        < threshold
    ):
        for source, site in ((one, there), (other, here), (partner, there), (other_partner, here)):
            if source != NONE:
                move(problem, solution, source, site)


@small_kernel
def relocate(problem: SitingProblem, solution: SitingSolution, old: int, site: int, threshold: float) -> None:
    """All the sources of a site go to one that is closed, which takes over its penalty weight."""
    if is_open(problem, solution, site) or problem.must_open[old]:
        return
    load, size, penalty_weight = solution.load[old], solution.size[old], solution.penalty_weight[old]
    extra = site_cost(problem, site, load, size, penalty_weight) - site_cost(problem, old, load, size, penalty_weight)
    extra += min_sites_change(problem, solution, old, site)
    source = solution.first[old]
    while source != NONE:
        extra += problem.cost[source, site] - problem.cost[source, old]
        source = solution.after[source]
    if extra < threshold:
        solution.penalty_weight[site] = penalty_weight
        while solution.first[old] != NONE:
            move(problem, solution, solution.first[old], site)


@lean_kernel
def rebuild(
    problem: SitingProblem, solution: SitingSolution, closing: int, opening: int, threshold: float, log: Ints
) -> None:
    """One site closes and another opens (either may be NONE), and the sources around them follow.

    `log` has room for two moves of every source, so that all this can be undone.
    """
    before, most = penalised_cost(problem, solution), max(solution.totals[LIMIT], solution.totals[OPEN])
    steps = 0
    if opening != NONE:
        steps = _attract(problem, solution, opening, log)
    if closing != NONE:
        steps = _evacuate(problem, solution, closing, log, steps)
    if penalised_cost(problem, solution) - before >= threshold or solution.totals[OPEN] > most:
        for step in range(steps - 1, -1, -1):
            move(problem, solution, log[step, 0], log[step, 1])


@lean_kernel
def _attract(problem: SitingProblem, solution: SitingSolution, site: int, log: Ints) -> int:
    """Move to a site the sources that gain by it, once its fixed cost is paid."""
    steps = 0
    for source in range(len(solution.site)):
        fits = solution.load[site] + problem.amount[source] <= problem.capacity[site]
        if fits and problem.cost[source, site] + departure_cost(problem, solution, source) < 0:
            log[steps, 0], log[steps, 1] = source, solution.site[source]
            steps += 1
            move(problem, solution, source, site)
    return steps


@lean_kernel
def _evacuate(problem: SitingProblem, solution: SitingSolution, site: int, log: Ints, steps: int) -> int:
    while solution.first[site] != NONE:
        source = solution.first[site]
        best, least = NONE, 0.0
        for other in range(len(solution.load)):
            if other != site and is_open(problem, solution, other):
                extra = arrival_cost(problem, solution, source, other)
                if best == NONE or extra < least:
                    best, least = other, extra
        if best == NONE:
            break
        log[steps, 0], log[steps, 1] = source, site
        steps += 1
        move(problem, solution, source, best)
    return steps
