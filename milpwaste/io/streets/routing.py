"""The shortest drives between the points where places join the roads."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.io.distances.roads import road_graph, shortest_paths
from milpwaste.io.streets.extract import OnProgress, Streets
from milpwaste.io.streets.joining import Joins

AT_NODE_KM = 0.001
"""A place that joins this near to a node joins at the node, and so may leave by any of its roads."""


class _Stretches(NamedTuple):
    starts: Ints
    ends: Ints
    km: Floats
    is_two_way: Flags


def driven(streets: Streets, joins: Joins, origins: Ints, destinations: Ints, progress: OnProgress) -> Floats:
    """The km from each origin to each destination, which are positions in `joins`. Infinity is no route."""
    stops, approaches = _stops(streets, joins)
    starts, ends, km, is_two_way = _Stretches._make(
        map(np.concatenate, zip(_between_junctions(streets, joins), approaches))
    )
    used, numbers = np.unique(np.concatenate([starts, ends]), return_inverse=True)
    graph = road_graph(numbers[: len(km)], numbers[len(km) :], km, is_two_way, len(used))
    stops = np.searchsorted(used, stops)

    def report(done: int, total: int) -> None:
        progress("Finding routes", done, total)

    if len(origins) <= len(destinations):  # one search serves a whole row, or a whole column
        return shortest_paths(graph, stops[origins], stops[destinations], report)
    return shortest_paths(graph.T.tocsr(), stops[destinations], stops[origins], report).T


def _between_junctions(streets: Streets, joins: Joins) -> _Stretches:
    """Most nodes only give a road its bends. Without them, a search is several times as quick."""
    starts, ends, is_two_way = streets.starts, streets.ends, streets.is_two_way
    is_bend = np.bincount(np.concatenate([starts, ends])) == 2
    is_bend[starts[joins.segments]] = is_bend[ends[joins.segments]] = False
    goes_on = (starts[1:] == ends[:-1]) & is_bend[starts[1:]] & (is_two_way[1:] == is_two_way[:-1])
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    lasts = np.append(firsts[1:], len(starts)) - 1
    return _Stretches(starts[firsts], ends[lasts], np.add.reduceat(streets.km, firsts), is_two_way[firsts])


def _stops(streets: Streets, joins: Joins) -> tuple[Ints, _Stretches]:
    """The node of each place. One that is part of the way along a segment is new, with stretches to its neighbours."""
    stops, stretches = np.empty(len(joins.segments), dtype=np.int64), []
    for segment in np.unique(joins.segments):
        length, end, is_two_way = streets.km[segment], streets.ends[segment], streets.is_two_way[segment]
        node, reached, here = streets.starts[segment], 0.0, np.flatnonzero(joins.segments == segment)
        for place in here[np.argsort(joins.fractions[here])]:
            along = joins.fractions[place] * length
            if reached + AT_NODE_KM < along < length - AT_NODE_KM:
                stretches.append((node, len(streets.nodes) + place, along - reached, is_two_way))
                node, reached = len(streets.nodes) + place, along
            stops[place] = node if along < length - AT_NODE_KM else end
        stretches.append((node, end, length - reached, is_two_way))
    return stops, _Stretches._make(map(np.array, zip(*stretches)))
