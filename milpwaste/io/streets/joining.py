"""Where each place joins the roads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.io.distances.roads import road_graph
from milpwaste.io.streets.extract import Streets, in_space

SMALLEST_NETWORK_KM = 5
"""A piece with less road than this is a stray one, such as a yard behind a gate, unless it is the largest."""
NEARER_KM = 1
"""A place joins a smaller network, such as an island's, only if that is nearer by this much."""
MARK_KM, MARKS_TRIED = 0.1, 12
"""Segments are found by marks along them, so that a long one is not missed for want of a node nearby."""


class Joins(NamedTuple):
    """For each place."""

    segments: Ints
    fractions: Floats
    """How far along the segment, from 0 to 1."""
    gaps: Floats
    """The km from the place to there."""


def joined(degrees: Floats, streets: Streets) -> Joins:
    places = in_space(degrees)
    main, *others = _networks(streets)
    best = _nearest(places, streets, main)
    for network in others:
        if (best.gaps > NEARER_KM).any():
            other = _nearest(places, streets, network)
            is_nearer = other.gaps + NEARER_KM < best.gaps
            best = Joins._make(np.where(is_nearer, new, old) for new, old in zip(other, best))
    return best


def _networks(streets: Streets) -> Iterator[Ints]:
    """The segments of each piece in which a truck can get from anywhere to anywhere, the largest first."""
    from scipy.sparse.csgraph import connected_components

    graph = road_graph(streets.starts, streets.ends, streets.km, streets.is_two_way, len(streets.nodes))
    pieces = connected_components(graph, connection="strong")[1]
    inside = np.flatnonzero(pieces[streets.starts] == pieces[streets.ends])
    if not len(inside):  # one-way roads that never lead back
        yield np.arange(len(streets.km))
    piece_of = pieces[streets.starts[inside]]
    sizes = np.bincount(piece_of, streets.km[inside])
    for rank, piece in enumerate(np.argsort(-sizes, kind="stable")):
        if rank and sizes[piece] < SMALLEST_NETWORK_KM:
            return
        segments = inside[piece_of == piece]
        yield segments[streets.has_roadside[segments]] if streets.has_roadside[segments].any() else segments


def _nearest(places: Floats, streets: Streets, segments: Ints) -> Joins:
    from scipy.spatial import KDTree

    counts = (streets.km[segments] // MARK_KM).astype(np.int64) + 1
    marked = np.repeat(segments, counts)
    along = (np.arange(len(marked)) - np.repeat(counts.cumsum() - counts, counts) + 0.5) / np.repeat(counts, counts)
    starts = streets.nodes[streets.starts[marked]]
    spans = streets.nodes[streets.ends[marked]] - starts
    marks = KDTree(starts + along[:, None] * spans, balanced_tree=False)
    tried = marks.query(places, k=list(range(1, min(MARKS_TRIED, len(marked)) + 1)))[1]
    offsets, spans = places[:, None] - starts[tried], spans[tried]
    fractions = np.clip((offsets * spans).sum(axis=2) / np.maximum((spans**2).sum(axis=2), 1e-18), 0, 1)
    gaps = np.linalg.norm(offsets - fractions[..., None] * spans, axis=2)
    best = np.arange(len(places)), gaps.argmin(axis=1)
    return Joins(marked[tried[best]], fractions[best], gaps[best])
