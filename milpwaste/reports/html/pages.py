"""Pages and notebook summaries, from their parts."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2

from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.checking.timeline import timeline_in
from milpwaste.core.instance import Instance
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.io.containers.maps.outlines import Outlines
from milpwaste.reports import result_sheets as tables
from milpwaste.reports.drawing import Drawing
from milpwaste.reports.html import result_charts
from milpwaste.reports.html.charts import Chart, bar_chart, step_chart
from milpwaste.reports.html.front import front_chart
from milpwaste.reports.html.map import map_chart
from milpwaste.reports.html.sankey import sankey_chart
from milpwaste.reports.html.spans import any_chart
from milpwaste.reports.overview import overview
from milpwaste.reports.periods.charts import TIME_CHARTS
from milpwaste.reports.periods.graph import check_result_period, graphs_of
from milpwaste.reports.periods.tables import brief_sheets, mean_flows_sheet, plants_sheet, timeline_sheets
from milpwaste.reports.phrases import amount_words, money, percent, start_note, summary_sentence
from milpwaste.reports.plan_graph import PlanGraph
from milpwaste.reports.savings import study_sheets
from milpwaste.reports.sheets import Report, cut

PAGE_ROWS, NOTEBOOK_ROWS = 12_000, 30


def result_page(result: Result, period: str | None = None, basemap: Outlines | None = None) -> str:
    """It opens on the period named, or else on the last."""
    timeline, graphs = timeline_in(result.details), graphs_of(result)
    check_result_period(result, period)
    charts, sheets = [chart for graph in graphs for chart in _flow_charts(graph, basemap)], study_sheets(result)
    if timeline and result.plan:
        made = {name: any_chart(chart) for name, make in TIME_CHARTS.items() if (chart := make(timeline))}
        leading = [made.pop("timeline")] if "timeline" in made else []
        charts = [*leading, *charts, *made.values(), result_charts.cost_chart(result)]
        sheets += [plants_sheet(result.plan.openings, timeline), *timeline_sheets(timeline), mean_flows_sheet(result)]
    elif result.plan:
        graph = graphs[0]
        charts.append(result_charts.cost_chart(result))
        charts += [result_charts.scenario_chart(graph)] if graph.scenarios and graph.links else []
        flows = tables.expected_flows_sheet(graph) if graph.scenarios else tables.flows_sheet(result)
        sheets += [tables.sites_sheet(graph), flows]
    charts += [result_charts.progress_chart(result)] if result.plan and result.history else []
    if details := list(tables.details(result.details)):
        sheets.append(Sheet("More details", [Field("Item"), Field("Value", 2)], details))
    start = f" {start_note(result)}".rstrip()
    footer = f"The {result.model} model, method {result.method}, seed {result.seed}, {result.seconds:.1f} s.{start}"
    return _page(
        result.instance,
        summary_sentence(result),
        charts,
        sheets,
        facts=_facts(result),
        notes=result.messages,
        footer=footer,
        periods=timeline.periods if timeline and timeline.has_several_periods else [],
        chosen=period or graphs[-1].period,
    )


def _flow_charts(graph: PlanGraph, basemap: Outlines | None) -> list[Chart]:
    drawing = Drawing(graph, basemap)
    charts = [map_chart(drawing)] if drawing.position else []
    if graph.links:
        charts += [sankey_chart(drawing), *result_charts.load_charts(graph)]
    if graph.period:
        return [chart._replace(title=f"{chart.title}, in {graph.period}", period=graph.period) for chart in charts]
    return charts


def report_page(report: Report) -> str:
    charts = [*map(bar_chart, report.charts()), *map(step_chart, report.step_charts())]
    charts = [front_chart(front), *charts] if (front := report.front()) else charts
    return _page(report.title, report.lead, charts, report.all_sheets())


def result_summary(result: Result) -> str:
    if result.plan and (timeline := timeline_in(result.details)):
        sheets = [plants_sheet(result.plan.openings, timeline), tables.costs_sheet(result), *brief_sheets(timeline)]
    else:
        sheets = [tables.sites_sheet(PlanGraph(result)), tables.costs_sheet(result)] if result.plan else []
    return _summary(result.instance, summary_sentence(result), [*sheets, *study_sheets(result)], result.messages)


def instance_summary(instance: Instance) -> str:
    lead = f"The {instance.model} model: {instance.schema.summary[0].lower()}{instance.schema.summary[1:]}"
    return _summary(instance.name, lead, overview(instance), instance.warnings)


def report_summary(report: Report) -> str:
    return _summary(report.title, report.lead, report.sheets, ())


def _facts(result: Result) -> dict[str, str]:
    if result.plan is None or result.objective is None:
        return {}
    if (estimate := cost_estimate(result.model, result.details)) and estimate.cost:
        means = {"Expected cost, sampled": estimate.cost, "Lower bound, sampled": estimate.lower_bound}
        return {
            **{name: f"{mean.value:,.0f} ± {mean.margin:,.0f}" for name, mean in means.items() if mean},
            "Confidence": f"{estimate.confidence:.0%}",
            "Cost on the sample shown": money(result.objective),
        }
    bound = "not proven" if result.bound is None else money(result.bound)
    is_own = "own_objective" in result.details
    return {
        "Cost": money(result.cost or 0.0),
        **({"Emissions": amount_words(result.details["emissions"])} if result.details.get("emissions") else {}),
        **(
            {"Your objective": money(result.objective), "Its bound": bound}
            if is_own
            else {"No plan costs less than": bound}
        ),
        "Gap": "not proven" if result.gap_percent is None else percent(result.gap_percent),
        "Status": result.status,
    }


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("milpwaste.reports.html")
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)


def _page(title: str, lead: str, charts: Sequence[Chart], sheets: Sequence[Sheet], **more: Any) -> str:
    from plotly.offline import get_plotlyjs

    return (
        _templates()
        .get_template("page.html")
        .render(
            title=title,
            lead=lead,
            charts=charts,
            figures=[{"traces": chart.traces, "layout": chart.layout, "kind": chart.kind} for chart in charts],
            backdrops={name: each for chart in charts for name, each in chart.backdrops.items()},
            sheets=[cut(sheet, PAGE_ROWS) for sheet in sheets],
            plotly=get_plotlyjs() if charts else "",
            **more,
        )
    )


def _summary(title: str, lead: str, sheets: Sequence[Sheet], notes: Sequence[str]) -> str:
    shown = [cut(sheet, NOTEBOOK_ROWS) for sheet in sheets]
    return _templates().get_template("summary.html").render(title=title, lead=lead, sheets=shown, notes=notes)
