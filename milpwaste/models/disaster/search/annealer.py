"""Annealing that may break limits at a price."""

import math

import numpy as np

from milpwaste.algorithms.kernels import RandomState
from milpwaste.core.arrays import Flags, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.graph import Graph
from milpwaste.models.disaster.arrays.prices import Routes
from milpwaste.models.disaster.arrays.shipments import Shipments
from milpwaste.models.disaster.routing import plan_of
from milpwaste.models.disaster.search.network import Network
from milpwaste.models.disaster.search.residue import with_best_residue
from milpwaste.models.disaster.search.state import BROKEN, COST, new_state
from milpwaste.models.disaster.search.walk import reprice, walk

REPAIRS, LATE_REPAIRS = 60, 10
"""The most sweeps for a repair; and for one after the time is up."""
PROHIBITIVE = 1e5
"""Times the usual price of a broken limit."""
COLDEST = 0.001
"""Temperatures are shares of the cost of a zone."""


class Annealer:
    def __init__(
        self, graph: Graph, network: Network, start: Ints, random: RandomState, landfills: Flags | None = None
    ) -> None:
        """A network without heaps needs `landfills`: those that may take them."""
        self.graph, self.network, self.random, self.landfills = graph, network, random, landfills
        self.steps = max(200, 4 * len(network.movable))
        self.record, self.offered = math.inf, math.inf
        self.best, self.state = start.copy(), new_state(network, start)
        self._walk(0.0, steps=0)
        # Revenue may cancel the costs, so the scale is taken from their sizes.
        outlay = abs(self.state.money[COST]) + float(np.abs(network.unit_cost) @ self.state.load) or 1.0
        self.cost_a_zone = outlay / max(1, int(np.count_nonzero(graph.supply)))
        self.usual_price = outlay / (float(graph.supply.sum()) or 1.0)
        self.state.price[:], self.state.count_price[:] = self.usual_price, outlay

    def cool(self, run: Run[Disaster], hottest: float, sweeps: int) -> None:
        self.state.price[:] = np.minimum(self.state.price, self.usual_price)
        for temperature in np.geomspace(hottest, COLDEST, sweeps).tolist():
            if run.should_stop:
                break
            self._walk(temperature * self.cost_a_zone, self.steps)
            reprice(self.network, self.state, self.usual_price, 1.2, 0.95)
        self.repair(run)

    def descend(self, run: Run[Disaster]) -> None:
        """A sweep that breaks no further limit. Among thousands of limits, a repair would never end."""
        self.state.price[:] = PROHIBITIVE * self.usual_price
        self._walk(COLDEST * self.cost_a_zone, self.steps)
        self.repair(run)

    def repair(self, run: Run[Disaster]) -> None:
        """Raise the prices of broken limits until none is left, then offer what there is."""
        for attempt in range(REPAIRS):
            if self.state.tally[BROKEN] == 0 or (run.should_stop and attempt >= LATE_REPAIRS):
                break
            self._walk(COLDEST * self.cost_a_zone, self.steps)
            reprice(self.network, self.state, self.usual_price, 2.0, 1.0)
        if self.record < self.offered:
            self.offered = self.record
            self._offer(run, self.best)
        if self.state.tally[BROKEN]:  # pieces of residue that do not fit may do so once they flow freely
            self._offer(run, self.state.choice)

    def _walk(self, temperature: float, steps: int) -> None:
        self.record = walk(self.network, self.state, self.random, steps, temperature, self.record, self.best)

    def _offer(self, run: Run[Disaster], choice: Ints) -> None:
        network, sends = self.network, self.network.sender >= 0
        routes = Routes(network.sender, network.node[choice], network.rate[choice]).only(sends)
        routing = Shipments(routes, network.share[sends]).routing(self.graph)
        divided = with_best_residue(run.instance, routing, run.seconds_left + 0.2, self.landfills)
        run.offer(plan_of(run.instance, divided or routing))
