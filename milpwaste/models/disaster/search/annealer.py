"""Simulated annealing that may break capacities, minimums and limits on counts, at a penalty."""

import math

import numpy as np

from milpwaste.algorithms.cooling import Cooling
from milpwaste.algorithms.kernels import RandomState
from milpwaste.core.arrays import Flags, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import DebrisRoutes
from milpwaste.models.disaster.arrays.routing import plan_of
from milpwaste.models.disaster.arrays.shipments import Shipments
from milpwaste.models.disaster.search.network import LinkNetwork
from milpwaste.models.disaster.search.residue import with_best_residue
from milpwaste.models.disaster.search.state import BROKEN, COST, new_state
from milpwaste.models.disaster.search.sweep import adjust_weights, sweep

REPAIRS, LATE_REPAIRS = 60, 10
"""The most sweeps for a repair; and for one after the time is up."""
PROHIBITIVE = 1e5
"""A penalty weight that no gain outweighs, as a multiple of the usual one."""
COLDEST = 0.001
"""Temperatures are shares of the cost of a zone."""


class LinkAnnealer:
    def __init__(
        self, graph: DebrisGraph, network: LinkNetwork, start: Ints, random: RandomState, landfills: Flags | None = None
    ) -> None:
        """`landfills` may take the processing sites' residue. It is needed if the network has no links for that."""
        self.graph, self.network, self.random, self.landfills = graph, network, random, landfills
        self.steps = max(200, 4 * len(network.movable))
        self.best_cost = self.offered = math.inf
        self.best, self.state = start.copy(), new_state(network, start)
        self._sweep(0.0, steps=0)
        # Revenue may cancel the costs, so the scale is taken from their sizes.
        gross_cost = abs(self.state.money[COST]) + float(np.abs(network.unit_cost) @ self.state.load) or 1.0
        self.cost_a_zone = gross_cost / max(1, int(np.count_nonzero(graph.supply)))
        self.usual_weight = gross_cost / (float(graph.supply.sum()) or 1.0)
        self.state.penalty_weight[:], self.state.count_weight[:] = self.usual_weight, gross_cost

    def cool(self, run: Run[Disaster], hottest: float, sweeps: int) -> None:
        self.state.penalty_weight[:] = np.minimum(self.state.penalty_weight, self.usual_weight)
        for temperature in Cooling(hottest, COLDEST).stages(sweeps, run):
            self._sweep(temperature * self.cost_a_zone, self.steps)
            adjust_weights(self.network, self.state, self.usual_weight, 1.2, 0.95)
        self.repair(run)

    def descend(self, run: Run[Disaster]) -> None:
        """A sweep that breaks no further limit. Among thousands of limits, a repair would never end."""
        self.state.penalty_weight[:] = PROHIBITIVE * self.usual_weight
        self._sweep(COLDEST * self.cost_a_zone, self.steps)
        self.repair(run)

    def repair(self, run: Run[Disaster]) -> None:
        """Raise the penalty weights until no limit is broken, then offer the best plan found."""
        for attempt in range(REPAIRS):
            if self.state.tally[BROKEN] == 0 or (run.should_stop and attempt >= LATE_REPAIRS):
                break
            self._sweep(COLDEST * self.cost_a_zone, self.steps)
            adjust_weights(self.network, self.state, self.usual_weight, 2.0, 1.0)
        if self.best_cost < self.offered:
            self.offered = self.best_cost
            self._offer(run, self.best)
        if self.state.tally[BROKEN]:  # residue that does not fit in pieces may fit when it is divided freely
            self._offer(run, self.state.choice)

    def _sweep(self, temperature: float, steps: int) -> None:
        self.best_cost = sweep(self.network, self.state, self.random, steps, temperature, self.best_cost, self.best)

    def _offer(self, run: Run[Disaster], choice: Ints) -> None:
        network, sends = self.network, self.network.sender >= 0
        routes = DebrisRoutes(network.sender, network.node[choice], network.rate[choice]).only(sends)
        routing = Shipments(routes, network.share[sends]).routing(self.graph)
        divided = with_best_residue(run.instance, routing, run.seconds_left + 0.2, self.landfills)
        run.offer(plan_of(run.instance, divided or routing))
