"""The usable routes, with their costs and limits, for the formulation and the search. The checker does without."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from milpwaste.core.arrays import Floats, Ints, flagged
from milpwaste.core.plan import Flow
from milpwaste.core.schema import Leg
from milpwaste.models.demolition.instance import Demolition
from milpwaste.models.demolition.tables import MATERIALS, TO_CENTRE, TO_DEPOT, TO_PROJECT


@dataclass(frozen=True)
class Routes:
    """Those of one leg."""

    leg: Leg
    pairs: list[tuple[str, str]]
    origin: Ints
    destination: Ints
    haul_cost: Floats
    handling_cost: Floats
    """Per unit, where it arrives."""
    most: Floats

    def flows(self, amounts: Floats) -> list[Flow]:
        (origins, destinations), material = self.leg, MATERIALS[self.leg]
        return [
            Flow(origins, self.pairs[at][0], destinations, self.pairs[at][1], material, float(amounts[at]))
            for at in flagged(amounts > 0)
        ]


@dataclass(frozen=True)
class Network:
    """Its limits are finite. They cut off only flows that neither a demand nor a minimum calls for.

    No cost is negative, so to drop such a flow along its whole path harms neither the leader nor the follower.
    """

    routes: Mapping[Leg, Routes]
    depot_room: Floats
    centre_room: Floats


def network_of(instance: Demolition) -> Network:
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
    return Network({leg: _routes(instance, leg, *limits[leg]) for leg in limits}, depot_room, centre_room)


def _routes(instance: Demolition, leg: Leg, most: Floats, unit_cost: Floats) -> Routes:
    distance, most = instance.distances[leg], np.minimum(most, instance.route_limit)
    usable = np.isfinite(distance) & (most > 0)
    origin, destination = np.nonzero(usable)
    origin_ids, destination_ids = (instance.data[table].texts("id") for table in leg)
    pairs = [(origin_ids[start], destination_ids[end]) for start, end in zip(origin.tolist(), destination.tolist())]
    rate = instance.data.number("transport_cost") * instance.rates[leg]
    return Routes(leg, pairs, origin, destination, rate * distance[usable], unit_cost[destination], most[usable])
