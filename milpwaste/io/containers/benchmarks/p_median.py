"""The layouts of p-median problems, in which every place is a source and a site that costs nothing to open.

The sets ask for exactly p sites. As one more site never costs more, `max_sites` gives the same optimum.
"""

import math

import numpy as np

from milpwaste.core.arrays import Floats, Ints, flagged
from milpwaste.core.schema import Column
from milpwaste.core.wording import counted
from milpwaste.errors import InputError
from milpwaste.io.containers.benchmarks.facility_location import ONE_CAPACITY
from milpwaste.io.containers.benchmarks.layout import Draft, Layout
from milpwaste.io.distances.metrics import euclidean
from milpwaste.io.limits import MOST_ROUTES, refuse_over

WHOLE_DISTANCES = Column("whole_distances", "flag", "Each distance is cut to a whole number.")
_NODE = Column("node", "whole", "", low=1)
_COORDINATE = Column("coordinate", "number", "", low=-math.inf)


def _graph(draft: Draft, edges: Ints) -> None:
    stream, (nodes, _, _) = draft.stream, draft.counts
    _limit_sites(draft)
    ends, lengths = stream.read(edges[:, :2], _NODE), stream.read(edges[:, 2])
    stream.findings.faults.extend(
        f"{stream.where(at)}: there is no node {stream.words[at]}, as the file starts by counting {nodes}."
        for at in edges[:, :2][ends > nodes].tolist()
    )
    stream.findings.raise_faults()
    pairs = ends.astype(np.int64)
    _refuse_parts(draft, pairs - 1, nodes)
    kept = sorted({frozenset(pair): at for at, pair in enumerate(pairs.tolist())}.values())  # the last one holds
    starts, stops = (list(map(str, column)) for column in pairs[kept].T.tolist())
    header = np.zeros(nodes, dtype=np.int64)
    draft.add_places("sources", header, amount=np.ones(nodes))
    draft.add_places("sites", header, fixed_cost=np.zeros(nodes))
    draft.add("roads", edges[kept, 0], {"from": starts, "to": stops, "distance": lengths[kept]})


def _refuse_parts(draft: Draft, pairs: Ints, nodes: int) -> None:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(nodes, nodes))
    part = connected_components(graph, directed=False)[1]
    is_main = part == np.bincount(part).argmax()
    if apart := flagged(~is_main):
        raise InputError(
            f"{draft.stream.path}: the graph is not connected. No path leads from node {is_main.argmax() + 1} to "
            f"{counted(len(apart), 'node')}, such as node {apart[0] + 1}. Is an edge missing?"
        )


def _points(draft: Draft, places: Ints) -> None:
    stream = draft.stream
    _limit_sites(draft)
    points = stream.read(places[:, :2], _COORDINATE)
    capacity, amount = draft.capacities(places[:, 2]), stream.read(places[:, 3])
    stream.findings.raise_faults()
    cost = euclidean(points, points)
    if _has_whole_distances(draft, points, places[:, 2]):
        cost = np.floor(cost + 1e-9)  # a root may fall a hair short of a whole number
    amount, capacity = _without_empty_sources(draft, places[:, 3], amount, capacity)
    x, y = points.T
    draft.add_places("sources", places[:, 0], x=x, y=y, amount=amount)
    draft.add_places("sites", places[:, 0], x=x, y=y, capacity=capacity, fixed_cost=np.zeros(len(places)))
    draft.add_costs(np.broadcast_to(places[:, :1], cost.shape), cost)


def _has_whole_distances(draft: Draft, points: Floats, capacities: Ints) -> bool:
    """Osman and Christofides' optima are for such distances. Their places lie on a grid to 100, and hold 120 each."""
    if (given := draft.options.get(WHOLE_DISTANCES.name)) is not None:
        return bool(given)
    stream = draft.stream
    is_named = stream.path.name.lower().startswith(("cpmp", "pmedcap"))
    holds_120 = all(stream.words[at] == "120" for at in capacities.tolist())  # in the file, whatever --set says
    is_theirs = bool(np.isin(points, np.arange(101)).all()) and (is_named or holds_120)
    if is_theirs:
        stream.findings.warnings.append(
            f"{stream.path} looks like one of Osman and Christofides' files, so distances are cut to whole numbers, "
            "as for their optima. To keep the fractions, give --set whole_distances=no."
        )
    elif is_named:
        stream.findings.warnings.append(
            f"{stream.path} is named like Osman and Christofides' files, but its places are not like theirs, so "
            "distances keep their fractions. To cut them to whole numbers, give --set whole_distances=yes."
        )
    return is_theirs


def _without_empty_sources(draft: Draft, positions: Ints, amount: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """The set charges a place its distance even if its amount is 0, whereas we would not collect from it."""
    if not (empty := flagged(amount == 0)):
        return amount, capacity
    trace = 0.01 / len(empty)  # together they are less than 1, so whole amounts fit exactly where they did
    draft.stream.findings.warnings.append(
        f"{draft.stream.where(positions[empty[0]])}: the amount is 0 at {counted(len(empty), 'place')}. So that each "
        f"still needs a site and pays its distance, it is read as {trace:.2g}, and every capacity as 0.01 more."
    )
    return np.where(amount == 0, trace, amount), capacity + 0.01


def _limit_sites(draft: Draft) -> None:
    stream, (places, *_, medians) = draft.stream, draft.counts
    refuse_over(MOST_ROUTES, places**2, "routes", stream.path)
    if medians > places:
        raise InputError(f"{stream.where(len(draft.counts) - 1)}: {medians} medians cannot be chosen from {places}.")
    draft.settings |= {"single_source": True, "max_sites": float(medians)}


PMED = Layout("collection", ("nodes", "edges", "medians"), lambda nodes, edges, p: [(edges, 3)], _graph)
CPMP = Layout("collection", ("places", "medians"), lambda n, p: [(n, 4)], _points, (ONE_CAPACITY, WHOLE_DISTANCES))
