"""From a design to a plan: diving in a linear program fixes each stream's route, and annealing assigns the zones."""

import math

import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Flags, Ints, totals
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import DebrisFlowModel, RuleLevel
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import PathPrices, favoured, prices_within
from milpwaste.models.disaster.search.annealer import LinkAnnealer
from milpwaste.models.disaster.search.designs import DEVEX
from milpwaste.models.disaster.search.network import choices_by_merit, fixed_design_network
from milpwaste.solvers.linear import LinearProgram

SPARE_ROUTES = 6
LEAST_FLOW = 1e-7
"""A smaller share of what a route can carry is the solver's rounding."""
RELEASED = 6
"""How many fixed streams one attempt frees again."""
HOTTEST = 0.006
MOST_REDUCED_COST = 0.7
"""Annealing leaves out the routes whose reduced cost is above this share of the mean haul."""


class DesignRounding:
    def __init__(self, graph: DebrisGraph, design: Flags, prices: PathPrices) -> None:
        self.graph, self.design, self.cost = graph, design, math.inf
        self._model = model = DebrisFlowModel(
            graph, favoured(graph, prices_within(graph, design, prices), SPARE_ROUTES), RuleLevel.LOOSE
        )
        self._program = LinearProgram(model.builder.program(), simplex_dual_edge_weight_strategy=DEVEX)
        self._program.limit_columns(model.opened, design.astype(np.float64), design.astype(np.float64))
        self._streams = np.flatnonzero(np.isin(model.routes.sender, graph.streams))
        """The positions of the routes that leave collection sites."""
        self._sender = model.routes.sender[self._streams]
        self._allowed = np.ones(len(self._streams), dtype=np.bool_)
        self._values = self._duals = np.zeros(0)

    def fix_streams(self, run: Run[Disaster], rng: np.random.Generator, attempts: int) -> None:
        """Each attempt frees a few streams that share receivers, dives again, and is kept if it gains."""
        for _ in range(attempts):
            if run.should_stop:
                return
            allowed = self._allowed | np.isin(self._sender, self._related_streams(rng))
            if (cost := self._dive(run, rng, allowed)) < self.cost:
                self.cost, self._allowed = cost, allowed
                self._values, self._duals = self._program.values, self._program.duals
            if self._allowed.all():
                return

    def _related_streams(self, rng: np.random.Generator) -> Ints:
        """A few fixed streams that have routes to the same sites."""
        fixed = np.unique(self._sender[~self._allowed])
        if not len(fixed):
            return fixed
        site = self.graph.site[self._model.routes.receiver[self._streams]]
        is_shared = np.isin(site, site[self._sender == rng.choice(fixed)])
        shared_sites = np.bincount(self._sender[is_shared], minlength=self.graph.sender_count)[fixed]
        return fixed[np.argsort(-shared_sites - 3 * rng.random(len(fixed)))[: rng.integers(1, RELEASED + 1)]]

    def _dive(self, run: Run[Disaster], rng: np.random.Generator, allowed: Flags) -> float:
        """Narrows `allowed` until no stream is split. Infinity once that cannot beat the best cost."""
        cost = self._price(run, allowed)
        while cost < math.inf:
            flow = self._program.values[self._model.flow[self._streams]]
            used = flow > LEAST_FLOW
            split = np.flatnonzero(np.bincount(self._sender[used]) > 1)
            if not len(split):
                break
            own = self._sender == rng.choice(split)
            routes = np.flatnonzero(own & used)
            # The busiest comes last, as it mostly wins and then needs no second solve.
            trials = [
                (allowed & ~own) | (np.arange(len(own)) == route) for route in routes[np.argsort(flow[routes])][-2:]
            ]
            other, cost = (self._price(run, trial) for trial in trials)
            allowed[:] = trials[cost <= other]
            if other < cost:
                cost = self._price(run, allowed)
        return cost

    def _price(self, run: Run[Disaster], allowed: Flags) -> float:
        self._program.limit_columns(self._model.flow[self._streams], np.zeros(len(allowed)), allowed.astype(np.float64))
        cost = self._program.solve(run.seconds_left, self.cost)
        return cost if cost is not None and cost + 1e-9 * abs(cost) < self.cost else math.inf

    def assign_zones(self, run: Run[Disaster], rng: np.random.Generator, sweeps: int) -> None:
        """Streams keep their routes: moving one is so large a change that the landfills' dual prices would be wrong."""
        if self.cost == math.inf:
            return
        graph, routes, flow = self.graph, self._model.routes, self._values[self._model.flow]
        prices = prices_within(graph, self.design, self._model.prices(self._duals))
        reduced_cost = routes.rate + prices.arrival[routes.receiver] - prices.departure[routes.sender]
        is_idle = totals(routes.sender, flow, graph.sender_count)[routes.sender] < LEAST_FLOW
        is_near = (routes.sender < len(graph.zones)) & (reduced_cost <= MOST_REDUCED_COST * routes.rate.mean())
        kept = ((flow > LEAST_FLOW) | is_near | is_idle) & (routes.sender < graph.heaps[0])
        network = fixed_design_network(graph, routes.only(kept), prices)
        start = choices_by_merit(network, np.append(flow[kept], 0.0)[network.route])
        LinkAnnealer(graph, network, start, new_random_state(rng), self.design[graph.landfills]).cool(
            run, HOTTEST, sweeps
        )
