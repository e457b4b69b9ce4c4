"""When sources may be split: the cheapest flows to a set of sites, and to the sets next to it."""

import math

import numpy as np

from milpwaste.core.arrays import Ints
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.collection import Collection
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.highs import STRICT
from milpwaste.solvers.linear import LinearProgram

ROUTES_A_SOURCE = 20
FEW_ROUTES = 5000
"""Up to this many, a linear program is quick enough to price one set of sites after another."""


def split_plan(instance: Collection, sites: Ints, seconds: float) -> Plan | None:
    """None if these sites cannot take the waste over each source's cheapest routes, or time runs out."""
    sources = np.flatnonzero(instance.amount > 0)
    cost = instance.service_cost()[np.ix_(sources, sites)]
    dearest = np.sort(cost, axis=1)[:, min(ROUTES_A_SOURCE, len(sites)) - 1]
    source, site = np.nonzero(np.isfinite(cost) & (cost <= dearest[:, None]))
    if len(np.unique(source)) < len(sources):
        return None
    builder = ProgramBuilder()
    routes = builder.columns(cost[source, site])
    builder.put(builder.rows(np.ones(len(sources)), 1)[source], routes)
    loads = builder.rows(instance.sites.minimum[sites], instance.sites.capacity[sites])
    builder.put(loads[site], routes, instance.amount[sources][source])
    flows = LinearProgram(builder.program(), **STRICT)
    if flows.solve(seconds) in (None, math.inf):
        return None
    used = (shares := flows.values) > SUM_ROUNDING
    return instance.plan(sources[source[used]], sites[site[used]], shares[used])


def vary_sites(run: Run[Collection]) -> None:
    """Open or close each site of the best plan in turn. Annealing overlooks one that is smaller than a piece."""
    instance = run.instance
    if instance.route_count > FEW_ROUTES:
        return
    for site in np.flatnonzero(instance.sites.may_open & ~instance.sites.must_open):
        if run.should_stop or run.state.best is None:
            return
        is_open = instance.sites_of(run.state.best.plan)
        is_open[site] = not is_open[site]
        is_allowed = max(instance.min_sites, 1) <= is_open.sum() <= instance.max_sites
        if is_allowed and (plan := split_plan(instance, np.flatnonzero(is_open), run.seconds_left)):
            run.offer(plan)
