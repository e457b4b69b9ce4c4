"""A group of places that has more waste than all the facilities within its reach can take: a minimum cut."""

from collections.abc import Iterator, Sequence

import numpy as np

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.core.tolerance import ROUNDING
from milpwaste.core.wording import figure, listing

UNITS = 2**30
"""The whole amount, in the whole numbers that flow algorithms are exact on."""
MOST_EDGES = 300_000
MOST_GROUPS = 5


def bottlenecks(
    ids: Sequence[str], amount: Floats, reaches: Flags, facilities: Sequence[str], capacity: Floats, what: str = "waste"
) -> Iterator[str]:
    """`reaches` is by place and facility. `obstacles.py` reports places with no route, and a total shortfall."""
    places = np.flatnonzero((amount > 0) & reaches.any(axis=1))
    used = np.asarray(reaches[places].any(axis=0))
    if reaches[places][:, used].all() and used[capacity > 0].all():
        return
    total = amount[places].sum()
    patterns, kind = np.unique(reaches[places], axis=0, return_inverse=True)  # places with the same reach act as one
    supply = np.floor(np.bincount(kind, amount[places]) / total * UNITS) if total else np.zeros(0)
    room = np.ceil(np.minimum(capacity, total) / total * UNITS) if total else capacity
    if not total or patterns.sum() > MOST_EDGES or _all_fits(supply, patterns, room):
        return
    for group in _stuck_groups(supply, patterns, room)[:MOST_GROUPS]:
        members, reached = places[np.isin(kind, group)], np.asarray(patterns[group].any(axis=0))
        need, most = amount[members].sum(), capacity[reached].sum()
        if need > most * (1 + ROUNDING) and (len(members) < len(places) or not reached[capacity > 0].all()):
            yield (
                f"{listing((ids[at] for at in members), 12)} {'has' if len(members) == 1 else 'have'} {figure(need)} t "
                f"of {what}, and only {listing((facilities[at] for at in flagged(reached)), 12)} within reach, "
                f"with room for {figure(most)} t: {figure(need - most)} t short."
            )


def _all_fits(supply: Floats, reaches: Flags, room: Floats) -> bool:
    """Most instances pass, and should not wait for networkx."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    (place, facility), count = np.nonzero(reaches), len(supply)
    source, sink = count + len(room), count + len(room) + 1
    tails = np.concatenate([np.full(count, source), place, count + np.arange(len(room))])
    heads = np.concatenate([np.arange(count), count + facility, np.full(len(room), sink)])
    limits = np.concatenate([supply, supply[place], room]).astype(np.int32)
    graph = csr_array((limits, (tails.astype(np.int32), heads.astype(np.int32))), shape=(sink + 1, sink + 1))
    return bool(maximum_flow(graph, source, sink).flow_value == supply.sum())


def _stuck_groups(supply: Floats, reaches: Flags, room: Floats) -> list[list[int]]:
    """The places on the near side of the cut, in groups that share no facility."""
    import networkx as nx

    # The edges run against the waste, because networkx keeps the side of the cut that has its last node smallest.
    graph = nx.DiGraph()
    graph.add_edges_from(("room", -1 - at, {"capacity": int(limit)}) for at, limit in enumerate(room))
    graph.add_edges_from((-1 - facility, place) for place, facility in np.argwhere(reaches).tolist())
    graph.add_edges_from((at, "waste", {"capacity": int(limit)}) for at, limit in enumerate(supply))
    _, (_, stuck) = nx.minimum_cut(graph, "room", "waste")
    parts = nx.weakly_connected_components(graph.subgraph(stuck - {"waste"}))
    return sorted(filter(None, (sorted(node for node in part if node >= 0) for part in parts)))
