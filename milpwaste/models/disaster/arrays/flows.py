"""The compact model that `auto` and `search` use. It has only the routes given, and one of four levels of rules."""

import math
from enum import IntEnum, auto

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import minimum_for_bound
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import DebrisRoutes, PathPrices
from milpwaste.models.disaster.arrays.routing import plan_of
from milpwaste.models.disaster.arrays.shipments import Shipments, shipments_of
from milpwaste.solvers.builder import ProgramBuilder

NOISE = 1e-9
"""A smaller flow is the solver's rounding."""


class RuleLevel(IntEnum):
    """Each adds rules to the one before."""

    LOOSE = auto()
    """Every sender may split, and only capacities tie flows to openings."""
    SPLIT = auto()
    """Each route is tied to its receiver's opening."""
    STREAMS = auto()
    """Each stream of a collection site has one destination."""
    WHOLE = auto()
    """So has each zone: these are all the rules."""


class DebrisFlowModel:
    """Loads and flows are scaled to run from 0 to 1. The routes must be sorted, as `united` returns them."""

    def __init__(self, graph: DebrisGraph, routes: DebrisRoutes, level: RuleLevel) -> None:
        self.graph, self.routes, self.builder = graph, routes, ProgramBuilder()
        from_zone = routes.sender < len(graph.zones)
        sent = graph.most_sent[routes.sender]
        self.most = np.where(from_zone, sent, np.minimum(sent, graph.most_load[routes.receiver]))
        self.opened = self.builder.columns(graph.fixed_cost, graph.must_open, graph.may_open, integer=True)
        self.load = self.builder.columns(graph.unit_cost * graph.most_load)
        cost = routes.rate * self.most
        assigned = self.builder.columns(cost[from_zone], integer=level == RuleLevel.WHOLE)
        self.flow = np.concatenate([assigned, self.builder.columns(cost[~from_zone])])
        self._balance()
        self._limit_facilities()
        self._single = ~from_zone & (routes.sender < graph.heaps[0]) & (level >= RuleLevel.STREAMS)
        self._chosen = self._choose_destinations()
        if level >= RuleLevel.SPLIT:
            tied = ~self._single & (self.most < graph.most_load[routes.receiver])
            self._at_most(self.flow[tied], self.opened[routes.receiver[tied]])
            self._cover_demand()

    def _at_most(self, lesser: Ints, greater: Ints) -> None:
        rows = self.builder.rows(high=np.zeros(np.broadcast(lesser, greater).shape))
        self.builder.put(rows, lesser)
        self.builder.put(rows, greater, -1)

    def _balance(self) -> None:
        graph, builder = self.graph, self.builder
        self.sent = builder.rows(graph.supply, graph.supply)
        self.received = builder.rows(np.zeros(graph.facility_count), 0)
        builder.put(self.sent[self.routes.sender], self.flow, self.most)
        builder.put(self.received[self.routes.receiver], self.flow, self.most)
        builder.put(self.received, self.load, -graph.most_load)
        for rows, shares in ((self.sent, -graph.output.tocoo()), (self.received, graph.passing.tocoo())):
            builder.put(rows[shares.row], self.load[shares.col], shares.data * graph.most_load[shares.col])

    def _limit_facilities(self) -> None:
        graph, opened = self.graph, self.opened
        self._at_most(self.load, opened)
        floored = graph.minimum > 0
        rows = self.builder.rows(low=np.zeros(floored.sum()))
        self.builder.put(rows, self.load[floored], graph.most_load[floored])
        self.builder.put(rows, opened[floored], -graph.minimum[floored])
        self._at_most(opened[graph.options], opened[graph.plants])
        # Unless it is forced, `sorting` opens only for debris, which needs the other technologies too.
        needs = graph.passing.tocoo()
        free = ~graph.must_open[needs.col]
        self._at_most(opened[needs.col[free]], opened[needs.row[free]])
        for facilities, limit in graph.counted:
            if limit < math.inf:
                self.builder.put(self.builder.rows(high=limit), opened[facilities])

    def _choose_destinations(self) -> Ints:
        graph, (sender, receiver, _) = self.graph, self.routes.only(self._single)
        chosen = self.builder.columns(np.zeros(len(sender)), integer=True)
        self._at_most(self.flow[self._single], chosen)
        self._at_most(chosen, self.opened[receiver])
        streams, stream_of = np.unique(sender - len(graph.zones), return_inverse=True)
        rows = self.builder.rows(high=np.zeros(len(streams)))
        self.builder.put(rows[stream_of], chosen)
        self.builder.put(rows, self.opened[graph.collection[streams % len(graph.collection)]], -1)
        return chosen

    def _cover_demand(self) -> None:
        """Each tier's open capacity covers its demand. This is redundant, but the solver derives cuts from it."""
        graph = self.graph
        passing = graph.supply.sum() * graph.instance.technologies.share
        tiers = (graph.stages[-1].receivers, *graph.options[1:], graph.landfills)
        for tier, demand in zip(tiers, (*passing, graph.residue)):
            self.builder.put(self.builder.rows(low=minimum_for_bound(demand)), self.opened[tier], graph.most_load[tier])

    def prices(self, duals: Floats) -> PathPrices:
        return PathPrices(-duals[self.received], duals[self.sent])

    def shipments(self, values: Floats) -> Shipments:
        """Without the solver's rounding, which could open a facility."""
        real = (values[self.flow] > NOISE) & (values[self.opened[self.routes.receiver]] > 0.5)
        return Shipments(self.routes.only(real), (values[self.flow] * self.most)[real])

    def plan(self, values: Floats) -> Plan:
        return plan_of(self.graph.instance, self.shipments(values).routing(self.graph))

    def vector(self, plan: Plan, size: int) -> Floats | None:
        """The plan, at the best markets, in a program of `size` columns. None if it needs another route."""
        graph, shipments = self.graph, shipments_of(self.graph, plan)
        keys, wanted = self.routes.keys(graph), shipments.routes.keys(graph)
        if not np.isin(wanted, keys).all():
            return None
        values, at = np.zeros(size), np.searchsorted(keys, wanted)
        np.add.at(values, self.flow[at], shipments.amount / self.most[at])
        values[self._chosen] = values[self.flow[self._single]] > 0
        values[self.load] = shipments.loads(graph) / np.where(graph.most_load > 0, graph.most_load, 1)
        values[self.opened] = shipments.design(graph)
        return values
