"""An instance as the published methods see it, and the cost of a solution."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import capacity_for_search, minimum_for_search
from milpwaste.models.collection import Collection
from milpwaste.models.collection.arrays.empty_sites import NO_SITE, empty_sites_cost


class PflgProblem(NamedTuple):
    """Sources without waste are left out. Matrices are by source and site."""

    amount: Floats
    cost: Floats
    """Of the whole amount. Infinite on a route that no plan can use."""
    distance: Floats
    """The cost of a tonne, which in the paper is a multiple of the distance."""
    stands_at: Flags
    """The paper's sites are its sources. Ours stand at their nearest source, and at any to which they are nearest."""
    nearest_sites: Ints
    """For each source, all the sites from near to far."""
    nearest_sources: Ints
    """For each site, all the sources from near to far."""
    fixed_cost: Floats
    capacity: Floats
    minimum: Floats
    must_open: Flags
    max_sites: float
    min_sites: int
    spares: Ints
    """The sites that may be open and empty, the cheapest first."""


def problem_of(instance: Collection) -> PflgProblem:
    sites, active = instance.sites, instance.amount > 0
    amount, cost = instance.amount[active], instance.service_cost()[active]
    cost[amount[:, None] > capacity_for_search(sites.capacity)] = np.inf
    distance = cost / amount[:, None]
    nearest_site = distance == distance.min(axis=1, keepdims=True, initial=np.inf)
    nearest_source = distance == distance.min(axis=0, keepdims=True, initial=np.inf)
    return PflgProblem(
        amount,
        cost,
        distance,
        (nearest_site | nearest_source) & np.isfinite(cost),
        np.argsort(distance, axis=1, kind="stable"),
        np.argsort(distance.T.copy(), axis=1, kind="stable"),
        sites.fixed_cost.copy(),
        capacity_for_search(sites.capacity),
        minimum_for_search(sites.minimum),
        sites.must_open.copy(),
        float(instance.max_sites),
        instance.min_sites,
        instance.spare_sites(),
    )


def plan_of(instance: Collection, site_of: Ints) -> Plan:
    return instance.plan(np.flatnonzero(instance.amount > 0), site_of)


@lean_kernel
def compute_loads(problem: PflgProblem, site_of: Ints, load: Floats) -> None:
    load[:] = 0.0
    for source in range(len(site_of)):
        load[site_of[source]] += problem.amount[source]


@lean_kernel
def is_open(problem: PflgProblem, load: Floats, site: int) -> bool:
    """A site that is left with no waste closes, unless it must be open."""
    return bool((load[site] > 0) | problem.must_open[site])


@lean_kernel
def total_cost(problem: PflgProblem, site_of: Ints, load: Floats) -> float:
    """Infinite if the solution breaks a rule. It leaves the sites' loads in `load`."""
    compute_loads(problem, site_of, load)
    total, opened = 0.0, 0
    for source in range(len(site_of)):
        total += problem.cost[source, site_of[source]]
    for site in range(len(load)):
        used = is_open(problem, load, site)
        if (load[site] > problem.capacity[site]) | (load[site] < used * problem.minimum[site]):
            return np.inf
        total += used * problem.fixed_cost[site]
        opened += used
    total += empty_sites_cost(
        problem.spares, problem.fixed_cost, load, problem.min_sites - opened, NO_SITE, NO_SITE, np.inf
    )
    return total if max(opened, problem.min_sites) <= problem.max_sites else np.inf
