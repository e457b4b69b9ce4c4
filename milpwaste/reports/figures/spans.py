"""Charts that run along a scale: bars with a start and an end, and lines over time."""

import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from milpwaste.reports.bars import Spans, Trends
from milpwaste.reports.drawing import COLOURS, INK
from milpwaste.reports.figures.captions import add_legend
from milpwaste.reports.phrases import printable

NAME_LETTERS = 40


def draw_spans(chart: Spans, axes: Axes) -> None:
    handles = {}
    for kind, colour, spans in chart.by_kind():
        rows, starts, ends, *_ = zip(*spans)
        lengths = [end - start for start, end in zip(starts, ends)]
        handles[kind] = axes.barh(rows, lengths, 0.76, starts, color=colour, edgecolor="white", linewidth=0.6)
        for span, bar in zip(spans, handles[kind]):
            look: dict[str, Any] = {
                "va": "center",
                "size": 7,
                "color": INK,
                "parse_math": False,
                "in_layout": False,
                "clip_on": True,
            }
            words = axes.annotate(printable(span.words), span[1::-1], (3, 0), textcoords="offset points", **look)
            words.set_clip_path(bar)
    for row, remark in enumerate(chart.remarks):
        axes.annotate(
            remark.replace("; ", "\n"), (chart.length, row), (4, 0), "data", "offset points", va="center", size=7
        )
    names = [textwrap.fill(printable(name), NAME_LETTERS, max_lines=2) for name in chart.rows]
    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines["bottom"].set_visible(bool(chart.ticks))
    _scale(chart.ticks, chart.length, axes)
    add_legend(axes, handles, is_below=bool(chart.remarks))


def draw_trends(chart: Trends, axes: Axes) -> None:
    lines = {}
    for at, (name, points) in enumerate(chart.series.items()):
        style = "--" if at >= len(COLOURS) else "-"
        look: dict[str, Any] = {"color": COLOURS[at % len(COLOURS)], "marker": "o", "markersize": 3, "clip_on": False}
        lines[name] = axes.plot(*zip(*points), style, **look)[0]
    axes.set_ylim(0, 104)
    axes.set_ylabel(chart.up, size=9)
    axes.grid(axis="y", color="#EEF1F4")
    _scale(chart.ticks, chart.length, axes)
    add_legend(axes, lines)


def _scale(ticks: Mapping[float, str], length: float, axes: Axes) -> None:
    names = [printable(name[:24]) for name in ticks.values()]
    axes.set_xticks(list(ticks), names, parse_math=False, rotation=90 * (sum(map(len, names)) > 40))
    axes.set_xlim(0, length)
    axes.grid(axis="x", color="#C5CDD4")
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
