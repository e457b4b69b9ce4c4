"""Relaxations on a core of routes. A bypass stands in for all the others, so the bound holds for every plan."""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.disaster.arrays.flows import FlowModel, Level
from milpwaste.models.disaster.arrays.graph import Graph
from milpwaste.models.disaster.arrays.prices import Prices, Routes, cheapest_paths, favoured
from milpwaste.solvers.linear import LinearProgram


class Root(NamedTuple):
    """The solution of a linear relaxation."""

    bound: float
    prices: Prices
    openness: Floats


def relaxed(graph: Graph, routes: Routes, prices: Prices, level: Level) -> FlowModel:
    """In each stage, what leaves by the bypass may arrive anywhere.

    Leaving costs the least that a missing route costs with its receiver's price, and arriving refunds that price. So no
    missing route is cheaper than the bypass, whatever the prices; but only dead ends may have infinite ones.
    """
    model = FlowModel(graph, routes, level)
    builder = model.builder
    for senders, receivers, rate in graph.stages:
        outlook = rate + prices.arrival[receivers]
        own = np.isin(routes.sender, senders)
        outlook[routes.sender[own] - senders[0], np.searchsorted(receivers, routes.receiver[own])] = np.inf
        fare = outlook.min(axis=1)
        leaves = np.isfinite(fare) & (graph.most_sent[senders] > 0)
        sources, ends = senders[leaves], receivers[np.isfinite(outlook[leaves]).any(axis=0)]
        leaving = builder.columns(fare[leaves] * graph.most_sent[sources])
        arriving = builder.columns(-prices.arrival[ends] * graph.most_load[ends])
        bypass = builder.rows(0, 0)
        for rows in (model.sent[sources], bypass):
            builder.put(rows, leaving, graph.most_sent[sources])
        builder.put(model.received[ends], arriving, graph.most_load[ends])
        builder.put(bypass, arriving, -graph.most_load[ends])
    return model


def solved_root(graph: Graph, prices: Prices, spare: int, level: Level, seconds: float) -> Root | None:
    """On the routes that the prices favour. None if the time ran out."""
    model = relaxed(graph, favoured(graph, prices, spare), prices, level)
    program = LinearProgram(model.builder.program())
    bound = program.solve(seconds)
    if bound is None:
        return None
    if bound == math.inf:
        return Root(bound, prices, np.zeros(graph.facility_count))
    # The duals of an idle facility are arbitrary: its cheapest path makes them sensible.
    prices, _ = cheapest_paths(graph, floor=model.prices(program.duals))
    return Root(bound, prices, program.values[model.opened])
