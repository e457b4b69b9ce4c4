"""A timeline as tables, for the terminal, a notebook, a page and a workbook."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from milpwaste.core.checking.timeline import TargetValue, Timeline
from milpwaste.core.plan import Opening
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.reports.bars import decimals_for
from milpwaste.reports.periods.graph import graphs_of
from milpwaste.reports.periods.words import COST_NOTE, HAUL_NOTE, limit_words, sentence_case, span_words, value_words

Row = dict[str, Any]


def brief_sheets(timeline: Timeline) -> list[Sheet]:
    """What a screen has room for, after the plants and the cost."""
    periods = [periods_sheet(timeline, with_parts=False)] if timeline.has_several_periods else []
    ends = {each[:2]: each for each in timeline.filling}
    sheets = [*periods, filling_sheet(timeline._replace(filling=list(ends.values()))), _targets_in_words(timeline)]
    return [sheet for sheet in sheets if sheet.rows]


def timeline_sheets(timeline: Timeline, for_spreadsheet: bool = False) -> list[Sheet]:
    sheets = [technologies_sheet(timeline), filling_sheet(timeline)]
    if timeline.has_several_periods:
        sheets[:1] = [periods_sheet(timeline), sheets[0], *[technologies_sheet(timeline, True)] * for_spreadsheet]
    sheets.append(_targets_in_numbers(timeline) if for_spreadsheet else _targets_in_words(timeline))
    return [sheet for sheet in sheets if sheet.rows]


def plants_sheet(openings: Sequence[Opening], timeline: Timeline | None = None) -> Sheet:
    """Each plant once. Without a timeline, it is not known which are new."""
    runs = {run[:3]: run for run in timeline.schedule} if timeline else {}
    periods: dict[Any, list[Opening]] = {key: [] for key in runs}
    for each in openings:
        periods.setdefault((each.id, each.option, each.size), []).append(each)
    rows: list[Row] = []
    for key, own in periods.items():
        load, capacity = max(each.peak_load or 0.0 for each in own), own[0].capacity
        rows.append(
            dict(zip(("site", "technology", "size"), key))
            | {"open": span_words(own[0].period, own[-1].period), "load": load, "capacity": capacity}
            | {"used": 100 * load / capacity if capacity else None}
            | ({"origin": runs[key].origin, "investment": runs[key].investment or None} if key in runs else {})
        )
    varies = any(each.period or each.load != each.peak_load for each in openings)
    fields = _texts("technology", "site", "size") | {"open": Field("Periods"), "origin": Field("Is")}
    fields |= _numbers(rows, investment="Investment", load="Peak load" if varies else "Load", capacity="Capacity")
    note = "Peak load is the most that a plant receives in any year." if varies else ""
    return _sheet("Plants", fields | {"used": Field("Used %", 0)}, rows, note)


def loads_sheet(result: Result) -> Sheet:
    """A row for each plant and period. `milpwaste check` reads this table back."""
    tables = {each.id: each.table for each in (result.plan.openings if result.plan else ())}
    rows = [
        {**load.site._asdict(), **load.amount._asdict(), "table": tables[load.site.id], "option": load.site.table}
        | {"size": load.site.size, "period": load.site.period, "used": load.share and 100 * load.share}
        for graph in graphs_of(result)
        for load in graph.loads()
    ]
    spread = {"low": "Least", "high": "Most"} if result.scenarios else {}
    fields = _texts("table", "id", "option", "size", "period") | _numbers(
        rows, mean="Load", **spread, capacity="Capacity"
    )
    note = "Loads are for a year." + " Load is the mean over the scenarios." * bool(result.scenarios)
    return _sheet("Sites", fields | {"used": Field("Used %", 0)}, rows, note)


def mean_flows_sheet(result: Result) -> Sheet:
    rows = [
        {"period": graph.period, "from": graph.end_name(link.origin), "to": graph.end_name(link.destination)}
        | {"material": link.material, **link.amount._asdict()}
        for graph in graphs_of(result)
        for link in graph.links
    ]
    spread = {"low": "Least", "high": "Most"} if result.scenarios else {}
    fields = _texts("period", "from", "to", "material") | _numbers(rows, mean="Amount", **spread)
    note = "Amounts are for a year." + " Amount is the mean over the scenarios." * bool(result.scenarios)
    return _sheet("Expected flows" if result.scenarios else "Flows", fields, rows, note)


def periods_sheet(timeline: Timeline, with_parts: bool = True) -> Sheet:
    rows = [
        {**each._asdict(), **each.costs, "cost": sum(each.costs.values()), "yearly": each.emissions / each.years}
        for each in timeline.by_period
    ]
    fields = _texts("period") | {"years": Field("Years", 0)} | _numbers(rows, **_parts(timeline) if with_parts else {})
    fields |= _numbers(rows, cost="Cost", investment="Investment", emissions="Emissions")
    fields |= {} if with_parts else _numbers(rows, yearly="Emissions a year")
    return _sheet("By period", fields, rows, f"{COST_NOTE} Investment is the whole price of what is built.")


def technologies_sheet(timeline: Timeline, by_period: bool = False) -> Sheet:
    sums: dict[tuple[str, str | None], Row] = defaultdict(lambda: defaultdict(float))
    for each in timeline.by_technology:
        totals = {"cost": sum(each.costs.values()), "investment": each.investment, "emissions": each.emissions}
        for name, value in {**each.costs, **totals}.items():
            sums[each.technology, each.period if by_period else None][name] += value
    rows = [{"technology": technology, "period": period, **row} for (technology, period), row in sums.items()]
    numbers = _numbers(rows, **_parts(timeline), cost="Cost", investment="Investment", emissions="Emissions")
    title = "By technology and period" if by_period else "By technology"
    return _sheet(title, _texts("technology", "period") | numbers, rows, HAUL_NOTE)


def filling_sheet(timeline: Timeline) -> Sheet:
    rows = [
        {**each._asdict(), "full": 100 * each.most_filled / each.total_capacity if each.total_capacity else None}
        for each in timeline.filling
    ]
    most = {"most_filled": "At most"} if timeline.probabilities else {}
    fields = _texts("technology", "site", "size") | {"period": Field("After")}
    fields |= _numbers(rows, filled="Received", **most, total_capacity="Total capacity") | {"full": Field("Full %", 0)}
    note = "Received is the mean over the scenarios. Full % is for the one that fills it most." * bool(most)
    return _sheet("Filling up", fields, rows, note)


def _targets_in_words(timeline: Timeline) -> Sheet:
    rows = [(sentence_case(each.name), limit_words(each), value_words(each)) for each in timeline.target_values]
    varies = any(each.least != each.most for each in timeline.target_values)
    note = "In brackets are the least and the most over the scenarios." * varies
    return Sheet("Targets", [Field("Target"), Field("Must be"), Field("Is")], rows, note)


def _targets_in_numbers(timeline: Timeline) -> Sheet:
    numbers = TargetValue._fields[3 : None if timeline.probabilities else -2]
    fields = {"name": Field("Target"), **_texts("measure", "period")}
    fields |= {name: Field(name.capitalize(), 3) for name in numbers}
    return _sheet("Targets", fields, [each._asdict() for each in timeline.target_values])


def _parts(timeline: Timeline) -> dict[str, str]:
    return {part: part.capitalize() for part in timeline.by_period[0].costs}


def _texts(*keys: str) -> dict[str, Field]:
    return {key: Field(key.capitalize()) for key in keys}


def _numbers(rows: Sequence[Row], **headings: str) -> dict[str, Field]:
    def column(key: str) -> Iterator[float | None]:
        return (row.get(key) for row in rows)

    return {key: Field(heading, decimals_for(list(column(key))), _measure(key)) for key, heading in headings.items()}


def _measure(key: str) -> str:
    masses = ("load", "mean", "low", "high", "capacity", "filled", "most_filled", "total_capacity")
    return "mass" if key in masses else "" if key in ("emissions", "yearly") else "money"


def _sheet(title: str, fields: dict[str, Field], rows: Sequence[Row], note: str = "") -> Sheet:
    """Without the columns that apply to no row."""
    kept = {key: field for key, field in fields.items() if not rows or any(row.get(key) is not None for row in rows)}
    return Sheet.of(title, kept, rows, note)
