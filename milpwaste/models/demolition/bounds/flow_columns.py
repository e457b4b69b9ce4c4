"""Demolition's flows as arrays, for the linear program of the bound; and the routes that are worth keeping."""

from dataclasses import replace

import numpy as np

from milpwaste.core.arrays import Flags, Ints, flagged
from milpwaste.core.schema import Leg
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import Network, Routes, network_of
from milpwaste.models.demolition.tables import TO_CENTRE, TO_DEPOT, TO_PROJECT
from milpwaste.solvers.builder import ProgramBuilder


def lean_network(instance: Demolition) -> Network:
    """Without the routes to a depot that nearer projects can always fill. Leader and follower both prefer those."""
    network = network_of(instance)
    routes = network.routes[TO_DEPOT]
    assured = routes.most * never_short(instance, routes)
    needed = np.zeros(len(assured), dtype=np.bool_)
    for depot, room in enumerate(network.depot_room):
        arriving = np.flatnonzero(routes.destination == depot)
        arriving = arriving[np.argsort(routes.haul_cost[arriving], kind="stable")]
        needed[arriving[: np.searchsorted(np.cumsum(assured[arriving]), room) + 1]] = True
    return replace(network, routes={**network.routes, TO_DEPOT: _only(routes, needed)})


def never_short(instance: Demolition, to_depot: Routes) -> Flags:
    """The routes whose project has waste enough for all its routes at once."""
    asked = np.bincount(to_depot.origin, to_depot.most, len(instance.waste))
    return np.asarray((instance.waste >= asked)[to_depot.origin])


def _only(routes: Routes, kept: Flags) -> Routes:
    pairs, ends = [routes.pairs[at] for at in flagged(kept)], (routes.origin[kept], routes.destination[kept])
    return Routes(routes.leg, pairs, *ends, routes.haul_cost[kept], routes.handling_cost[kept], routes.most[kept])


class FlowColumns:
    """Puts the follower's constraints in a builder, at the leader's costs. Every centre may take a load."""

    def __init__(self, builder: ProgramBuilder, instance: Demolition, network: Network) -> None:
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
