"""A bar chart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from milpwaste.reports.bars import Bars
from milpwaste.reports.drawing import COLOURS, INK
from milpwaste.reports.phrases import printable


def draw_bars(bars: Bars, axes: Axes) -> None:
    rows, lanes = np.arange(len(bars.categories)), 1 if bars.is_stacked else len(bars.series)
    height, ends = 0.75 / lanes, np.zeros((2, len(rows)))
    offsets = (np.arange(len(bars.series)) % lanes - (lanes - 1) / 2) * height
    for at, (name, values) in enumerate(bars.series.items()):
        lengths = np.array([value or 0.0 for value in values])
        left = np.where(lengths < 0, ends[0], ends[1]) * bars.is_stacked
        axes.barh(rows + offsets[at], lengths, height, left, color=COLOURS[at % len(COLOURS)], label=name)
        ends += [np.minimum(lengths, 0), np.maximum(lengths, 0)]
    for row, at, end, words in bars.labels():
        axes.annotate(words, (end, row + offsets[at]), (3, 0), textcoords="offset points", va="center", size=8)
    axes.set_yticks(rows, [printable(name) for name in bars.categories], parse_math=False)
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.set_xlim(None if ends[0].any() else 0, None if ends.any() else 1)
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_xlabel(bars.axis, size=9)
    axes.set_title(printable(bars.title), loc="left", size=11, weight="bold", color=INK, parse_math=False)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
