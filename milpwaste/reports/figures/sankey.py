"""A Sankey diagram. A band that skips a column keeps a place in it, so that it runs behind no box."""

import textwrap
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from milpwaste.reports.bands import Band, Bands, SankeyBox
from milpwaste.reports.drawing import INK, Drawing
from milpwaste.reports.figures.captions import add_legend
from milpwaste.reports.phrases import printable, readable_name

BOX_WIDTH, GAP, NAME_LETTERS = 0.014, 0.075, 24
"""The first is a share of the width, and the second a share of the fullest column's amount."""
SWEEPS = 4

Stop = SankeyBox | tuple[Band, int]
"""A box, or the place of a band in a column that it passes through."""


class SankeyLayout:
    def __init__(self, bands: Bands) -> None:
        self.columns: list[list[Stop]] = [list(column) for column in bands.columns()]
        self.column_of: dict[Stop, int] = {box: at for at, column in enumerate(self.columns) for box in column}
        self.heights: dict[Stop, float] = dict(bands.boxes.items())
        self.pieces: list[tuple[Stop, Stop, str, float]] = []
        for band, amount in bands.amounts.items():
            passes = [(band, at) for at in range(self.column_of[band[0]] + 1, self.column_of[band[1]])]
            for stop in passes:
                self.columns[stop[1]].append(stop)
                self.column_of[stop], self.heights[stop] = stop[1], amount
            stops: list[Stop] = [band[0], *passes, band[1]]
            self.pieces += [(start, end, band[2], amount) for start, end in pairwise(stops)]
        self._gap = GAP * max(sum(map(self.heights.__getitem__, column)) for column in self.columns)
        self.tops: dict[Stop, float] = {}
        for column in self.columns:
            self._stack(column)
        for column in (self.columns[::-1] + self.columns) * SWEEPS:
            self._stack(sorted(column, key=self._neighbours_middle))

    def left(self, stop: Stop) -> float:
        return self.column_of[stop] / max(1, len(self.columns) - 1)

    def middle(self, stop: Stop) -> float:
        return self.tops[stop] + self.heights[stop] / 2

    def _neighbours_middle(self, stop: Stop) -> float:
        """Sorting by it leaves few bands that cross."""
        joined = [piece for piece in self.pieces if stop in piece[:2]]
        middles = [self.middle(end if start == stop else start) for start, end, _, _ in joined]
        return float(np.average(middles, weights=[piece[3] for piece in joined]))

    def _stack(self, column: list[Stop]) -> None:
        """Around the middle, with room for a name at each box."""
        bottom, tops = 0.0, []
        for stop in column:
            room = self._gap / 2 if isinstance(stop, SankeyBox) else 0.0
            tops.append(bottom + room)
            bottom += self.heights[stop] + 2 * room
        self.tops |= {stop: top - bottom / 2 for stop, top in zip(column, tops)}


def draw_sankey(drawing: Drawing, axes: Axes) -> None:
    bands = Bands(drawing.graph)
    layout = SankeyLayout(bands)
    _draw_bands(layout, drawing, axes)
    for box, amount in bands.boxes.items():
        left = layout.left(box)
        axes.add_patch(Rectangle((left, layout.tops[box]), BOX_WIDTH, amount, color=bands.colour(box), linewidth=0.4))
        name = textwrap.fill(printable(bands.label(box)), NAME_LETTERS)
        look: dict[str, Any] = {"va": "center", "size": 7, "color": INK, "parse_math": False}
        axes.annotate(name, (left + BOX_WIDTH, layout.middle(box)), (3, 0), "data", "offset points", **look)
    axes.margins(0.01)
    axes.invert_yaxis()
    axes.set_axis_off()
    materials = drawing.graph.moved_materials
    add_legend(axes, {readable_name(each): Patch(color=drawing.colour(each), alpha=0.4) for each in materials}, True)


def _draw_bands(layout: SankeyLayout, drawing: Drawing, axes: Axes) -> None:
    along = np.linspace(0, 1, 30)
    eased = along**2 * (3 - 2 * along)
    leaving, arriving = dict(layout.tops), dict(layout.tops)
    for start, end, material, amount in sorted(layout.pieces, key=lambda piece: sum(map(layout.middle, piece[:2]))):
        left, right = (layout.left(stop) + BOX_WIDTH / 2 for stop in (start, end))
        tops = leaving[start] + eased * (arriving[end] - leaving[start])
        look: dict[str, Any] = {"color": drawing.colour(material), "alpha": 0.4, "linewidth": 0}
        axes.fill_between(left + along * (right - left), tops, tops + amount, **look)
        leaving[start] += amount
        arriving[end] += amount
