"""The follower's answer to a design: the least transport cost, with ties going the leader's way."""

import math
from dataclasses import dataclass, replace

import numpy as np

from milpwaste.problems.arrays import Flags, Floats, Ints
from milpwaste.problems.demolition import Demolition
from milpwaste.problems.demolition.network import network_of
from milpwaste.problems.demolition.schema import TO_CENTRE, TO_DEPOT, TO_PROJECT
from milpwaste.problems.plan import Plan, openings
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.linear import LinearProgram

NOISE = 1e-10
"""A flow under this share of its route's limit is a solver's way of writing 0."""
TIE = 1e-9
"""Transport costs that differ by less than this share are the same to the follower."""


@dataclass(frozen=True)
class Response:
    design: Flags
    transport: float
    cost: float
    """The leader's. Both are infinite if the design leaves the follower no way to meet the demand."""
    columns: Floats


class Follower:
    """Two linear programs over the same flows, each solved again from its last basis."""

    def __init__(self, instance: Demolition) -> None:
        self._instance, self.network = instance, network_of(instance)
        routes, builder = self.network.routes, ProgramBuilder()
        self._flows = {
            leg: builder.columns(on.haul_cost + on.handling_cost, high=on.most) for leg, on in routes.items()
        }
        self._loads = builder.columns(0, high=self.network.centre_room)
        self._conserve(builder)

        program = builder.program()
        haul_cost = np.concatenate([*(on.haul_cost for on in routes.values()), np.zeros(len(self._loads))])
        self._routing = LinearProgram(replace(program, cost=haul_cost))

        # No leg carries more than this, and the column's limit only sets its unit.
        carried = self.network.centre_room.sum() * instance.centre_yield / instance.depot_yield
        dearest = sum(on.haul_cost.max(initial=0.0) for on in routes.values())
        self._budget, spent = builder.columns([0], high=carried * dearest), builder.rows(high=0)
        builder.put(spent, np.arange(len(haul_cost)), haul_cost)
        builder.put(spent, self._budget, -1)
        self._tie_break = LinearProgram(builder.program())

    def _conserve(self, builder: ProgramBuilder) -> None:
        instance, routes = self._instance, self.network.routes

        def put(rows: Ints, leg: tuple[str, str], arriving: bool, factor: float = 1) -> None:
            builder.put(rows[routes[leg].destination if arriving else routes[leg].origin], self._flows[leg], factor)

        put(builder.rows(high=instance.waste), TO_DEPOT, arriving=False)
        put(builder.rows(high=self.network.depot_room), TO_DEPOT, arriving=True)
        put(builder.rows(low=instance.demand), TO_PROJECT, arriving=True)
        through_depot = builder.rows(0, np.zeros(len(instance.depots)))
        put(through_depot, TO_DEPOT, arriving=True, factor=-instance.depot_yield)
        put(through_depot, TO_CENTRE, arriving=False)
        intake, output = builder.rows(0, np.zeros((2, len(instance.centres))))
        put(intake, TO_CENTRE, arriving=True)
        builder.put(intake, self._loads, -1)
        put(output, TO_PROJECT, arriving=False)
        builder.put(output, self._loads, -instance.centre_yield)

    def respond(self, design: Flags, seconds: float) -> Response | None:
        """None if it was not settled in time."""
        centres = self._instance.centres
        low, high = centres.minimum * design, self.network.centre_room * design
        transport: float | None = math.inf
        if (low <= high).all():
            self._routing.limit_columns(self._loads, low, high)
            transport = self._routing.solve(seconds)
        if transport is None:
            return None
        if transport == math.inf:
            return Response(design, math.inf, math.inf, np.zeros(0))
        self._tie_break.limit_columns(self._loads, low, high)
        for budget in (transport, transport * (1 + TIE)):  # slack buys slivers of flow, so it is the last resort
            self._tie_break.limit_columns(self._budget, np.array([budget]), np.array([budget]))
            cost = self._tie_break.solve(seconds)
            if cost is not None and cost < math.inf:
                return Response(design, transport, cost + float(centres.fixed_cost @ design), self._tie_break.values)
        return None

    def plan(self, response: Response) -> Plan:
        flows = []
        for leg, routes in self.network.routes.items():
            amounts = response.columns[self._flows[leg]]
            flows += routes.flows(np.where(amounts > NOISE * routes.most, amounts, 0.0))
        return Plan.of(openings(self._instance.centres, response.design), flows)
