"""A result or a report as files, in the format of its suffix. Each writer loads its library when it runs."""

import re
from collections.abc import Callable
from pathlib import Path

from milpwaste.core.checking.timeline import timeline_in
from milpwaste.core.plan import Plan, cells_of
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.errors import InputError
from milpwaste.io.saving import json_text, refuse_if_in_use, save_text
from milpwaste.reports import result_sheets as tables
from milpwaste.reports.council import tables as council
from milpwaste.reports.council.terms import Terms
from milpwaste.reports.geojson import write_geojson
from milpwaste.reports.periods.choices import FIGURES, Shown
from milpwaste.reports.periods.tables import loads_sheet, mean_flows_sheet, plants_sheet, timeline_sheets
from milpwaste.reports.plan_graph import PlanGraph
from milpwaste.reports.savings import Saving, study_sheets
from milpwaste.reports.sheets import FORMATS, Report, comma_separated

Writer = Callable[[Result, Path, Shown], None]
REPORT_SUFFIXES = (".html", ".xlsx", ".json", *FORMATS, *FIGURES)


def _write_json(result: Result, path: Path, _: Shown) -> None:
    save_text(json_text(result.to_dict()), path)


def _write_flows(result: Result, path: Path, _: Shown) -> None:
    plan = result.plan or Plan((), ())
    keys = plan.flow_keys
    save_text(comma_separated(Sheet("Flows", [*map(Field, keys)], cells_of(plan.movements, keys))), path)


def _write_page(result: Result, path: Path, shown: Shown) -> None:
    from milpwaste.reports.html.council import result_page

    save_text(result_page(result, shown), path)


def _write_workbook(result: Result, path: Path, _: Shown) -> None:
    from milpwaste.reports.workbook import write_workbook

    if result.plan and (timeline := timeline_in(result.details)):
        sites, further = loads_sheet(result), [plants_sheet(result.plan.openings, timeline)]
        further += timeline_sheets(timeline, for_spreadsheet=True)
        further += [mean_flows_sheet(result)] if result.scenarios else []
    else:
        graph = PlanGraph(result)
        sites, further = tables.sites_sheet(graph), [tables.expected_flows_sheet(graph)] if graph.scenarios else []
    shares = [council.towns_sheet(result), council.sites_sheet(result)] if result.accounts else []
    sheets = [tables.summary_sheet(result), sites, tables.flows_sheet(result), *map(Terms(result).units.label, shares)]
    write_workbook([*map(result.units.label, (*sheets, *further, *study_sheets(result)))], path)


def _write_geojson(result: Result, path: Path, shown: Shown) -> None:
    write_geojson(result, path, shown.period)


def _write_figure(result: Result, path: Path, shown: Shown) -> None:
    from milpwaste.reports.figures.files import write_figure

    write_figure(result, path, shown)


WRITERS: dict[str, Writer] = {
    ".html": _write_page,
    ".xlsx": _write_workbook,
    ".json": _write_json,
    ".csv": _write_flows,
    ".geojson": _write_geojson,
    **dict.fromkeys(FIGURES, _write_figure),
}


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: a result can be written as {', '.join(WRITERS)}.")
    return WRITERS[path.suffix.lower()]


def write_result(result: Result, path: Path, shown: Shown) -> None:
    shown.check([path])
    refuse_if_in_use(path)  # before a workbook is begun: one that is never saved prints a traceback
    writer_for(path)(result, path, shown)


def write_saving(saving: Saving, path: Path, shown: Shown) -> None:
    if path.suffix.lower() == ".html" and not path.is_dir():
        from milpwaste.reports.html.council import saving_page

        refuse_if_in_use(path)
        save_text(saving_page(saving, shown), path)
    elif shown != Shown():
        raise InputError("For today against the optimum, only an .html page takes a period or a base map.")
    else:
        write_report(saving, path)


def check_report_path(path: Path, has_charts: bool = True) -> None:
    suffixes = [suffix for suffix in REPORT_SUFFIXES if has_charts or suffix not in FIGURES]
    if not path.is_dir() and path.suffix.lower() not in ("", *suffixes):
        raise InputError(f"{path}: these tables can be written as {', '.join(suffixes)}, or to a folder.")
    if not path.suffix and path.is_file():
        raise InputError(f"{path} is a file. Name a folder, or add a suffix.")


def write_report(report: Report, path: Path) -> None:
    check_report_path(path)
    refuse_if_in_use(path)
    if path.suffix.lower() in FIGURES and not report.charts():
        raise InputError(f"{path}: there is no chart to draw, as these tables hold no plan's cost.")
    suffix = "" if path.is_dir() else path.suffix.lower()
    if not suffix:
        path.mkdir(exist_ok=True)
        for each in (".json", *FORMATS):
            write_report(report, path / f"tables{each}")
    elif suffix == ".json":
        save_text(json_text(report.to_dict()), path)
    elif suffix == ".csv":  # it holds one table, so the others go beside it
        for position, sheet in enumerate(report.all_sheets()):
            title = "-".join(re.findall(r"\w+", sheet.title.lower()))
            save_text(FORMATS[suffix](sheet), path.with_stem(f"{path.stem}-{title}") if position else path)
    elif suffix in FORMATS:
        save_text("\n".join(map(FORMATS[suffix], report.all_sheets())), path)
    else:
        _draw_report(report, path, suffix)


def _draw_report(report: Report, path: Path, suffix: str) -> None:
    if suffix == ".html":
        from milpwaste.reports.html.pages import report_page

        save_text(report_page(report), path)
    elif suffix == ".xlsx":
        from milpwaste.reports.workbook import write_workbook

        write_workbook(report.all_sheets(), path)
    else:
        from milpwaste.reports.figures.files import write_bars, write_front

        write_front(front, path) if (front := report.front()) else write_bars(report.charts()[0], path)
