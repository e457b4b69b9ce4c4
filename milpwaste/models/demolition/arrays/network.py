"""The routes that can carry something, with their costs and limits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, flagged
from milpwaste.core.plan import Flow
from milpwaste.core.schema import Leg
from milpwaste.models.demolition.instance import Demolition
from milpwaste.models.demolition.tables import MATERIALS, TO_CENTRE, TO_DEPOT, TO_PROJECT


@dataclass(frozen=True)
class LegRoutes:
    """The usable routes of one leg. Each array has a number for each route."""

    leg: Leg
    pairs: list[tuple[str, str]]
    origin: Ints
    destination: Ints
    haul_cost: Floats
    handling_cost: Floats
    """Per unit, at the destination."""
    most: Floats

    def only(self, kept: Flags) -> "LegRoutes":
        pairs, ends = [self.pairs[at] for at in flagged(kept)], (self.origin[kept], self.destination[kept])
        return LegRoutes(self.leg, pairs, *ends, self.haul_cost[kept], self.handling_cost[kept], self.most[kept])

    def flows(self, amounts: Floats) -> list[Flow]:
        (origins, destinations), material = self.leg, MATERIALS[self.leg]
        return [
            Flow(origins, self.pairs[at][0], destinations, self.pairs[at][1], material, float(amounts[at]))
            for at in flagged(amounts > 0)
        ]


@dataclass(frozen=True)
class DemolitionNetwork:
    """Every limit is finite: it is lowered to the most that a demand or a minimum can call for.

    No cost is negative, so neither the leader nor the follower could gain by moving more.
    """

    routes: Mapping[Leg, LegRoutes]
    depot_room: Floats
    centre_room: Floats
    """The capacities, lowered in that way. A centre that may not open has none."""


def network_of(instance: Demolition) -> DemolitionNetwork:
    centres, gain, kept = instance.centres, instance.centre_yield, instance.depot_yield
    needed, minimum = instance.demand.sum() / gain, centres.minimum * centres.may_open
    centre_room = np.minimum(centres.capacity, np.maximum(needed, minimum)) * centres.may_open
    depot_room = np.minimum(instance.depots.capacity, (needed + minimum.sum()) / kept)
    wanted = np.maximum.outer(gain * minimum, instance.demand)
    limits = {
        TO_DEPOT: (np.minimum.outer(instance.waste, depot_room), instance.depots.unit_cost),
        TO_CENTRE: (np.minimum.outer(kept * depot_room, centre_room), centres.unit_cost),
        TO_PROJECT: (np.minimum(gain * centre_room[:, None], wanted), np.zeros_like(instance.demand)),
    }
    return DemolitionNetwork({leg: _routes(instance, leg, *limits[leg]) for leg in limits}, depot_room, centre_room)


def reduced_network(instance: Demolition) -> DemolitionNetwork:
    """Without the routes to a depot that nearer projects can always fill. Leader and follower both prefer those."""
    network = network_of(instance)
    routes = network.routes[TO_DEPOT]
    assured = routes.most * has_waste_to_spare(instance, routes)
    needed = np.zeros(len(assured), dtype=np.bool_)
    for depot, room in enumerate(network.depot_room):
        arriving = np.flatnonzero(routes.destination == depot)
        arriving = arriving[np.argsort(routes.haul_cost[arriving], kind="stable")]
        needed[arriving[: np.searchsorted(np.cumsum(assured[arriving]), room) + 1]] = True
    return replace(network, routes={**network.routes, TO_DEPOT: routes.only(needed)})


def has_waste_to_spare(instance: Demolition, to_depot: LegRoutes) -> Flags:
    """By route: whether its project has enough waste to fill all its routes at once."""
    asked = np.bincount(to_depot.origin, to_depot.most, len(instance.waste))
    return np.asarray((instance.waste >= asked)[to_depot.origin])


def _routes(instance: Demolition, leg: Leg, most: Floats, unit_cost: Floats) -> LegRoutes:
    distance, most = instance.distances[leg], np.minimum(most, instance.route_limit)
    usable = np.isfinite(distance) & (most > 0)
    origin, destination = np.nonzero(usable)
    origin_ids, destination_ids = (instance.data[table].texts("id") for table in leg)
    pairs = [(origin_ids[start], destination_ids[end]) for start, end in zip(origin.tolist(), destination.tolist())]
    rate = instance.data.number("transport_cost") * instance.rates[leg]
    return LegRoutes(leg, pairs, origin, destination, rate * distance[usable], unit_cost[destination], most[usable])
