"""The charts of a timeline, as numbers alone."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.checking.timeline import TargetValue, TechnologyTotal, Timeline
from milpwaste.reports.bars import Bars, Span, Spans, Trends, decimals_for
from milpwaste.reports.drawing import COLOURS
from milpwaste.reports.periods.words import COST_NOTE, HAUL_NOTE, limit_words, plant_name, sentence_case, value_words
from milpwaste.reports.phrases import amount_words

ORIGIN_COLOURS = {"existing": "#C5CDD4", "new": "#8CC8EE", "extension": "#F2C469"}
TARGET_COLOURS = {"not allowed": "#F6E3D7", "allowed": "#A8DCCB", "the plan": "#1B2733"}
MOST_TARGETS, MOST_FILLING = 40, 12
NET_NOTE = " Each number is the total, with what is negative taken off."

TimeChart = Bars | Spans | Trends


def schedule_chart(timeline: Timeline) -> Spans | None:
    if not timeline.has_several_periods or not timeline.schedule:
        return None
    starts, at = _starts(timeline), timeline.periods.index
    rows = {key: row for row, key in enumerate(dict.fromkeys(run[:2] for run in timeline.schedule))}
    spans = []
    for run in timeline.schedule:
        words = ", ".join(filter(None, [run.size, amount_words(run.capacity) if run.capacity else None]))
        ends = starts[at(run.first_period)], starts[at(run.last_period) + 1]
        spans.append(Span(rows[run[:2]], *ends, run.origin, words))
    note = "A bar covers the periods in which a plant is open, and gives its size and its capacity for a year."
    names = [plant_name(*key) for key in rows]
    return Spans("What is built where and when", names, spans, ORIGIN_COLOURS, starts[-1], _ticks(timeline), note=note)


def filling_chart(timeline: Timeline) -> Trends | None:
    if not timeline.has_several_periods or not timeline.filling:
        return None
    starts, filled = _starts(timeline), defaultdict[str, float](float)
    lines: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for level in timeline.filling:
        name, at = plant_name(*level[:2]), timeline.periods.index(level.period)
        for year, amount in ((starts[at], filled[name]), (starts[at + 1], level.most_filled)):
            lines[name].append((year, 100 * amount / level.total_capacity if level.total_capacity else 100.0))
        filled[name] = level.most_filled
    fullest = sorted(lines, key=lambda name: -lines[name][-1][1])[:MOST_FILLING]
    note = "What each has received so far, against its total capacity."
    note += " A line drops where an extension adds room." * any(
        run.origin == "extension" and plant_name(*run[:2]) in lines for run in timeline.schedule
    )
    note += " Each line is for the scenario that fills it most." * bool(timeline.probabilities)
    note += f" These are the {MOST_FILLING} fullest of {len(lines):,}." * (len(lines) > MOST_FILLING)
    return Trends("Filling up", "% full", {name: lines[name] for name in fullest}, starts[-1], _ticks(timeline), note)


def targets_chart(timeline: Timeline) -> Spans | None:
    if not (targets := list(timeline.target_values)):
        return None
    note = "Each row has a scale of its own." + " A wide mark spans the scenarios." * bool(timeline.probabilities)
    if len(targets) > MOST_TARGETS:
        note += f" These are the {MOST_TARGETS} of {len(targets):,} that come nearest to a limit."
        targets = sorted(targets, key=_room)[:MOST_TARGETS]
    spans = [span for row, target in enumerate(targets) for span in _target_spans(row, target)]
    names = [sentence_case(each.name) for each in targets]
    remarks = [f"{value_words(each)}; must be {limit_words(each)}" for each in targets]
    return Spans("Targets", names, spans, TARGET_COLOURS, 1.0, {}, remarks, note)


def period_cost_chart(timeline: Timeline) -> Bars | None:
    series = {part: [each.costs[part] for each in timeline.by_period] for part in timeline.by_period[0].costs}
    return _by_period(timeline, "Cost by period", "Cost of the whole period", series, COST_NOTE, "money")


def period_emissions_chart(timeline: Timeline) -> Bars | None:
    years = {each.period: each.years for each in timeline.by_period}
    series = _technology_series(timeline, lambda each: each.emissions / years[each.period])
    return _by_period(timeline, "Emissions by period", "Emissions in a year", series, HAUL_NOTE)


def investment_chart(timeline: Timeline) -> Bars | None:
    series = _technology_series(timeline, lambda each: each.investment)
    note = "The whole price of what is built in each period, not discounted."
    return _by_period(timeline, "Investment by period", "Investment", series, note, "money")


def technology_cost_chart(timeline: Timeline) -> Bars | None:
    parts = timeline.by_period[0].costs
    series = {part: _by_technology(timeline, [each.costs[part] for each in timeline.by_technology]) for part in parts}
    return _stacks("Cost by technology", "Cost of all years", timeline.technologies, series, HAUL_NOTE, "money")


def technology_emissions_chart(timeline: Timeline) -> Bars | None:
    series = {
        "processing": _by_technology(timeline, [each.processing_emissions for each in timeline.by_technology]),
        "transport": _by_technology(timeline, [each.transport_emissions for each in timeline.by_technology]),
    }
    return _stacks("Emissions by technology", "Emissions of all years", timeline.technologies, series, HAUL_NOTE)


TIME_CHARTS: dict[str, Callable[[Timeline], TimeChart | None]] = {
    "timeline": schedule_chart,
    "targets": targets_chart,
    "filling": filling_chart,
    "cost-by-period": period_cost_chart,
    "cost-by-technology": technology_cost_chart,
    "emissions-by-period": period_emissions_chart,
    "emissions-by-technology": technology_emissions_chart,
    "investment": investment_chart,
}
"""By the name that a user asks for. Each gives None where it would have nothing to show."""


def time_charts(timeline: Timeline, units: UnitNames) -> dict[str, TimeChart]:
    """Those that have something to show."""
    charts = {name: chart for name, make in TIME_CHARTS.items() if (chart := make(timeline))}
    return {name: chart.in_units(units) if isinstance(chart, Bars) else chart for name, chart in charts.items()}


def _starts(timeline: Timeline) -> list[int]:
    """The years before each period, and at last all of them."""
    return list(accumulate((each.years for each in timeline.by_period), initial=0))


def _ticks(timeline: Timeline) -> dict[float, str]:
    return {start: str(period) for start, period in zip(_starts(timeline), timeline.periods)}


def _room(target: TargetValue) -> float:
    """To the nearer limit, as a share of it."""
    pairs = ((target.minimum, target.least), (target.maximum, target.most))
    gaps = (abs(limit - value) / (abs(limit) or 1) for limit, value in pairs if limit is not None and value is not None)
    return min(gaps, default=float("inf"))


def _target_spans(row: int, target: TargetValue) -> Iterator[Span]:
    """On a scale from 0 to 1, which holds zero, the limits and the values with room to spare."""
    known = [0.0, *(each for each in (target.minimum, target.maximum, target.least, target.most) if each is not None)]
    low, width, mark = min(known), (max(known) - min(known)) or 1.0, 0.007
    left = 0.15 if low < 0 else mark

    def place(value: float | None, otherwise: float) -> float:
        return otherwise if value is None else left + (0.85 - left) * (value - low) / width

    yield Span(row, 0.0, 1.0, "not allowed")
    yield Span(row, place(target.minimum, mark) - mark, place(target.maximum, 1 - mark) + mark, "allowed")
    if target.value is not None:
        yield Span(row, place(target.least, 0.0) - mark, place(target.most, 0.0) + mark, "the plan")


def _by_technology(timeline: Timeline, values: Sequence[float]) -> list[float]:
    pairs = list(zip(timeline.by_technology, values))
    return [sum(value for each, value in pairs if each.technology == name) for name in timeline.technologies]


def _technology_series(timeline: Timeline, value: Callable[[TechnologyTotal], float]) -> dict[str, list[float]]:
    """By technology, a value for each period. Where the colours run out, the smallest share one."""
    series = {name: [0.0] * len(timeline.periods) for name in timeline.technologies}
    for each in timeline.by_technology:
        series[each.technology][timeline.periods.index(each.period)] = value(each)
    if len(series) > len(COLOURS):
        series = {name: values for name, values in series.items() if any(values)}
    if len(series) > len(COLOURS):
        smallest = sorted(series, key=lambda name: -sum(map(abs, series[name])))[len(COLOURS) - 1 :]
        series[f"{len(smallest)} others"] = [sum(values) for values in zip(*map(series.pop, smallest))]
    return series


def _by_period(
    timeline: Timeline, title: str, axis: str, series: dict[str, list[float]], note: str, measure: str = ""
) -> Bars | None:
    names = [f"{each.period} ({each.years} year{'s' * (each.years > 1)})" for each in timeline.by_period]
    return _stacks(title, axis, names, series, note, measure) if timeline.has_several_periods else None


def _stacks(
    title: str, axis: str, names: Sequence[str], series: dict[str, list[float]], note: str, measure: str = ""
) -> Bars | None:
    values = [value for each in series.values() for value in each]
    if not any(values):
        return None
    shown = {name: each if any(each) else [None] * len(each) for name, each in series.items()}
    return Bars(title, axis, names, shown, True, decimals_for(values), note + NET_NOTE * (min(values) < 0), measure)
