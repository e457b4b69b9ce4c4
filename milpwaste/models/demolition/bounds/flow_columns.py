"""The follower's flows and constraints, as columns and rows of a linear program."""

import numpy as np

from milpwaste.core.arrays import Ints
from milpwaste.core.schema import Leg
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import DemolitionNetwork
from milpwaste.models.demolition.tables import TO_CENTRE, TO_DEPOT, TO_PROJECT
from milpwaste.solvers.builder import ProgramBuilder


class FollowerColumns:
    """The costs are the leader's. Every centre may take a load: the caller adds the rows that close it."""

    def __init__(self, builder: ProgramBuilder, instance: Demolition, network: DemolitionNetwork) -> None:
        routes = network.routes
        self.flows = {leg: builder.columns(on.haul_cost + on.handling_cost, high=on.most) for leg, on in routes.items()}
        self.depot_loads = builder.columns(0, high=network.depot_room)
        self.centre_loads = builder.columns(0, high=network.centre_room)

        def leaving(rows: Ints, leg: Leg) -> None:
            builder.put(rows[routes[leg].origin], self.flows[leg])

        def arriving(rows: Ints, leg: Leg) -> None:
            builder.put(rows[routes[leg].destination], self.flows[leg])

        def balance(loads: Ints, inward: Leg, outward: Leg, share: float) -> None:
            intake, output = builder.rows(0, np.zeros((2, len(loads))))
            arriving(intake, inward)
            builder.put(intake, loads, -1)
            leaving(output, outward)
            builder.put(output, loads, -share)

        leaving(builder.rows(high=instance.waste), TO_DEPOT)
        balance(self.depot_loads, TO_DEPOT, TO_CENTRE, instance.depot_yield)
        balance(self.centre_loads, TO_CENTRE, TO_PROJECT, instance.centre_yield)
        arriving(builder.rows(low=instance.demand), TO_PROJECT)
