"""Where each part of a map goes, and how it looks. The page and the figures both draw this."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from milpwaste.io.containers.maps.outlines import Outlines
from milpwaste.reports.basemap.window import Window, across_the_date_line
from milpwaste.reports.plan_graph import Key, Link, PlaceNode, PlanGraph

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#444444")
"""Okabe and Ito's, which stay apart under each kind of colour blindness. Past the last, lines are dashed."""
INK, SOURCE_GREY, IDLE_GREY = "#1B2733", "#7D8791", "#98A2AC"
SHAPES = (
    "square",
    "triangle",
    "diamond",
    "hexagon",
    "star",
    "cross",
    "triangle-down",
    "pentagon",
    "x",
    "triangle-left",
)
"""Tiers differ by shape, so that colour is left to the materials."""
WIDTH_CLASSES, BEND = 6, 0.11
APART = 0.032
"""Between places that share a site, as a share of the map's width or height."""

SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
"""Where a name may stand beside its place, across and up. The earlier read better."""

LEADS = (14, 24, 36, 52, 72, 96, 128, 170, 230)
"""In pixels: how far from its place an open facility's name may stand, at the end of a line, for want of room."""
BEARINGS = 24
"""How many directions such a line may take."""
MOST_SOURCES_NAMED = 60
"""With more sources in view than this, their names would hide the map."""

Point = tuple[float, float]


class MarkerGroup(NamedTuple):
    """The places of one tier that look alike."""

    tier: str
    shape: str
    colour: str
    is_used: bool
    is_source: bool
    nodes: list[PlaceNode]
    points: list[Point]
    sizes: list[float]


class LineGroup(NamedTuple):
    """The links of one leg and material that are about as heavy."""

    tiers: tuple[str, str]
    material: str
    width: float
    links: list[Link]
    paths: list[list[Point]]


class Drawing:
    def __init__(self, graph: PlanGraph, basemap: Outlines | None = None) -> None:
        self.graph, self.basemap = graph, basemap
        self.axes, self.position = _positions(graph)
        """The names of the coordinates; None for a diagram of tiers."""
        self.true_position = dict(self.position)
        """Before places that share a spot are moved apart."""
        points = np.array(list(self.position.values()))
        self.window = Window.around(points, self.axes[0] == "lon") if self.axes else None
        self.aspect = self.window.aspect if self.window else 1.0
        self._scale = min(1.0, max(0.35, (60 / max(1, len(self.position))) ** 0.25))
        self.shared_sites = self._shared_sites() if self.window else []
        self._namesakes = self._first_namesakes(self.window) if self.window else {}
        if self.window:
            self._move_apart(self.window.extent)

    def _is_in_use(self, key: Key) -> bool:
        node = self.graph.nodes[key]
        return bool(key[0] == self.graph.tiers[0] or node.openings or node.received)

    def _shared_sites(self) -> list[list[Key]]:
        """The facilities in use that would hide each other."""
        sites = defaultdict(list)
        for key, point in self.position.items():
            if key[0] != self.graph.tiers[0] and self._is_in_use(key):
                sites[point].append(key)
        return [keys for keys in sites.values() if len(keys) > 1]

    def _move_apart(self, extent: float) -> None:
        """Places that share a site stand in a small ring around it."""
        for keys in self.shared_sites:
            (east, north), turn = self.position[keys[0]], 2 * math.pi / len(keys)
            radius = APART * self._scale**0.7 * extent / (2 * math.sin(turn / 2))
            for at, key in enumerate(keys):
                across, up = -radius * math.cos(at * turn), radius * math.sin(at * turn)
                self.position[key] = east + across, north + up / self.aspect

    def _first_namesakes(self, window: Window) -> dict[Key, Key]:
        spots = {key: (east, north * window.aspect) for key, (east, north) in self.position.items()}
        namesakes = defaultdict(list)
        firsts: dict[Key, Key] = {}
        for key, spot in spots.items():
            namesakes[key[1]].append(key)
            near = (each for each in namesakes[key[1]] if math.dist(spot, spots[each]) <= APART * window.extent)
            firsts[key] = firsts.get(first := next(near), first)
        return firsts

    def named_with(self, key: Key) -> Key:
        """The same for places that share one name on the map: those with the same id, in about the same spot."""
        return self._namesakes.get(key, key)

    def colour(self, material: str) -> str:
        return COLOURS[self.graph.materials.index(material) % len(COLOURS)]

    def is_dashed(self, material: str) -> bool:
        return self.graph.materials.index(material) >= len(COLOURS)

    def marks(self) -> Iterator[MarkerGroup]:
        """In the order of drawing: what the plan does not use, sources, then the rest."""
        groups = defaultdict(list)
        for key in self.position:
            groups[self._is_in_use(key), self.graph.tiers.index(key[0])].append(self.graph.nodes[key])
        for (is_used, rank), nodes in sorted(groups.items(), key=lambda group: group[0]):
            points = [self.position[node.place[:2]] for node in nodes]
            if rank == 0:
                most = max(node.sent + node.received for node in nodes) or 1.0
                look, sizes = (
                    ("circle", SOURCE_GREY),
                    [4 + 10 * math.sqrt((node.sent + node.received) / most) for node in nodes],
                )
            else:
                is_bare_site = self.graph.technologies and not is_used
                look = ("circle" if is_bare_site else SHAPES[(rank - 1) % len(SHAPES)], INK if is_used else IDLE_GREY)
                sizes = [(13 if is_used else 8) * self._scale**-0.3] * len(nodes)
            sizes = [size * self._scale for size in sizes]
            yield MarkerGroup(self.graph.tiers[rank], *look, is_used, rank == 0, nodes, points, sizes)

    def strokes(self) -> Iterator[LineGroup]:
        """The heaviest first, so that the light ones stay visible."""
        links = self.graph.links
        most, seen = max((link.amount.mean for link in links), default=1.0), Counter[frozenset[Key]]()
        groups: dict[tuple[int, tuple[str, str], str], list[tuple[Link, list[Point]]]] = defaultdict(list)
        for link in links:
            ends = frozenset(link[:2])
            weight = min(WIDTH_CLASSES - 1, int(WIDTH_CLASSES * math.sqrt(link.amount.mean / most)))
            path = self._path(self.position[link.origin], self.position[link.destination], seen[ends])
            groups[-weight, (link.origin[0], link.destination[0]), link.material].append((link, path))
            seen[ends] += 1
        for (weight, tiers, material), members in sorted(groups.items(), key=lambda group: group[0][0]):
            width = (1.1 - 0.9 * weight) * self._scale**0.7
            yield LineGroup(tiers, material, width, [link for link, _ in members], [path for _, path in members])

    def sides(self, key: Key) -> list[tuple[int, int]]:
        """For a place's name, those clear of its own links first."""
        if self.axes is None and key[0] == self.graph.tiers[0]:
            return [(-1, 0)]
        away = np.array(self._neighbours[key][:40]).reshape(-1, 2) - self.position[key]
        bearings = np.arctan2(away[:, 1] * self.aspect, away[:, 0])[away.any(axis=1)]
        turns = bearings - np.array([[math.atan2(up, across)] for across, up in SIDES])
        crossed = (np.cos(turns) > np.array([[0.85 if up == 0 else 0.4] for _, up in SIDES])).sum(axis=1)
        return [SIDES[at] for at in np.argsort(crossed, kind="stable")]

    @cached_property
    def _neighbours(self) -> defaultdict[Key, list[Point]]:
        found = defaultdict(list)
        for origin, destination, _, _ in self.graph.links:
            found[origin].append(self.position[destination])
            found[destination].append(self.position[origin])
        return found

    def _path(self, start: Point, end: Point, earlier: int) -> list[Point]:
        """Links between the same places bend to alternate sides, so that each can be seen."""
        if not earlier:
            return [start, end]
        bend = BEND * ((earlier + 1) // 2) * (-1) ** earlier / (1 + earlier / 8)
        across, up = end[0] - start[0], end[1] - start[1]
        side = (-up * self.aspect * bend, across / self.aspect * bend) if self.axes else (0.0, 0.25 * bend)
        return [
            (start[0] + t * across + 2 * t * (1 - t) * side[0], start[1] + t * up + 2 * t * (1 - t) * side[1])
            for t in np.linspace(0, 1, 9).tolist()
        ]


def _positions(graph: PlanGraph) -> tuple[tuple[str, str] | None, dict[Key, Point]]:
    """By coordinates, if every place that takes part has them."""
    needed = {key for link in graph.links for key in link[:2]}
    for axes in (("lon", "lat"), ("x", "y")):
        given = {key: tuple(getattr(node.place, axis) for axis in axes) for key, node in graph.nodes.items()}
        found = {key: (east, north) for key, (east, north) in given.items() if None not in (east, north)}
        if found and needed <= found.keys():
            return axes, _across_the_date_line(found) if axes[0] == "lon" else found
    return None, _columns(graph)


def _across_the_date_line(points: dict[Key, Point]) -> dict[Key, Point]:
    return dict(zip(points, map(tuple, across_the_date_line(np.array(list(points.values()))).tolist())))


def _columns(graph: PlanGraph) -> dict[Key, Point]:
    """A column a tier. Each place stands near those that it sends to, so that few links cross."""
    heights: dict[Key, float] = {}
    outgoing = defaultdict(list)
    for link in graph.links:
        outgoing[link.origin].append(link)
    for tier in reversed(graph.tiers):
        members = [key for key, node in graph.nodes.items() if key[0] == tier and (node.is_used or not graph.links)]
        members.sort(key=lambda key: -_mean_height(outgoing[key], heights))
        heights |= {key: 1 - (rank + 0.5) / len(members) for rank, key in enumerate(members)}
    if any(link.destination[0] == graph.tiers[0] for link in graph.links):  # what returns passes under the middle
        ends = (graph.tiers[0], graph.tiers[-1])
        heights = {key: 0.62 * height if key[0] in ends else 0.62 + 0.38 * height for key, height in heights.items()}
    return {key: (float(graph.tiers.index(key[0])), heights[key]) for key in graph.nodes if key in heights}


def _mean_height(links: Sequence[Link], heights: dict[Key, float]) -> float:
    known = [link for link in links if link.destination in heights]
    weight = sum(link.amount.mean for link in known)
    return sum(link.amount.mean * heights[link.destination] for link in known) / weight if weight else 0.0
