"""A result or a report as files, in the format of its suffix."""

import re
from collections.abc import Callable
from pathlib import Path

from milpwaste.errors import InputError
from milpwaste.problems.result import Result
from milpwaste.reports.sheets import FORMATS, Report
from milpwaste.saving import json_text, save_text

Writer = Callable[[Result, Path], None]


def _write_json(result: Result, path: Path) -> None:
    save_text(json_text(result.to_dict()), path)


WRITERS: dict[str, Writer] = {".json": _write_json}


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: a result can be written as {', '.join(WRITERS)}.")
    return WRITERS[path.suffix.lower()]


def write_result(result: Result, path: Path) -> None:
    writer_for(path)(result, path)


def check_report_path(path: Path) -> None:
    if not path.is_dir() and path.suffix.lower() not in ("", ".json", *FORMATS):
        raise InputError(f"{path}: tables can be written as .json, {', '.join(FORMATS)}, or to a folder in all four.")
    if not path.suffix and path.is_file():
        raise InputError(f"{path} is a file. Name a folder, or add a suffix.")


def write_report(report: Report, path: Path) -> None:
    check_report_path(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if not suffix:
        path.mkdir(exist_ok=True)
        for each in (".json", *FORMATS):
            write_report(report, path / f"tables{each}")
    elif suffix == ".json":
        save_text(json_text(report.to_dict()), path)
    elif suffix == ".csv":  # it holds one table, so the others go beside it
        for position, sheet in enumerate(report.sheets):
            title = "-".join(re.findall(r"\w+", sheet.title.lower()))
            save_text(FORMATS[suffix](sheet), path.with_stem(f"{path.stem}-{title}") if position else path)
    else:
        save_text("\n".join(map(FORMATS[suffix], report.sheets)), path)
