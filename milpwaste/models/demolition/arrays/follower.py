"""The follower's answer to a design: the least transport cost, with ties going the leader's way."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.plan import Plan, openings
from milpwaste.core.schema import Leg
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.circulation import NEAR_MISS, Haulage, respond, shortfall
from milpwaste.models.demolition.arrays.ties import refine
from milpwaste.models.demolition.bounds.flow_columns import lean_network


@dataclass(frozen=True)
class Response:
    design: Flags
    transport: float
    cost: float
    """The leader's. Both are infinite if the design leaves the follower no way to meet the demand."""
    amounts: dict[Leg, Floats]


class Follower:
    """Each response starts from the flows of the last."""

    def __init__(self, instance: Demolition) -> None:
        self._instance, self.network = instance, lean_network(instance)
        self.haulage = Haulage(instance, self.network)

    @cached_property
    def _stretched(self) -> Haulage:
        """For a design that fits but for the last digits of a sum."""
        return Haulage(self._instance, self.network, is_stretched=True)

    def respond(self, design: Flags) -> Response:
        haulage = self.haulage
        if 0 < (short := _route(haulage, design)) <= NEAR_MISS:
            short = _route(haulage := self._stretched, design)
        if short:
            return Response(design, math.inf, math.inf, {})
        terms = np.zeros(len(haulage.net.parent) + 1)
        for for_leader in (False, True, False):  # the follower has the last word, as near ties can add up
            refine(haulage.net, haulage.layout, for_leader, terms)
        amounts, routes = haulage.amounts(), self.network.routes
        transport = sum(float((on.haul_cost * amounts[leg]).sum()) for leg, on in routes.items())
        handling = sum(float((on.handling_cost * amounts[leg]).sum()) for leg, on in routes.items())
        fixed = float(self._instance.centres.fixed_cost[design].sum())
        return Response(design, transport, fixed + transport + handling, amounts)

    def plan(self, response: Response) -> Plan:
        flows = (flow for leg, on in self.network.routes.items() for flow in on.flows(response.amounts[leg]))
        return Plan.of(openings(self._instance.centres, response.design), flows)


def _route(haulage: Haulage, design: Flags) -> int:
    """Returns how far the flows fall short."""
    respond(haulage.net, haulage.layout, design)
    return shortfall(haulage.net, haulage.layout)
