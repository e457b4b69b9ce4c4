"""The roads of an OpenStreetMap file, as straight segments between its nodes."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.errors import InputError
from milpwaste.io.containers.maps.features import geo_library
from milpwaste.io.distances.metrics import EARTH_RADIUS_KM
from milpwaste.io.streets.truck import Truck, has_roadside

CREDIT = "The roads are © OpenStreetMap contributors (openstreetmap.org/copyright), under the licence ODbL."
UNITS_IN_A_DEGREE = 10_000_000
WAYS_BETWEEN_REPORTS = 2000

OnProgress = Callable[[str, int, int | None], None]
"""Takes the step's name, how much of it is done, and of how much if that is known."""


@dataclass(frozen=True)
class Streets:
    nodes: Floats
    """Each as `in_space` gives it."""
    starts: Ints
    ends: Ints
    """The nodes of each segment. Those of a way follow each other, in a direction that may be driven."""
    km: Floats
    is_two_way: Flags
    has_roadside: Flags


def in_space(degrees: Floats) -> Floats:
    """From lat and lon to km from the centre of the Earth. Over a street's length, a chord is as long as its arc."""
    lat, lon = np.radians(degrees).T
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_KM * directions)


def read_streets(path: Path, truck: Truck, progress: OnProgress) -> Streets:
    cells, ways, barriers = array("q"), [], []  # the id, y and x of each node of each way, in one row
    progress("Reading roads", 0, None)
    for entity in _roads_and_barriers(path):
        tags = dict(entity.tags)
        if entity.is_node():
            barriers += [] if truck.passes(tags) else [entity.id]
            continue
        forward, backward = truck.directions(tags)
        if forward or backward:
            nodes = [(node.ref, (at := node.location).y, at.x) for node in entity.nodes]
            cells.extend(cell for node in (nodes if forward else reversed(nodes)) for cell in node)
            ways.append((len(nodes), forward and backward, has_roadside(tags)))
            if len(ways) % WAYS_BETWEEN_REPORTS == 0:
                progress("Reading roads", len(ways), None)
    streets = _segments(np.array(cells).reshape(-1, 3), np.array(ways, dtype=np.int64).reshape(-1, 3), barriers)
    if not len(streets.km):
        raise InputError(f"{path}: it has no road that a truck of {truck.weight:g} t and {truck.height:g} m may use.")
    return streets


def _roads_and_barriers(path: Path) -> Iterator[Any]:
    osmium = geo_library("osmium", path, "reading OpenStreetMap")
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    node, way, having = osmium.osm.NODE, osmium.osm.WAY, osmium.filter.KeyFilter
    try:
        # An absolute path, because osmium would download a name that looks like an address.
        reader = osmium.FileProcessor(path.absolute(), node | way).with_locations()
        yield from reader.with_filter(having("barrier").enable_for(node)).with_filter(
            having("highway", "route").enable_for(way)
        )
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path}: it cannot be read as an OpenStreetMap extract (.osm.pbf or .osm). Is it whole? ({error})"
        ) from None


def _segments(nodes: Ints, ways: Ints, barriers: list[int]) -> Streets:
    """A way is cut at a barrier, and where the extract lacks its nodes."""
    ids, degrees = nodes[:, 0], nodes[:, 1:] / UNITS_IN_A_DEGREE
    way = np.repeat(np.arange(len(ways)), ways[:, 0])
    is_usable = (np.abs(degrees) <= (90, 180)).all(axis=1) & ~np.isin(ids, barriers)
    firsts = np.flatnonzero((way[:-1] == way[1:]) & is_usable[:-1] & is_usable[1:] & (ids[:-1] != ids[1:]))
    _, once, numbers = np.unique(ids, return_index=True, return_inverse=True)
    located, starts, ends = in_space(degrees[once]), numbers[firsts], numbers[firsts + 1]
    is_two_way, has_side = ways[way[firsts], 1:].astype(np.bool_).T
    return Streets(located, starts, ends, np.linalg.norm(located[starts] - located[ends], axis=1), is_two_way, has_side)
