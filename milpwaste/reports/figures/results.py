"""The figures of a result, by the names that a user asks for."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes

from milpwaste.core.checking.timeline import timeline_in
from milpwaste.core.result import Result
from milpwaste.core.wording import listing
from milpwaste.errors import InputError
from milpwaste.io.containers.maps.outlines import Outlines
from milpwaste.reports import bands
from milpwaste.reports.bars import Bars, Spans
from milpwaste.reports.basemap.own import BasemapSource, read_basemap
from milpwaste.reports.drawing import Drawing
from milpwaste.reports.figures.bars import draw_bars
from milpwaste.reports.figures.captions import add_title
from milpwaste.reports.figures.maps import WIDTH, draw_map, figure_size
from milpwaste.reports.figures.sankey import draw_sankey
from milpwaste.reports.figures.spans import draw_spans, draw_trends
from milpwaste.reports.periods.charts import TimeChart, time_charts
from milpwaste.reports.periods.choices import check_chart
from milpwaste.reports.periods.graph import graph_of
from milpwaste.reports.phrases import flows_note

NOTE_LETTERS = 68
"""A chart's axes are narrower than its figure."""


class Panel(NamedTuple):
    height: float
    """In inches."""
    draw: Callable[[Axes], None]


def plot(result: Result, axes: Axes | None, period: str | None, chart: str, basemap: BasemapSource) -> Axes:
    shown = panel(result, period, chart, read_basemap(basemap, result.places))
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=(WIDTH, shown.height), layout="constrained")[1]
    shown.draw(axes)
    return axes


def panel(result: Result, period: str | None, name: str, basemap: Outlines | None = None) -> Panel:
    """With no plan, any chart is the map, which says so."""
    check_chart(name)
    drawing, timeline = Drawing(graph_of(result, period), basemap), timeline_in(result.details)
    if name == "map" or result.plan is None:
        return Panel(figure_size(drawing)[1], partial(draw_map, result, drawing))
    if name == "sankey" and drawing.graph.links:
        tallest = max(map(len, bands.Bands(drawing.graph).columns()))
        return Panel(max(4.5, 1.5 + 0.42 * tallest), partial(_draw_sankey, drawing))
    charts = time_charts(timeline, result.units) if timeline else {}
    if name not in charts:
        others = ["map", *["sankey"] * bool(drawing.graph.links), *charts]
        raise InputError(f"This plan has nothing to show in the chart '{name}'. It has {listing(others, 12)}.")
    return Panel(_height(charts[name]), partial(_draw_chart, charts[name]))


def _draw_sankey(drawing: Drawing, axes: Axes) -> None:
    draw_sankey(drawing, axes)
    add_title(axes, bands.TITLE, flows_note(drawing.graph.period, drawing.graph.scenarios, drawing.graph.units))


def _height(chart: TimeChart) -> float:
    if isinstance(chart, Spans):
        return min(1.4 + (0.34 if chart.remarks else 0.22) * len(chart.rows), 40)
    return max(2.7, 1.7 + 0.28 * len(chart.categories)) if isinstance(chart, Bars) else 3.6


def _draw_chart(chart: TimeChart, axes: Axes) -> None:
    if isinstance(chart, Bars):
        draw_bars(chart, axes)
    elif isinstance(chart, Spans):
        draw_spans(chart, axes)
    else:
        draw_trends(chart, axes)
    add_title(axes, chart.title, chart.note, NOTE_LETTERS)
