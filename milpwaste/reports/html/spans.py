"""The charts of a page that run along a scale: bars with a start and an end, and lines over time."""

import textwrap
from collections.abc import Mapping
from typing import Any

from milpwaste.reports.bars import Bars, Spans, Trends
from milpwaste.reports.drawing import COLOURS, INK
from milpwaste.reports.html.charts import ROW_PIXELS, Chart, bar_chart, category_axis, labels_beside, safe

MOST_ROWS_UNSCROLLED, NAME_LETTERS = 40, 58


def any_chart(chart: Bars | Spans | Trends) -> Chart:
    if isinstance(chart, Bars):
        return bar_chart(chart)
    return span_chart(chart) if isinstance(chart, Spans) else trend_chart(chart)


def span_chart(chart: Spans) -> Chart:
    traces: list[dict[str, Any]] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": kind,
            "base": [span.start for span in spans],
            "x": [span.end - span.start for span in spans],
            "y": [span.row for span in spans],
            "width": 0.76,
            "marker": {"color": colour, "line": {"color": "white", "width": 1}},
            "text": [safe(span.words) for span in spans],
            "textposition": "inside",
            "insidetextanchor": "start",
            "textangle": 0,
            "textfont": {"color": INK},
            "hovertext": [f"{safe(chart.rows[span.row])}<br>{kind} {safe(span.words)}" for span in spans],
            "hoverinfo": "text",
        }
        for kind, colour, spans in chart.by_kind()
    ]
    rows, remarks = range(len(chart.remarks)), [safe(each) for each in chart.remarks]
    traces.append(labels_beside([chart.length for _ in rows], list(rows), remarks))
    names = [textwrap.wrap(name, NAME_LETTERS, max_lines=2) for name in chart.rows]
    layout = {
        "barmode": "overlay",
        "height": 80 + (ROW_PIXELS + 10 * (max(map(len, names)) - 1)) * len(names),
        "margin": {"l": 10, "r": 20 + 7 * max(map(len, chart.remarks), default=0), "t": 50, "b": 10},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top", "traceorder": "normal"},
        "xaxis": {**_scale(chart.ticks, chart.length), "side": "top"},
        "yaxis": {**category_axis(chart.rows), "ticktext": ["<br>".join(map(safe, lines)) for lines in names]},
    }
    return Chart(chart.title, traces, layout, chart.note, kind="long" if len(names) > MOST_ROWS_UNSCROLLED else "plain")


def trend_chart(chart: Trends) -> Chart:
    traces = [
        {
            "mode": "lines+markers",
            "name": safe(name[:60]),
            "x": [x for x, _ in points],
            "y": [y for _, y in points],
            "line": {"color": COLOURS[at % len(COLOURS)], "dash": "dash" if at >= len(COLOURS) else "solid"},
            "hovertext": [f"{safe(name)}: {y:.0f}{chart.up}" for _, y in points],
            "hoverinfo": "text",
            "cliponaxis": False,
        }
        for at, (name, points) in enumerate(chart.series.items())
    ]
    up = {"title": {"text": chart.up}, "range": [-3, 104]}
    layout = {"height": 340, "showlegend": True, "xaxis": _scale(chart.ticks, chart.length), "yaxis": up}
    return Chart(chart.title, traces, layout, chart.note)


def _scale(ticks: Mapping[float, str], length: float) -> dict[str, Any]:
    marks = {"tickvals": list(ticks), "ticktext": [safe(name[:24]) for name in ticks.values()], "visible": bool(ticks)}
    return {**marks, "range": [0, length], "zeroline": False, "gridcolor": "#C5CDD4"}
