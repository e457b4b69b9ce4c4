"""Names on a map, where they cover neither each other nor an open site."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.wording import listing
from milpwaste.reports.drawing import BEARINGS, INK, LEADS, MOST_SOURCES_NAMED, Drawing, MarkerGroup, Point
from milpwaste.reports.phrases import printable
from milpwaste.reports.plan_graph import Key

POINTS_A_PIXEL = 0.68
CLEARING = 2.5
"""In points. A name that is nearer than this to another site would seem to be its name."""
MANY_SITES = 30
"""More than this get smaller letters."""
_TURNS = np.linspace(0, 2 * np.pi, BEARINGS, endpoint=False)
_ALL_AROUND = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])


class _Spot(NamedTuple):
    key: Key
    point: Point
    radius: float
    """In points."""
    weight: float


def place_labels(axes: Axes, groups: Sequence[MarkerGroup], drawing: Drawing) -> None:
    """Open sites choose first, the busiest before the rest. A source's name that finds no room is left out."""
    figure: Any = axes.figure.figure  # the whole one, if this is a part
    figure.draw_without_rendering()  # settles the layout, and with it where the points fall
    sites, sources = (_spots(groups, drawing, is_source) for is_source in (False, True))
    sources = sources if len(sources) <= MOST_SOURCES_NAMED else {}
    room = _Room(axes, drawing, sites, sources)
    look = {"size": 7.5 if len(sites) <= MANY_SITES else 6.2, "weight": "bold", "color": INK}
    crowded = [name for name, spots in sites.items() if not room.put_beside(spots, look)]
    if lost := [name[1] for name in crowded if not room.put_further(sites[name], look)]:
        logging.getLogger("milpwaste").warning(
            f"The map has no room for the names of {listing(lost, 3)}. In an .html page you can zoom in on them."
        )
    for name, spots in sources.items():
        if name not in sites:
            room.put_beside(spots, {"size": 7, "color": "#4A5560"})


def _spots(groups: Sequence[MarkerGroup], drawing: Drawing, is_source: bool) -> dict[Key, list[_Spot]]:
    """By the name that they share, the busiest first."""
    spots = [
        _Spot(node.place[:2], point, 0.36 * size, node.received + node.sent)
        for marks in groups
        if marks.is_used and marks.is_source == is_source
        for node, point, size in zip(marks.nodes, marks.points, marks.sizes)
    ]
    named: dict[Key, list[_Spot]] = {}
    for spot in sorted(spots, key=lambda spot: -spot.weight):
        named.setdefault(drawing.named_with(spot.key), []).append(spot)
    return named


class _Room:
    """What is still free on a map. Lengths are in points, and a box is its left, bottom, right and top."""

    def __init__(
        self, axes: Axes, drawing: Drawing, sites: dict[Key, list[_Spot]], sources: dict[Key, list[_Spot]]
    ) -> None:
        self._axes, self._drawing, self._dots = axes, drawing, axes.figure.dpi / 72
        self._frame = self._box(axes.get_window_extent()) + np.array([1, 1, -1, -1])
        self._sites = np.array([self._around(spot) for spots in sites.values() for spot in spots]).reshape(-1, 4)
        self._taken = [self._around(spot) for spots in sources.values() for spot in spots]
        self._taken += [self._box(artist.get_window_extent()) for artist in axes.artists]
        self._names: list[Floats] = []

    def put_beside(self, spots: list[_Spot], look: dict[str, Any]) -> bool:
        label = self._label(spots[0], look)
        for spot in spots:
            sides = np.array(self._drawing.sides(spot.key), dtype=float)
            boxes = self._boxes(label, spot, sides, spot.radius + 2.5)
            others = self._sites[~_overlap(self._sites, [np.tile(self._at(spot), 2)])]
            is_free = self._is_free(boxes) & ~_overlap(boxes, others + CLEARING * np.array([-1, -1, 1, 1]))
            if is_free.any():
                self._put(label, spot, boxes[is_free.argmax()])
                return True
        label.remove()
        return False

    def put_further(self, spots: list[_Spot], look: dict[str, Any]) -> bool:
        """At the end of the shortest line that reaches a free spot; if possible, one that crosses no name."""
        spot, label = spots[0], self._label(spots[0], look)
        leads = [spot.radius + POINTS_A_PIXEL * lead for lead in LEADS]
        boxes = np.concatenate([self._boxes(label, spot, _ALL_AROUND, lead) for lead in leads])
        if not len(boxes := boxes[self._is_free(boxes)]):
            label.remove()
            return False
        lines = np.clip(self._at(spot), boxes[:, :2], boxes[:, 2:]) - self._at(spot)
        along = [np.tile(self._at(spot) + share * lines, 2) for share in np.linspace(0.1, 0.9, 9)]
        crosses = np.any([_overlap(points, self._names) for points in along], axis=0)
        best = int(np.argmin(np.hypot(*lines.T) * (1 + crosses)))
        line = {"arrowstyle": "-", "color": INK, "linewidth": 0.5, "shrinkA": 0, "shrinkB": spot.radius / 2}
        self._axes.annotate("", spot.point, tuple(lines[best]), textcoords="offset points", arrowprops=line, zorder=4)
        self._taken += [points[best] for points in along]
        self._put(label, spot, boxes[best])
        return True

    def _label(self, spot: _Spot, look: dict[str, Any]) -> Any:
        ground = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}
        style = {"ha": "center", "va": "center", "bbox": ground, "parse_math": False, "in_layout": False, **look}
        name = printable(spot.key[1])[:40]
        return self._axes.annotate(name, spot.point, (0, 0), textcoords="offset points", zorder=5, **style)

    def _boxes(self, label: Any, spot: _Spot, directions: Floats, reach: float) -> Floats:
        half = label.get_window_extent().size / self._dots / 2
        steps = reach * directions / np.hypot(*directions.T)[:, None]
        middles = self._at(spot) + steps + half * np.clip(2 * directions, -1, 1)
        return np.hstack([middles - half, middles + half])

    def _is_free(self, boxes: Floats) -> Flags:
        is_inside = (boxes[:, :2] >= self._frame[:2]).all(axis=1) & (boxes[:, 2:] <= self._frame[2:]).all(axis=1)
        is_free: Flags = is_inside & ~_overlap(boxes, [*self._sites, *self._taken, *self._names])
        return is_free

    def _put(self, label: Any, spot: _Spot, box: Floats) -> None:
        label.xy, label.xyann = spot.point, tuple((box[:2] + box[2:]) / 2 - self._at(spot))
        self._names.append(box + np.array([-1.5, -0.5, 1.5, 0.5]))

    def _at(self, spot: _Spot) -> Floats:
        return np.asarray(self._axes.transData.transform(spot.point) / self._dots)

    def _around(self, spot: _Spot) -> Floats:
        return np.concatenate([self._at(spot) - 0.9 * spot.radius, self._at(spot) + 0.9 * spot.radius])

    def _box(self, extent: Bbox) -> Floats:
        return np.array([edge / self._dots for edge in extent.extents])


def _overlap(boxes: Floats, others: Floats | list[Floats]) -> Flags:
    """For each box, whether it meets any of the others."""
    those = np.reshape(others, (1, -1, 4))
    meet = (boxes[:, None, :2] < those[..., 2:]) & (boxes[:, None, 2:] > those[..., :2])
    return np.asarray(np.any(np.all(meet, axis=2), axis=1))
