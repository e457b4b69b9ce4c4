"""The follower's answer to a design: the least transport cost, with ties going the leader's way."""

import math
from dataclasses import dataclass, replace

import numpy as np

from milpwaste.formulations.demolition_flows import FlowColumns, lean_network, plan_of
from milpwaste.problems.arrays import Flags, Floats
from milpwaste.problems.demolition import Demolition
from milpwaste.problems.plan import Plan
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.linear import LinearProgram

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
        self._instance, self.network = instance, lean_network(instance)
        routes, builder = self.network.routes, ProgramBuilder()
        columns = FlowColumns(builder, instance, self.network)
        self._flows, self._loads = columns.flows, columns.centre_loads

        program = builder.program()
        haul_cost = np.zeros_like(program.cost)
        for leg, on in routes.items():
            haul_cost[self._flows[leg]] = on.haul_cost
        self._routing = LinearProgram(replace(program, cost=haul_cost))

        # No leg carries more than this, and the column's limit only sets its unit.
        carried = self.network.centre_room.sum() * instance.centre_yield / instance.depot_yield
        dearest = sum(on.haul_cost.max(initial=0.0) for on in routes.values())
        self._budget, spent = builder.columns([0], high=carried * dearest), builder.rows(high=0)
        builder.put(spent, np.arange(len(haul_cost)), haul_cost)
        builder.put(spent, self._budget, -1)
        self._tie_break = LinearProgram(builder.program())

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
        amounts = {leg: response.columns[columns] for leg, columns in self._flows.items()}
        return plan_of(self._instance, self.network, response.design, amounts)
