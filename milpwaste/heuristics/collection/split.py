"""The cheapest flows to a given set of sites, when sources may be split."""

import math

import numpy as np
from scipy.sparse import csc_array

from milpwaste.problems.arrays import Ints
from milpwaste.problems.collection import Collection
from milpwaste.problems.plan import Plan
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Program

ROUTES_A_SOURCE = 20


def split_plan(instance: Collection, sites: Ints, seconds: float) -> Plan | None:
    """None if these sites cannot take the waste over each source's cheapest routes, or time runs out."""
    sources = np.flatnonzero(instance.amount > 0)
    cost = instance.service_cost()[np.ix_(sources, sites)]
    dearest = np.sort(cost, axis=1)[:, min(ROUTES_A_SOURCE, len(sites)) - 1]
    source, site = np.nonzero(np.isfinite(cost) & (cost <= dearest[:, None]))
    routes, ones = np.arange(len(source)), np.ones(len(source))
    entries = (
        np.r_[ones, instance.amount[sources][source]],
        (np.r_[source, len(sources) + site], np.r_[routes, routes]),
    )
    flows = LinearProgram(
        Program(
            cost[source, site],
            csc_array(entries, shape=(len(sources) + len(sites), len(routes))),
            row_low=np.r_[np.ones(len(sources)), instance.sites.minimum[sites]],
            row_high=np.r_[np.ones(len(sources)), instance.sites.capacity[sites]],
            low=0 * ones,
            high=ones,
            integer=np.zeros(len(routes), dtype=np.bool_),
        )
    )
    if flows.solve(seconds) in (None, math.inf):
        return None
    used = (shares := flows.values) > 1e-9
    return instance.plan(sources[source[used]], sites[site[used]], shares[used])
