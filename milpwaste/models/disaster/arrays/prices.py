"""What a unit costs from each place onward, and the routes that such prices favour."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.disaster.arrays.graph import DebrisGraph


class PathPrices(NamedTuple):
    """The cost of a unit from here to the end of its path. Infinite at a dead end, from which no path leads on."""

    arrival: Floats
    """By facility."""
    departure: Floats
    """By sender."""


class DebrisRoutes(NamedTuple):
    sender: Ints
    receiver: Ints
    rate: Floats

    def only(self, wanted: Flags | Ints) -> "DebrisRoutes":
        return DebrisRoutes(self.sender[wanted], self.receiver[wanted], self.rate[wanted])

    def keys(self, graph: DebrisGraph) -> Ints:
        return self.sender * graph.facility_count + self.receiver


def cheapest_paths(
    graph: DebrisGraph, surcharge: Floats | float = 0.0, floor: PathPrices | None = None
) -> tuple[PathPrices, Ints]:
    """The prices with a surcharge at each facility, and each sender's best receiver. No price falls under `floor`."""
    arrival, departure = np.zeros(graph.facility_count), np.zeros(graph.sender_count)
    own = np.where(graph.most_load > 0, graph.unit_cost + surcharge, np.inf)
    choice = np.zeros(graph.sender_count, dtype=np.int64)
    for senders, receivers, rate in graph.stages:
        arrival[receivers] = (own + departure @ graph.output + arrival @ graph.passing)[receivers]
        if floor:
            arrival[receivers] = np.maximum(arrival[receivers], floor.arrival[receivers])
        best = (rate + arrival[receivers]).argmin(axis=1)
        choice[senders] = receivers[best]
        departure[senders] = rate[np.arange(len(senders)), best] + arrival[choice[senders]]
        if floor:
            departure[senders] = np.maximum(departure[senders], floor.departure[senders])
    return PathPrices(arrival, departure), choice


def prices_within(graph: DebrisGraph, design: Flags, floor: PathPrices | None = None) -> PathPrices:
    """The prices if only the facilities of a design may be used."""
    return cheapest_paths(graph, np.where(design, 0.0, np.inf), floor)[0]


def favoured(graph: DebrisGraph, prices: PathPrices, spare: int) -> DebrisRoutes:
    """Each sender's routes that cost no more than its price, and the `spare` next best. None leads to a dead end."""
    parts = []
    for senders, receivers, rate in graph.stages:
        path_cost = rate + prices.arrival[receivers]
        count = (path_cost <= prices.departure[senders, None]).sum(axis=1) + spare
        dearest = np.sort(path_cost, axis=1)[np.arange(len(senders)), np.clip(count, 1, len(receivers)) - 1]
        wanted = (path_cost <= dearest[:, None]) & np.isfinite(path_cost) & (graph.most_sent[senders, None] > 0)
        row, column = np.nonzero(wanted)
        parts.append((senders[row], receivers[column], rate[wanted]))
    return united(graph, *(DebrisRoutes(*part) for part in parts))


def all_routes(graph: DebrisGraph) -> DebrisRoutes:
    return favoured(graph, cheapest_paths(graph)[0], graph.facility_count)


def united(graph: DebrisGraph, *sets: DebrisRoutes) -> DebrisRoutes:
    """Each route once, by sender and then receiver."""
    routes = DebrisRoutes(*map(np.concatenate, zip(*sets)))
    return routes.only(np.unique(routes.keys(graph), return_index=True)[1])
