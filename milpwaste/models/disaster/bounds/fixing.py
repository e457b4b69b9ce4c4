"""Reduced-cost fixing: the routes that a plan under a given cost could use."""

import math

import numpy as np

from milpwaste.models.disaster.arrays.flows import DebrisFlowModel, RuleLevel
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import DebrisRoutes, all_routes
from milpwaste.solvers.linear import LinearProgram


def surviving_routes(graph: DebrisGraph, ceiling: float, seconds: float) -> DebrisRoutes:
    """A route that is used carries a least amount, and each unit adds its reduced cost to the linear bound."""
    routes = all_routes(graph)
    if ceiling == math.inf or not len(routes.sender):
        return routes
    model = DebrisFlowModel(graph, routes, RuleLevel.SPLIT)
    program = LinearProgram(model.builder.program())
    bound = program.solve(seconds)
    if bound is None or bound == math.inf:
        return routes
    least = graph.supply.copy()  # 0 for a processing site's residue, which may be divided at will
    least_load = np.maximum(graph.minimum[graph.collection], graph.supply[graph.supply > 0].min())
    least[graph.streams] = np.outer(graph.stream_share, least_load)
    rise = program.reduced_costs[model.flow] * least[routes.sender] / model.most
    return routes.only(rise <= ceiling - bound + 1e-6 * (abs(ceiling) + np.abs(model.builder.program().cost).max()))
