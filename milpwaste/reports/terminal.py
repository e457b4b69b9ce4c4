"""Results, verdicts and progress, as Rich renders them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.table import Table
from rich.text import Text

from milpwaste.core.accounts.units import NO_UNITS, UnitNames
from milpwaste.core.checking.timeline import Timeline, timeline_in
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Opening
from milpwaste.core.result import Progress, Result
from milpwaste.core.sheets import Sheet
from milpwaste.core.wording import counted, figure
from milpwaste.errors import MOST_FAULTS_SHOWN
from milpwaste.reports.overview import overview
from milpwaste.reports.periods.tables import brief_sheets, plants_sheet
from milpwaste.reports.phrases import headline, money, percent, printable, start_note
from milpwaste.reports.savings import STUDIES, study_sheets
from milpwaste.reports.sheets import cut

MOST_ROWS = 20
WIDEST_WORDS = 16
"""A longer cell is prose, which may fold."""
_STYLES = {"optimal": "bold green", "feasible": "bold", "infeasible": "bold red", "unknown": "bold yellow"}


def plain(words: str, style: str = "") -> Text:
    """Users' text stays text: neither Rich's markup nor the terminal's escape codes take effect."""
    return Text(printable(words), style)


def table(names: Sequence[str], numbers: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    """Columns of text, then columns of numbers."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in names:
        grid.add_column(plain(heading), overflow="fold")
    for heading in numbers:
        grid.add_column(plain(heading), justify="right", overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    return grid


def show_result(result: Result) -> RenderableType:
    parts: list[RenderableType] = [plain(f"{result.instance} ({result.model})", "bold"), ""]
    if result.plan is not None and result.cost is not None:
        timeline = timeline_in(result.details)
        parts += [
            _opened(result.plan.openings, result.units, timeline),
            _costs(result.costs, result.cost, result.units),
            "",
        ]
        parts += (
            [show_sheets([result.units.label(cut(sheet, MOST_ROWS)) for sheet in brief_sheets(timeline)])]
            if timeline
            else []
        )
    parts += map(plain, _detail_lines({key: value for key, value in result.details.items() if key not in STUDIES}))
    parts.append(plain(headline(result), _STYLES[result.status]))
    parts += [plain(message) for message in result.messages]
    if note := start_note(result):
        parts.append(plain(note, "dim"))
    parts.append(plain(f"Method {result.method}, seed {result.seed}, {result.seconds:.1f} s.", "dim"))
    studies = [*map(result.units.label, study_sheets(result))]
    return Group(*parts, *["", show_sheets(studies)] * bool(studies))


def show_verdict(verdict: Verdict, units: UnitNames = NO_UNITS) -> RenderableType:
    if verdict.feasible:
        summary = plain(f"The plan keeps every rule, and costs {money(verdict.objective, units)}.", "bold green")
    else:
        summary = plain(f"The plan has {counted(len(verdict.violations), 'violation')}:", "bold red")
    notes = [plain(f"  {violation}") for violation in verdict.violations]
    notes += [plain(warning, "yellow") for warning in (*verdict.warnings[:MOST_FAULTS_SHOWN], *verdict.notes)]
    return Group(
        _opened(verdict.plan.openings, units), _costs(verdict.costs, verdict.objective, units), "", summary, *notes
    )


def show_instance(instance: Instance, obstacles: Sequence[str], warnings: Sequence[str]) -> RenderableType:
    if obstacles:
        summary = plain("Infeasible: no plan can keep all the rules.", "bold red")
    else:
        summary = plain(
            "The data has no errors, and the quick checks found nothing that rules out a plan.", "bold green"
        )
    notes = [*map(plain, obstacles), *(plain(warning, "yellow") for warning in warnings)]
    return Group(
        plain(f"{instance.name} ({instance.model})", "bold"), "", show_sheets(overview(instance)), summary, *notes
    )


def show_sheets(sheets: Sequence[Sheet]) -> RenderableType:
    return _Sheets(sheets)


@dataclass(frozen=True)
class _Sheets:
    sheets: Sequence[Sheet]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        return (part for sheet in self.sheets for part in _sheet(sheet, options.max_width))


def show_progress(progress: Progress) -> Text:
    plan, bound = ("-" if value is None else money(value) for value in (progress.objective, progress.bound))
    gap = "-" if progress.gap_percent is None else percent(progress.gap_percent)
    return plain(f"{progress.seconds:5.1f} s   best plan {plan}   bound {bound}   gap {gap}")


def _sheet(sheet: Sheet, width: int) -> Iterator[RenderableType]:
    """A table that is too wide goes on below, rather than wrapping its numbers; its first columns are repeated."""
    shown = sheet.shown()
    widths = [3 + min(max(map(len, column)), WIDEST_WORDS) for column in zip(sheet.headings, *shown)]
    labels = [column for column, field in enumerate(sheet.fields[:2]) if column == 0 or field.decimals is None]
    blocks = [labels.copy()]
    for column in range(len(labels), len(widths)):
        if len(blocks[-1]) > len(labels) and sum(widths[each] for each in (*blocks[-1], column)) > width + 3:
            blocks.append(labels.copy())
        blocks[-1].append(column)
    yield plain(sheet.title, "bold")
    for block in blocks:
        grid = table([], [sheet.headings[each] for each in block], [[row[each] for each in block] for row in shown])
        for column, drawn in zip(block, grid.columns):
            drawn.justify = "left" if sheet.fields[column].decimals is None else "right"
        yield from (grid, "")
    if sheet.note:
        yield from (plain(sheet.note, "dim"), "")


def _opened(openings: Sequence[Opening], units: UnitNames, timeline: Timeline | None = None) -> RenderableType:
    if openings and all(site.peak_load is not None for site in openings):
        return show_sheets([units.label(plants_sheet(openings, timeline))])

    def row(site: Opening) -> list[str]:
        load = site.load or 0.0
        limits = [figure(site.capacity), f"{load / site.capacity:.0%}"] if site.capacity else ["", ""]
        return [site.table, site.id if site.option is None else f"{site.id}: {site.option}", figure(load), *limits]

    numbers = [units.heading("Load", "mass"), units.heading("Capacity", "mass"), "Used"]
    return Group(table(["Tier", "Open"], numbers, [row(site) for site in openings]), "")


def _costs(costs: Mapping[str, float], objective: float, units: UnitNames) -> Table:
    grid = table([units.heading("Cost", "money")], [""], [[part, money(cost)] for part, cost in costs.items()])
    grid.add_row("total", money(objective), style="bold")
    return grid


def _detail_lines(details: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in details.items():
        if isinstance(value, list):  # a curve is for the JSON
            continue
        label = f"{indent}{key.replace('_', ' ')}:"
        if isinstance(value, Mapping) and any(isinstance(inner, Mapping) for inner in value.values()):
            yield label
            yield from _detail_lines(value, indent + "  ")
        elif isinstance(value, Mapping):
            yield f"{label} {', '.join(f'{name} {_detail(inner)}' for name, inner in value.items())}"
        else:
            yield f"{label} {_detail(value)}"
    if details and not indent:
        yield ""


def _detail(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return money(value) if isinstance(value, float) else "-" if value is None else str(value)
