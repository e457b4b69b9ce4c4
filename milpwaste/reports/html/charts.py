"""What the charts of a page share, and its bar charts."""

import html
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from milpwaste.reports.bars import Bars, Curves
from milpwaste.reports.drawing import COLOURS, INK
from milpwaste.reports.phrases import printable

Trace = dict[str, Any]
ROW_PIXELS = 26


class Switch(NamedTuple):
    """Shows or hides the traces that list its key under `meta.needs`."""

    key: str
    label: str
    symbol: str
    colour: str


class Chart(NamedTuple):
    title: str
    traces: list[Trace]
    layout: dict[str, Any]
    note: str = ""
    switches: Sequence[Sequence[Switch]] = ()
    kind: str = "plain"
    """A `map` pans, zooms and places its own labels. On a phone, the others scroll sideways unless `narrow`."""
    period: str | None = None
    """It is shown while this period is chosen."""
    backdrops: Mapping[str, Any] = {}
    """What lies under a map, by a name. A page stores it once for all its maps."""


def safe(words: str) -> str:
    """Plotly reads tags in any text, and fills in what looks like a template."""
    return html.escape(printable(words), quote=False).replace("%{", "&#37;{")


def category_axis(names: Sequence[str]) -> dict[str, Any]:
    """Numbered rows with names on them: as categories, 007 would be 7 and namesakes would merge."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [safe(name[:60]) for name in names]}
    return {**ticks, "range": [len(names) - 0.5, -0.5], "showgrid": False, "zeroline": False, "ticklabelstandoff": 8}


def labels_beside(x: Sequence[float], y: Sequence[float], words: Sequence[str]) -> Trace:
    """At the right of these points, even past the chart's edge."""
    look = {"textposition": "middle right", "textfont": {"color": INK}, "cliponaxis": False, "showlegend": False}
    return {"mode": "text", "x": x, "y": y, "text": [f"\xa0{each}" for each in words], "hoverinfo": "skip", **look}


def bar_chart(bars: Bars) -> Chart:
    lanes = 1 if bars.is_stacked else len(bars.series)
    height = 0.72 / lanes
    offsets = [(at % lanes - (lanes - 1) / 2) * height for at in range(len(bars.series))]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": safe(name),
            "x": list(values),
            "y": [row + offsets[at] for row in range(len(values))],
            "width": height,
            "showlegend": any(value is not None for value in values),
            "marker": {"color": COLOURS[at % len(COLOURS)], "line": {"color": "white", "width": 1}},
            "hovertext": [f"{safe(name)}: {value or 0:,.{bars.decimals}f}" for value in values],
            "hoverinfo": "text",
        }
        for at, (name, values) in enumerate(bars.series.items())
    ]
    has_negatives = any((value or 0) < 0 for values in bars.series.values() for value in values)
    layout = {
        "barmode": "relative" if bars.is_stacked else "overlay",
        "height": 110 + (ROW_PIXELS + 10 * lanes - 6) * len(bars.categories),
        "margin": {"l": 10, "r": 90, "t": 10, "b": 10},
        "showlegend": len(traces) > 1,
        "xaxis": {"title": {"text": safe(bars.axis)}, "rangemode": "tozero" if has_negatives else "nonnegative"},
        "yaxis": category_axis(bars.categories),
    }
    rows, lanes_of, ends, words = zip(*bars.labels() or [(0, 0, 0.0, "")])
    labels = labels_beside(ends, [row + offsets[at] for row, at in zip(rows, lanes_of)], words)
    return Chart(bars.title, [*traces, labels], layout, bars.note)


def step_chart(curves: Curves) -> Chart:
    dashes = ("solid", "dash", "dashdot", "dot")  # curves often lie on each other
    traces = [
        {
            "mode": "lines",
            "name": safe(name),
            "x": [x for x, _ in steps],
            "y": [y for _, y in steps],
            "line": {"shape": "hv", "color": COLOURS[at % len(COLOURS)], "dash": dashes[at % len(dashes)]},
        }
        for at, (name, steps) in enumerate(curves.extended().items())
    ]
    layout = {
        "height": 340,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "showlegend": True,
        "xaxis": {"title": {"text": safe(curves.across)}, "type": "log"},
        "yaxis": {"title": {"text": safe(curves.up)}, "rangemode": "tozero", "range": curves.span},
    }
    return Chart(curves.title, traces, layout, curves.note)
