"""A network in which every decision of a plan is of one kind: where a link leads.

A link carries a share of its owner's load to one node. The nodes are the graph's facilities, then the processing
sites' heaps of residue, then the zones.
"""

from typing import Any, NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING, capacity_for_search, minimum_for_search
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import DebrisRoutes, PathPrices

RESIDUE_PIECES = np.array([4, 2, 1]) / 7
"""A processing site may use several landfills, so its residue travels in pieces."""


class LinkNetwork(NamedTuple):
    # By node.
    supply: Floats
    fixed_cost: Floats
    unit_cost: Floats
    capacity: Floats
    minimum: Floats
    must_open: Flags
    site: Ints
    """For a technology, its processing site. For any other node, itself."""
    tier: Ints
    """Which limit on counts it falls under; -1 for none."""
    links_from: Ints
    """A node's links are those from here to the next node's."""
    # By link.
    owner: Ints
    share: Floats
    sender: Ints
    """In the graph; -1 for a link within a site."""
    first: Ints
    """Where its choices begin, the most promising first."""
    choices: Ints
    # By choice.
    node: Ints
    rate: Floats
    route: Ints
    """Its position in the routes that were given; -1 within a site."""
    # The rest.
    movable: Ints
    sites: Ints
    """Those that a single move may open or close."""
    most_open: Floats
    least_load: float
    """A load under this is rounding."""


def whole_network(graph: DebrisGraph, routes: DebrisRoutes, prices: PathPrices) -> LinkNetwork:
    heaps = graph.facility_count + np.arange(len(graph.heaps))
    residue = graph.instance.technologies.residue[:, None]
    within = [(graph.options, residue, heaps), (graph.options, 1.0, graph.plants)]
    return LinkNetwork(**_nodes(graph), **_links(graph, routes, prices, within))


def fixed_design_network(graph: DebrisGraph, routes: DebrisRoutes, prices: PathPrices) -> LinkNetwork:
    """For a fixed design. It has no links from heaps: room in landfills is charged at its dual price instead."""
    nodes = _nodes(graph)
    arrival, departure = (np.nan_to_num(price, posinf=0.0) for price in prices)
    nodes["unit_cost"][graph.options] += np.outer(graph.instance.technologies.residue, departure[graph.heaps])
    nodes["unit_cost"][graph.landfills] = arrival[graph.landfills]
    nodes["fixed_cost"][graph.landfills] = nodes["minimum"][graph.landfills] = 0.0
    nodes["sites"] = nodes["sites"][:0]
    return LinkNetwork(**nodes, **_links(graph, routes, prices, []))


def choices_by_merit(network: LinkNetwork, merit: Floats | Flags) -> Ints:
    """For each link, the first of its choices that have the greatest merit."""
    runs = zip(network.first.tolist(), network.choices.tolist())
    return np.array([first + merit[first : first + count].argmax() for first, count in runs], dtype=np.int64)


def _nodes(graph: DebrisGraph) -> dict[str, Any]:
    others = len(graph.heaps) + len(graph.zones)
    count = graph.facility_count + others
    site, tier = np.arange(count), np.full(count, -1)
    site[: graph.facility_count] = graph.site
    for number, (facilities, _) in enumerate(graph.counted):
        tier[facilities] = number
    plain = {name: np.pad(getattr(graph, name), (0, others)) for name in ("fixed_cost", "unit_cost", "must_open")}
    return plain | {
        "supply": np.pad(graph.instance.amount, (count - len(graph.zones), 0)),
        "capacity": np.pad(capacity_for_search(graph.capacity), (0, others), constant_values=np.inf),
        "minimum": np.pad(minimum_for_search(graph.minimum), (0, others)),
        "site": site,
        "tier": tier,
        "sites": np.flatnonzero(tier >= 0),
        "most_open": np.array([limit for _, limit in graph.counted]),
        "least_load": SUM_ROUNDING * float(graph.supply.sum()),
    }


def _sending_links(graph: DebrisGraph) -> tuple[Any, ...]:
    """The owner, share and sender of each."""
    heaps, zones = (
        graph.facility_count + np.arange(len(graph.heaps)),
        graph.facility_count + len(graph.heaps) + graph.zones,
    )
    return _columns(
        (zones, 1.0, graph.zones),
        (graph.collection, graph.stream_share[:, None], graph.streams),
        (heaps, RESIDUE_PIECES[:, None], graph.heaps),
    )


def _links(
    graph: DebrisGraph, routes: DebrisRoutes, prices: PathPrices, within: list[tuple[Any, Any, Any]]
) -> dict[str, Any]:
    """`within` has the owners, shares and ends of links that never move."""
    ranking = np.lexsort((routes.rate + prices.arrival[routes.receiver], routes.sender))
    routes = routes.only(ranking)
    owner, share, sender = _sending_links(graph)
    first, last = (np.searchsorted(routes.sender, sender, side) for side in ("left", "right"))
    passing = graph.passing.tocoo()
    inner_owner, inner_share, end = _columns((passing.col, passing.data, passing.row), *within)
    owner, share, sender, first, choices = _columns(
        (owner, share, sender, first, last - first),
        (inner_owner, inner_share, -1, len(routes.sender) + np.arange(len(end)), 1),
    )
    order = np.flatnonzero((share > 0) & (choices > 0))
    order = order[np.argsort(owner[order], kind="stable")]
    return {
        "links_from": np.searchsorted(
            owner[order], np.arange(graph.facility_count + len(graph.heaps) + len(graph.zones) + 1)
        ),
        "owner": owner[order],
        "share": share[order],
        "sender": sender[order],
        "first": first[order],
        "choices": choices[order],
        "node": np.concatenate([routes.receiver, end]),
        "rate": np.pad(routes.rate, (0, len(end))),
        "route": np.pad(ranking, (0, len(end)), constant_values=-1),
        "movable": np.flatnonzero(choices[order] > 1),
    }


def _columns(*blocks: tuple[Any, ...]) -> tuple[Any, ...]:
    """Each block is broadcast, and then they are joined field by field."""
    flat = [[part.ravel() for part in np.broadcast_arrays(*block)] for block in blocks]
    return tuple(np.concatenate(parts) for parts in zip(*flat))
