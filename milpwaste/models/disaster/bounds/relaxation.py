"""Relaxations on a core of routes. A bypass stands in for all the others, so the bound holds for every plan."""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.disaster.arrays.flows import DebrisFlowModel, RuleLevel
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import DebrisRoutes, PathPrices, cheapest_paths, favoured
from milpwaste.solvers.linear import LinearProgram


class DebrisRelaxation(NamedTuple):
    """The solution of a linear relaxation."""

    bound: float
    prices: PathPrices
    openness: Floats
    """How far each facility is open, from 0 to 1."""


def relaxed(graph: DebrisGraph, routes: DebrisRoutes, prices: PathPrices, level: RuleLevel) -> DebrisFlowModel:
    """In each stage, what leaves by the bypass may arrive anywhere.

    Leaving costs as much as the sender's cheapest missing route plus its receiver's price. Arriving refunds the price.
    So no missing route is cheaper than the bypass. Any prices will do, if they are infinite only at dead ends.
    """
    model = DebrisFlowModel(graph, routes, level)
    builder = model.builder
    for senders, receivers, rate in graph.stages:
        path_cost = rate + prices.arrival[receivers]
        own = np.isin(routes.sender, senders)
        path_cost[routes.sender[own] - senders[0], np.searchsorted(receivers, routes.receiver[own])] = np.inf
        bypass_cost = path_cost.min(axis=1)
        leaves = np.isfinite(bypass_cost) & (graph.most_sent[senders] > 0)
        sources, ends = senders[leaves], receivers[np.isfinite(path_cost[leaves]).any(axis=0)]
        leaving = builder.columns(bypass_cost[leaves] * graph.most_sent[sources])
        arriving = builder.columns(-prices.arrival[ends] * graph.most_load[ends])
        bypass = builder.rows(0, 0)
        for rows in (model.sent[sources], bypass):
            builder.put(rows, leaving, graph.most_sent[sources])
        builder.put(model.received[ends], arriving, graph.most_load[ends])
        builder.put(bypass, arriving, -graph.most_load[ends])
    return model


def solved_root(
    graph: DebrisGraph, prices: PathPrices, spare: int, level: RuleLevel, seconds: float
) -> DebrisRelaxation | None:
    """On the routes that the prices favour. None if the time ran out."""
    model = relaxed(graph, favoured(graph, prices, spare), prices, level)
    program = LinearProgram(model.builder.program())
    bound = program.solve(seconds)
    if bound is None:
        return None
    if bound == math.inf:
        return DebrisRelaxation(bound, prices, np.zeros(graph.facility_count))
    # The duals of an idle facility are arbitrary: raise them to the cost of its cheapest path.
    prices, _ = cheapest_paths(graph, floor=model.prices(program.duals))
    return DebrisRelaxation(bound, prices, program.values[model.opened])
