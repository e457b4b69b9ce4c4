"""A folder with one CSV file a table."""

import csv
import io
import re
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from milpwaste.errors import InputError
from milpwaste.instances.raw import Grid, RawTable
from milpwaste.instances.text import read_text
from milpwaste.saving import check_destination, replacing


def files(folder: Path) -> list[Path]:
    """Hidden files, and the lock files of open spreadsheets, are no tables."""
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".csv" and path.name[0] not in ".~")
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None


def read(folder: Path) -> list[RawTable]:
    return [RawTable.attempt(path.stem, str(path), partial(read_file, path)) for path in files(folder)]


def read_file(path: Path) -> RawTable:
    text = read_text(path)
    header = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=header.count), strict=True)
    try:
        table = RawTable.from_grid(path.stem, str(path), enumerate(reader, 1))
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: not valid CSV: {error}. Is a quote unclosed?") from None
    return replace(table, may_shift=True, warnings=_doubtful_points(table) if reader.dialect.delimiter == ";" else ())


def _doubtful_points(table: RawTable) -> list[str]:
    """Where semicolons part the cells, a point before three digits often marks thousands."""
    return [
        f"{table.origin}, row {number}, column {heading}: '{cell}' is read with a decimal point. "
        "If points mark thousands in this file, remove them."
        for number, row in zip(table.row_numbers, table.rows)
        for heading, cell in zip(table.header, row)
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell.strip())
    ][:1]


def write(tables: Mapping[str, Grid], folder: Path) -> None:
    check_destination(folder)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}.") from None
    with ExitStack() as drafts:  # no file is replaced until all are written
        for name, grid in tables.items():
            draft = drafts.enter_context(replacing(folder / f"{name}.csv"))
            with draft.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(grid)
