"""An assignment of sources to sites that a compiled search changes in place.

It may break load limits for a penalty, so that the search can pass between tightly packed plans.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.arrays.empty_sites import empty_sites_cost

NONE = -1


class SitingProblem(NamedTuple):
    """An instance as the arrays that the search uses: sources with waste, and sites that may open."""

    cost: Floats
    """By source and site, and never negative. A missing route costs `no_route`, and using it is a violation."""
    no_route: float
    amount: Floats
    fixed_cost: Floats
    capacity: Floats
    minimum: Floats
    must_open: Flags
    least_violation: float
    """A smaller violation of a load limit counts as this much. Otherwise no penalty weight would remove it."""
    fewest: int
    """If fewer sites are open, empty ones make up the number."""
    spares: Ints
    """The sites that may do so, the cheapest first."""
    near_sites: Ints
    """By source, the cheapest first."""
    near_sources: Ints
    """By source, those that are cheap at the same sites."""


class SitingSolution(NamedTuple):
    site: Ints
    """By source."""
    load: Floats
    size: Ints
    """How many sources each site has."""
    penalty_weight: Floats
    """By site: the penalty for each unit that its load is outside its limits."""
    first: Ints
    """With `after` and `before`, each site's sources as a linked list."""
    after: Ints
    before: Ints
    totals: Floats


# The entries of `totals`. VIOLATIONS counts sites outside their load limits, and missing routes in use.
# OPEN is the number of open sites, and LIMIT the most that may be.
COST, PENALTY, VIOLATIONS, OPEN, LIMIT = range(5)


def empty_solution(problem: SitingProblem, penalty_weight: float) -> SitingSolution:
    sources, sites = problem.cost.shape
    site, after, before = np.full((3, sources), NONE, dtype=np.int64)
    by_site = np.zeros(sites), np.zeros(sites, np.int64), np.full(sites, penalty_weight), np.full(sites, NONE)
    solution = SitingSolution(site, *by_site, after, before, np.zeros(5))
    recount(problem, solution)
    return solution


@small_kernel
def is_open(problem: SitingProblem, solution: SitingSolution, site: int) -> bool:
    return bool(solution.size[site] > 0 or problem.must_open[site])


@small_kernel
def load_violation(problem: SitingProblem, site: int, load: float) -> float:
    """How far a load is outside the limits of an open site."""
    excess = max(load - problem.capacity[site], problem.minimum[site] - load)
    return float(max(excess, problem.least_violation)) if excess > 0 else 0.0


@small_kernel
def min_sites_cost(problem: SitingProblem, solution: SitingSolution, closing: int, opening: int) -> float:
    """The cost of the empty sites that make up the number, once one site has closed and another opened.

    Either may be NONE. It is `no_route` or more if there are too few spare sites.
    """
    lacking = problem.fewest - int(solution.totals[OPEN]) + (closing != NONE) - (opening != NONE)
    if lacking <= 0:
        return 0.0
    return empty_sites_cost(
        problem.spares, problem.fixed_cost, solution.size, lacking, closing, opening, problem.no_route
    )


@lean_kernel
def feasible_cost(problem: SitingProblem, solution: SitingSolution) -> float:
    """Infinity if the solution breaks a rule."""
    if solution.totals[VIOLATIONS]:
        return np.inf
    empty = min_sites_cost(problem, solution, NONE, NONE)
    return float(solution.totals[COST] + empty) if empty < problem.no_route else np.inf


@small_kernel
def site_cost(problem: SitingProblem, site: int, load: float, size: int, penalty_weight: float) -> float:
    if size == 0 and not problem.must_open[site]:
        return 0.0
    return float(problem.fixed_cost[site] + penalty_weight * load_violation(problem, site, load))


@small_kernel
def site_cost_change(problem: SitingProblem, solution: SitingSolution, site: int, amount: float, sources: int) -> float:
    """What a site's cost changes by if it gains this amount and this many sources."""
    load, size, penalty_weight = solution.load[site], solution.size[site], solution.penalty_weight[site]
    return site_cost(problem, site, load + amount, size + sources, penalty_weight) - site_cost(
        problem, site, load, size, penalty_weight
    )


@lean_kernel
def move(problem: SitingProblem, solution: SitingSolution, source: int, site: int) -> None:
    old = solution.site[source]
    if old != NONE:
        _count_source(problem, solution, source, old, -1)
        before, after = solution.before[source], solution.after[source]
        if before == NONE:
            solution.first[old] = after
        else:
            solution.after[before] = after
        if after != NONE:
            solution.before[after] = before
    _count_source(problem, solution, source, site, 1)
    after = solution.first[site]
    solution.site[source], solution.before[source], solution.after[source], solution.first[site] = (
        site,
        NONE,
        after,
        source,
    )
    if after != NONE:
        solution.before[after] = source


@lean_kernel
def recount(problem: SitingProblem, solution: SitingSolution) -> None:
    """Recompute the loads and totals, after the penalty weights change and so that rounding errors cannot grow."""
    for entry in (COST, PENALTY, VIOLATIONS, OPEN):
        solution.totals[entry] = 0.0
    for site in range(len(solution.load)):
        solution.load[site], source = 0.0, solution.first[site]
        while source != NONE:
            solution.load[site] += problem.amount[source]
            _count_haul(problem, solution, source, site, 1)
            source = solution.after[source]
        _count_site(problem, solution, site, 1)


@small_kernel
def _count_source(problem: SitingProblem, solution: SitingSolution, source: int, site: int, sign: int) -> None:
    _count_site(problem, solution, site, -1)
    solution.size[site] += sign
    solution.load[site] += sign * problem.amount[source]
    _count_site(problem, solution, site, 1)
    _count_haul(problem, solution, source, site, sign)


@small_kernel
def _count_haul(problem: SitingProblem, solution: SitingSolution, source: int, site: int, sign: int) -> None:
    solution.totals[COST] += sign * problem.cost[source, site]
    solution.totals[VIOLATIONS] += sign * (problem.cost[source, site] >= problem.no_route)


@small_kernel
def _count_site(problem: SitingProblem, solution: SitingSolution, site: int, sign: int) -> None:
    if is_open(problem, solution, site):
        excess = load_violation(problem, site, solution.load[site])
        solution.totals[COST] += sign * problem.fixed_cost[site]
        solution.totals[PENALTY] += sign * solution.penalty_weight[site] * excess
        solution.totals[VIOLATIONS] += sign * (excess > 0)
        solution.totals[OPEN] += sign
