"""Pages and notebook summaries, from their parts."""

import base64
import gzip
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import jinja2

from milpwaste.core.checking.timeline import timeline_in
from milpwaste.core.instance import Instance
from milpwaste.core.result import Result
from milpwaste.core.sheets import Sheet
from milpwaste.reports import result_sheets as tables
from milpwaste.reports.council.decision import Decision
from milpwaste.reports.html.charts import Chart, bar_chart, step_chart
from milpwaste.reports.html.front import front_chart
from milpwaste.reports.overview import overview
from milpwaste.reports.periods.tables import brief_sheets, plants_sheet
from milpwaste.reports.phrases import summary_sentence
from milpwaste.reports.plan_graph import PlanGraph
from milpwaste.reports.savings import study_sheets
from milpwaste.reports.sheets import Report, cut

PAGE_ROWS, NOTEBOOK_ROWS = 6000, 30
MOST_BYTES = 5_900_000
"""A larger page holds Plotly compressed. That saves 3 MB, but its charts then need a browser of 2023 or later."""


class PagePart(NamedTuple):
    """It shows its sentences, then its charts, then its tables."""

    title: str = ""
    note: str = ""
    lines: Sequence[str] = ()
    kind: str = ""
    """A `pair` sets charts side by side, and `detail` folds tables away. `alert` and `warnings` colour the lines."""
    charts: Sequence[Chart] = ()
    sheets: Sequence[Sheet] = ()


def page(
    title: str,
    opening: Decision,
    parts: Sequence[PagePart],
    periods: Sequence[str | None] = (),
    period: str | None = None,
) -> str:
    """It opens on the period named, or else on the last."""
    from plotly.offline import get_plotlyjs

    charts = [chart for part in parts for chart in part.charts]
    render = partial(
        _templates().get_template("page.html").render,
        title=title,
        opening=opening,
        parts=[part._replace(sheets=[cut(sheet, PAGE_ROWS) for sheet in part.sheets]) for part in parts],
        figures=[{"traces": chart.traces, "layout": chart.layout, "kind": chart.kind} for chart in charts],
        backdrops={name: each for chart in charts for name, each in chart.backdrops.items()},
        periods=periods,
        chosen=period or (periods[-1] if periods else None),
    )
    plotly = get_plotlyjs() if charts else ""
    if len((text := render(plotly=plotly)).encode()) <= MOST_BYTES:
        return text
    return render(packed_plotly=base64.b64encode(gzip.compress(plotly.encode(), 6, mtime=0)).decode())


def report_page(report: Report) -> str:
    charts = [*map(bar_chart, report.charts()), *map(step_chart, report.step_charts())]
    charts = [front_chart(front), *charts] if (front := report.front()) else charts
    return page(report.title, Decision(report.lead), [PagePart(charts=charts, sheets=report.all_sheets())])


def result_summary(result: Result) -> str:
    if result.plan and (timeline := timeline_in(result.details)):
        sheets = [plants_sheet(result.plan.openings, timeline), tables.costs_sheet(result), *brief_sheets(timeline)]
    else:
        sheets = [tables.sites_sheet(PlanGraph(result)), tables.costs_sheet(result)] if result.plan else []
    labelled = [*map(result.units.label, (*sheets, *study_sheets(result)))]
    return _summary(result.instance, summary_sentence(result), labelled, result.messages)


def instance_summary(instance: Instance) -> str:
    lead = f"The {instance.model} model: {instance.schema.summary[0].lower()}{instance.schema.summary[1:]}"
    return _summary(instance.name, lead, overview(instance), instance.warnings)


def report_summary(report: Report) -> str:
    return _summary(report.title, report.lead, report.sheets, ())


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("milpwaste.reports.html")
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates


def _summary(title: str, lead: str, sheets: Sequence[Sheet], notes: Sequence[str]) -> str:
    shown = [cut(sheet, NOTEBOOK_ROWS) for sheet in sheets]
    return _templates().get_template("summary.html").render(title=title, lead=lead, sheets=shown, notes=notes)
