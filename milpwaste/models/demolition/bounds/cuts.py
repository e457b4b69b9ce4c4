"""Cuts that are added to the leader's relaxation when its solution violates them."""

import numpy as np
from scipy.sparse import csr_array

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import DemolitionNetwork, has_waste_to_spare
from milpwaste.models.demolition.bounds.flow_columns import FollowerColumns
from milpwaste.models.demolition.tables import TO_CENTRE, TO_DEPOT, TO_PROJECT

LEAST_VIOLATION = 1e-3
"""Each cut compares two shares. It is added if it is violated by more than this."""
NEARER = 1 - 1e-6
"""A haul is surely cheaper than another if it costs less than this share of it."""


class RouteLinkCuts:
    """Variable upper bounds: the flow on a route is at most its limit times its centre's open share."""

    def __init__(self, network: DemolitionNetwork, columns: FollowerColumns, opened: Ints) -> None:
        inward, outward = network.routes[TO_CENTRE], network.routes[TO_PROJECT]
        self._flow = np.append(columns.flows[TO_CENTRE], columns.flows[TO_PROJECT])
        self._open = opened[np.append(inward.destination, outward.origin)]
        self._most = np.append(inward.most, outward.most)

    def separate(self, values: Floats) -> csr_array:
        """The violated cuts, as rows whose sums must be at most 0."""
        at = np.flatnonzero(values[self._flow] / self._most > values[self._open] + LEAST_VIOLATION)
        weights, columns = np.append(np.ones(len(at)), -self._most[at]), np.append(self._flow[at], self._open[at])
        return csr_array((weights, (np.tile(np.arange(len(at)), 2), columns)), shape=(len(at), len(values)))


class NearestDepotCuts:
    """The follower supplies a centre from a dearer depot only once a cheaper one is full.

    So the share of the centre's room that dearer depots supply is at most the share of the cheaper that is in use.
    The arrays are by centre and depot, each centre's depots in order of the least that a haul through them costs.
    """

    def __init__(self, instance: Demolition, network: DemolitionNetwork, columns: FollowerColumns) -> None:
        routes, shape = network.routes[TO_CENTRE], (len(instance.centres), len(instance.depots))
        least_entry, assured_entry = _entry_costs(instance, network)
        is_unlimited = routes.most >= np.minimum(
            instance.depot_yield * network.depot_room[routes.origin], network.centre_room[routes.destination]
        )
        least, assured, flow = np.full(shape, np.inf), np.full(shape, np.inf), np.full(shape, -1)
        at = routes.destination, routes.origin
        least[at] = least_entry[routes.origin] + routes.haul_cost
        assured[at] = np.where(is_unlimited, assured_entry[routes.origin] + routes.haul_cost, np.inf)
        flow[at] = columns.flows[TO_CENTRE]

        order = np.argsort(least, axis=1, kind="stable")
        least, assured, self._flow = (np.take_along_axis(table, order, axis=1) for table in (least, assured, flow))
        self._first_dearer = np.array([np.searchsorted(NEARER * row, own, "right") for row, own in zip(least, assured)])
        self._load, self._depot_room = columns.depot_loads[order], network.depot_room[order]
        self._centre_room = network.centre_room

    def separate(self, values: Floats) -> csr_array:
        """For each centre the most violated cut, as a row whose sum must be at most 0."""
        flow = np.pad(np.where(self._flow >= 0, values[self._flow], 0.0), ((0, 0), (0, 1)))
        dearer = np.take_along_axis(flow[:, ::-1].cumsum(axis=1)[:, ::-1], self._first_dearer, axis=1)
        excess = _share(dearer, self._centre_room[:, None]) - _share(values[self._load], self._depot_room)
        centre = np.flatnonzero(excess.max(axis=1) > LEAST_VIOLATION)
        rank = excess[centre].argmax(axis=1)

        is_dearer = np.arange(self._flow.shape[1]) >= self._first_dearer[centre, rank, None]
        row, other = np.nonzero(is_dearer & (self._flow[centre] >= 0))
        weights = np.append(np.ones(len(row)), -self._centre_room[centre] / self._depot_room[centre, rank])
        columns = np.append(self._flow[centre[row], other], self._load[centre, rank])
        return csr_array((weights, (np.append(row, np.arange(len(centre))), columns)), shape=(len(centre), len(values)))


def _entry_costs(instance: Demolition, network: DemolitionNetwork) -> tuple[Floats, Floats]:
    """By depot, per unit that leaves it: the cheapest haul to it, and the cheapest that could fill it alone."""
    routes = network.routes[TO_DEPOT]
    can_fill = has_waste_to_spare(instance, routes) & (routes.most >= network.depot_room[routes.destination])
    least, assured = np.full((2, len(instance.depots)), np.inf)
    np.minimum.at(least, routes.destination, routes.haul_cost)
    np.minimum.at(assured, routes.destination[can_fill], routes.haul_cost[can_fill])
    return least / instance.depot_yield, assured / instance.depot_yield


def _share(amount: Floats, room: Floats) -> Floats:
    return amount / np.where(room > 0, room, np.inf)
