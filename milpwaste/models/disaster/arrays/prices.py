"""What a unit costs from each place onward, and the routes that such prices favour."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.disaster.arrays.graph import Graph


class Prices(NamedTuple):
    """Infinite at a dead end."""

    arrival: Floats
    """By facility."""
    departure: Floats
    """By sender."""


class Routes(NamedTuple):
    sender: Ints
    receiver: Ints
    rate: Floats

    def only(self, wanted: Flags | Ints) -> "Routes":
        return Routes(self.sender[wanted], self.receiver[wanted], self.rate[wanted])

    def keys(self, graph: Graph) -> Ints:
        return self.sender * graph.facility_count + self.receiver


def cheapest_paths(graph: Graph, toll: Floats | float = 0.0, floor: Prices | None = None) -> tuple[Prices, Ints]:
    """The prices with a toll at each facility, and each sender's best receiver. No price falls under `floor`."""
    arrival, departure = np.zeros(graph.facility_count), np.zeros(graph.sender_count)
    own = np.where(graph.most_load > 0, graph.unit_cost + toll, np.inf)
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
    return Prices(arrival, departure), choice


def prices_within(graph: Graph, design: Flags, floor: Prices | None = None) -> Prices:
    """The prices if only the facilities of a design may be used."""
    return cheapest_paths(graph, np.where(design, 0.0, np.inf), floor)[0]


def favoured(graph: Graph, prices: Prices, spare: int) -> Routes:
    """Each sender's routes that cost no more than its price, and the `spare` next best. None leads to a dead end."""
    parts = []
    for senders, receivers, rate in graph.stages:
        outlook = rate + prices.arrival[receivers]
        count = (outlook <= prices.departure[senders, None]).sum(axis=1) + spare
        dearest = np.sort(outlook, axis=1)[np.arange(len(senders)), np.clip(count, 1, len(receivers)) - 1]
        wanted = (outlook <= dearest[:, None]) & np.isfinite(outlook) & (graph.most_sent[senders, None] > 0)
        row, column = np.nonzero(wanted)
        parts.append((senders[row], receivers[column], rate[wanted]))
    return united(graph, *(Routes(*part) for part in parts))


def all_routes(graph: Graph) -> Routes:
    return favoured(graph, cheapest_paths(graph)[0], graph.facility_count)


def united(graph: Graph, *sets: Routes) -> Routes:
    """Each route once, by sender and then receiver."""
    routes = Routes(*map(np.concatenate, zip(*sets)))
    return routes.only(np.unique(routes.keys(graph), return_index=True)[1])
