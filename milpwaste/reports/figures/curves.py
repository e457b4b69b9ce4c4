"""A chart of step curves."""

from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, StrMethodFormatter

from milpwaste.reports.bars import Curves
from milpwaste.reports.drawing import COLOURS, INK
from milpwaste.reports.phrases import printable

DASHES = ("-", "--", "-.", ":")
"""Curves often lie on each other, and a paper may be printed in grey."""


def draw_curves(curves: Curves, axes: Axes) -> None:
    lines = [
        axes.step(
            [x for x, _ in steps],
            [y for _, y in steps],
            where="post",
            color=COLOURS[at % len(COLOURS)],
            ls=DASHES[at % 4],
        )[0]
        for at, steps in enumerate(curves.extended().values())
    ]
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))
    if curves.span:
        axes.set_ylim(curves.span)
    axes.set_xlabel(curves.across, size=9)
    axes.set_ylabel(curves.up, size=9)
    axes.set_title(printable(curves.title), loc="left", size=11, weight="bold", color=INK, parse_math=False)
    axes.tick_params(labelsize=8, which="both")
    axes.spines[["top", "right"]].set_visible(False)
    names = [printable(name) for name in curves.series]
    legend = axes.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    for text in legend.get_texts():
        text.set_parse_math(False)
