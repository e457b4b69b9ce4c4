"""The cheapest flows to a given set of sites, when sources may be split."""

import math

import numpy as np

from milpwaste.problems.arrays import Ints
from milpwaste.problems.collection import Collection
from milpwaste.problems.plan import Plan
from milpwaste.problems.tolerance import SUM_ROUNDING
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.highs import STRICT
from milpwaste.solvers.linear import LinearProgram

ROUTES_A_SOURCE = 20


def split_plan(instance: Collection, sites: Ints, seconds: float) -> Plan | None:
    """None if these sites cannot take the waste over each source's cheapest routes, or time runs out."""
    sources = np.flatnonzero(instance.amount > 0)
    cost = instance.service_cost()[np.ix_(sources, sites)]
    dearest = np.sort(cost, axis=1)[:, min(ROUTES_A_SOURCE, len(sites)) - 1]
    source, site = np.nonzero(np.isfinite(cost) & (cost <= dearest[:, None]))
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
