"""The follower's response to a design (a set of open centres): the cheapest transport, with ties to the leader."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.plan import Plan, openings
from milpwaste.core.runtime.run import Run
from milpwaste.core.schema import Leg
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.circulation import (
    ROUNDING_SHORTFALL,
    FollowerCirculation,
    shortfall,
    solve_design,
)
from milpwaste.models.demolition.arrays.network import reduced_network
from milpwaste.models.demolition.arrays.ties import break_ties


@dataclass(frozen=True)
class FollowerResponse:
    design: Flags
    transport: float
    cost: float
    """The leader's. Both are infinite if the design leaves the follower no way to meet the demand."""
    amounts: dict[Leg, Floats]


class Follower:
    """Each response starts from the flows of the last."""

    def __init__(self, instance: Demolition) -> None:
        self._instance, self.network = instance, reduced_network(instance)
        self.circulation = FollowerCirculation(instance, self.network)

    @cached_property
    def _tolerant(self) -> FollowerCirculation:
        """For a design that falls short only by a rounding error."""
        return FollowerCirculation(self._instance, self.network, uses_tolerance=True)

    def respond(self, design: Flags) -> FollowerResponse:
        circulation = self.circulation
        if 0 < (short := _shortfall_of(circulation, design)) <= ROUNDING_SHORTFALL:
            short = _shortfall_of(circulation := self._tolerant, design)
        if short:
            return FollowerResponse(design, math.inf, math.inf, {})
        workspace = np.zeros(len(circulation.simplex.parent) + 1)
        for for_leader in (False, True, False):  # the follower again at the end, as many near ties can add up
            break_ties(circulation.simplex, circulation.arcs, for_leader, workspace)
        amounts, routes = circulation.amounts(), self.network.routes
        transport = sum(float((on.haul_cost * amounts[leg]).sum()) for leg, on in routes.items())
        handling = sum(float((on.handling_cost * amounts[leg]).sum()) for leg, on in routes.items())
        fixed = float(self._instance.centres.fixed_cost[design].sum())
        return FollowerResponse(design, transport, fixed + transport + handling, amounts)

    def offer(self, run: Run[Demolition], design: Flags) -> float:
        """Offer the response if it beats the run's best plan. Returns the leader's cost."""
        response = self.respond(design)
        if response.cost < run.best_cost:
            run.offer(self.plan(response))
        return response.cost

    def plan(self, response: FollowerResponse) -> Plan:
        flows = (flow for leg, on in self.network.routes.items() for flow in on.flows(response.amounts[leg]))
        return Plan.of(openings(self._instance.centres, response.design), flows)


def _shortfall_of(circulation: FollowerCirculation, design: Flags) -> int:
    solve_design(circulation.simplex, circulation.arcs, design)
    return shortfall(circulation.simplex, circulation.arcs)
