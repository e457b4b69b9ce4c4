"""A bar chart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from milpwaste.reports.bars import Bars
from milpwaste.reports.drawing import COLOURS, INK
from milpwaste.reports.figures.captions import add_legend
from milpwaste.reports.phrases import printable


def draw_bars(bars: Bars, axes: Axes) -> None:
    rows, lanes = np.arange(len(bars.categories)), 1 if bars.is_stacked else len(bars.series)
    height, ends = 0.75 / lanes, np.zeros((2, len(rows)))
    offsets = (np.arange(len(bars.series)) % lanes - (lanes - 1) / 2) * height
    handles = {}
    for at, (name, values) in enumerate(bars.series.items()):
        lengths = np.array([value or 0.0 for value in values])
        left = np.where(lengths < 0, ends[0], ends[1]) * bars.is_stacked
        drawn = axes.barh(rows + offsets[at], lengths, height, left, color=COLOURS[at % len(COLOURS)])
        if any(value is not None for value in values):
            handles[name] = drawn
        ends += [np.minimum(lengths, 0), np.maximum(lengths, 0)]
    for row, at, end, words in bars.labels():
        axes.annotate(words, (end, row + offsets[at]), (3, 0), textcoords="offset points", va="center", size=8)
    axes.set_yticks(rows, [printable(name) for name in bars.categories], parse_math=False)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.margins(x=0.2)
    axes.set_xlim(1.05 * ends[0].min(initial=0), None if ends.any() else 1)
    axes.locator_params(axis="x", nbins=6 if np.abs(ends).max(initial=0) < 1e6 else 4)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_xlabel(bars.axis, size=9)
    axes.set_title(printable(bars.title), loc="left", size=11, weight="bold", color=INK, parse_math=False)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    add_legend(axes, handles)
