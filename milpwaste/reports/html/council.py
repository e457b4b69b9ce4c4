"""The pages for a council: of one plan, and of today's plan against the best. The solver's matters come last."""

from collections.abc import Iterator, Mapping

from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.checking.timeline import timeline_in
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.reports import result_sheets
from milpwaste.reports.council import tables
from milpwaste.reports.council.decision import Decision, assumptions, decision
from milpwaste.reports.council.terms import Terms, with_rounded_sums
from milpwaste.reports.drawing import Drawing
from milpwaste.reports.html import result_charts
from milpwaste.reports.html.charts import Chart, bar_chart
from milpwaste.reports.html.map import map_chart
from milpwaste.reports.html.pages import PagePart, page
from milpwaste.reports.html.sankey import sankey_chart
from milpwaste.reports.html.spans import any_chart
from milpwaste.reports.periods.charts import time_charts
from milpwaste.reports.periods.choices import Shown
from milpwaste.reports.periods.graph import check_result_period, graphs_of
from milpwaste.reports.periods.tables import mean_flows_sheet, timeline_sheets
from milpwaste.reports.phrases import headline, money, percent, start_note
from milpwaste.reports.savings import Saving, study_sheets
from milpwaste.reports.sheets import cut

DETAIL_ROWS = 1000
"""Of a table that is folded away. The workbook has the rest."""
MOST_BREACHES = 12


def result_page(result: Result, shown: Shown) -> str:
    """It opens on the period named, or else on the last."""
    check_result_period(result, shown.period)
    drawings = _drawings(result, shown)
    parts = [PagePart(charts=[_titled(map_chart(each), each) for each in drawings if each.position])]
    if result.accounts:
        parts.append(_tables(result, tables.towns_sheet(result), tables.sites_sheet(result)))
    elif result.plan:
        parts.append(PagePart(sheets=[result_sheets.sites_sheet(drawings[0].graph)]))
    if result.plan:
        parts += [*_small_print(result), _details(result, drawings)]
    return _page(result.instance, decision(result), [*parts, _solver_part(result)], result, shown)


def saving_page(saving: Saving, shown: Shown) -> str:
    today, best, plans = saving.today, saving.best, saving.two_plans
    check_result_period(today, shown.period)
    parts = []
    if breaches := saving.breaches:
        note = "Its cost is not like for like: waste that is not collected, or has no route, costs nothing here."
        more = [f"And {len(breaches) - MOST_BREACHES:,} more."] * (len(breaches) > MOST_BREACHES)
        parts.append(PagePart("The rules that today's plan breaks", note, [*breaches[:MOST_BREACHES], *more], "alert"))
    sides = {"Today": today, "The best plan": best} if plans else {"Today": today}
    parts.append(PagePart(kind="pair" if plans else "", charts=list(_maps_side_by_side(sides, shown))))
    if plans is None:
        parts += [_tables(today, tables.towns_sheet(today), tables.sites_sheet(today)), *_small_print(today)]
        opening = Decision(f"There is no best plan to compare with. {decision(best).lead}", best.messages)
    else:
        parts += [_tables(best, plans.towns_sheet(), plans.sites_sheet()), *_small_print(best)]
        parts += [PagePart("The plans in detail", charts=[*map(bar_chart, saving.charts())])] if saving.charts() else []
        opening = plans.decision()
    return _page(saving.title, opening, [*parts, _solver_part(best)], today, shown)


def _maps_side_by_side(sides: Mapping[str, Result], shown: Shown) -> Iterator[Chart]:
    for graphs in zip(*map(graphs_of, sides.values())):
        # Shapes and colours go by these two, and must mean the same on both maps.
        tiers = list(dict.fromkeys(tier for graph in reversed(graphs) for tier in graph.tiers))
        materials = list(dict.fromkeys(material for graph in reversed(graphs) for material in graph.materials))
        for title, graph in zip(sides, graphs):
            graph.tiers, graph.materials = tiers, materials
            if (drawing := Drawing(graph, shown.basemap)).position:
                yield _titled(map_chart(drawing)._replace(title=title), drawing)


def _page(title: str, opening: Decision, parts: list[PagePart], result: Result, shown: Shown) -> str:
    timeline = timeline_in(result.details)
    periods = timeline.periods if timeline and timeline.has_several_periods else []
    return page(title, opening, parts, periods, shown.period)


def _drawings(result: Result, shown: Shown) -> list[Drawing]:
    return [Drawing(graph, shown.basemap) for graph in graphs_of(result)]


def _titled(chart: Chart, drawing: Drawing) -> Chart:
    period = drawing.graph.period
    return chart._replace(title=f"{chart.title}, in {period}", period=period) if period else chart


def _tables(result: Result, *sheets: Sheet) -> PagePart:
    return PagePart(sheets=[Terms(result).units.label(with_rounded_sums(sheet)) for sheet in sheets])


def _small_print(result: Result) -> Iterator[PagePart]:
    yield PagePart("Assumptions", lines=assumptions(result))
    if warnings := result.warnings if result.accounts else result.messages:  # an older result does not part them
        yield PagePart("Warnings", lines=warnings, kind="warnings")


def _details(result: Result, drawings: list[Drawing]) -> PagePart:
    charts, graph = [result_charts.cost_chart(result)], drawings[0].graph
    for each in (each for each in drawings if each.graph.links):
        charts += [_titled(chart, each) for chart in (sankey_chart(each), *result_charts.load_charts(each.graph))]
    if timeline := timeline_in(result.details):
        charts += map(any_chart, time_charts(timeline, result.units).values())
        sheets = [*timeline_sheets(timeline), mean_flows_sheet(result)]
    elif graph.scenarios:
        charts += [result_charts.scenario_chart(graph)] if graph.links else []
        sheets = [result_sheets.sites_sheet(graph), result_sheets.expected_flows_sheet(graph)]
    else:
        sheets = [result_sheets.flows_sheet(result)]
    shown = [result.units.label(cut(sheet, DETAIL_ROWS)) for sheet in (*study_sheets(result), *sheets)]
    return PagePart("The plan in detail", kind="detail", charts=charts, sheets=shown)


def _solver_part(result: Result) -> PagePart:
    method = f"The {result.model} model, method {result.method}, seed {result.seed}, {result.seconds:.1f} s."
    rows = [*_proof(result), *result_sheets.details(result.details)]
    return PagePart(
        "How the answer was found",
        " ".join(filter(None, ["This part is for the analyst.", headline(result), method, start_note(result)])),
        lines=[each for each in result.messages if each not in result.warnings] if result.accounts else (),
        kind="detail",
        charts=[result_charts.progress_chart(result)] if result.plan and result.history else [],
        sheets=[Sheet("The solver's figures", [Field("Item"), Field("Value", 2)], rows)],
    )


def _proof(result: Result) -> Iterator[tuple[str, str]]:
    yield "Status", result.status
    if result.objective is None:
        return
    yield (
        "Cost on the sample shown" if cost_estimate(result.model, result.details) else "Cost",
        money(result.cost or 0.0, result.units),
    )
    if "own_objective" in result.details:
        yield "Your objective", money(result.objective)
    yield "Bound", "not proven" if result.bound is None else money(result.bound)
    yield "Gap", "not proven" if result.gap_percent is None else percent(result.gap_percent)
