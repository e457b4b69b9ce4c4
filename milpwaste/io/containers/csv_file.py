"""Reading CSV files, whatever separates their cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from milpwaste.core.catalogue import all_table_specs
from milpwaste.errors import InputError
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.text import decode, read_bytes
from milpwaste.io.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, refuse_over
from milpwaste.io.tables.layout import SEARCHED_ROWS, known_headings

SEPARATORS = "\t;,|"
"""In a tie the earlier wins: a comma may be a decimal mark."""
LONGEST_SAMPLE = 2**20


def read_files(paths: Sequence[Path], encoding: str | None) -> list[RawTable]:
    """Together, so that one guess at their code page serves all."""
    contents: dict[Path, bytes] = {}
    for path in paths:
        with suppress(InputError):  # it is met again below, where it spoils only its own table
            contents[path] = read_bytes(path)

    def read(path: Path) -> RawTable:
        text, warnings = decode(contents.get(path) or read_bytes(path), path, encoding, list(contents.values()))
        return replace(_parse(text.replace("\0", "").removesuffix("\x1a"), path), warnings=warnings)

    return [RawTable.attempt(path.stem, str(path), partial(read, path)) for path in paths]


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    """The outline of a district, in a column that is not read, can take megabytes. The limit is the whole process's."""
    before = csv.field_size_limit(MOST_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


@_cells_of_any_length()
def _parse(text: str, path: Path) -> RawTable:
    if text.startswith(("PK\x03\x04", "ÐÏ\x11")):
        raise InputError(f"{path}: this is a workbook, not a CSV file. Give it its own suffix: .xlsx, .xls or .ods.")
    refuse_over(MOST_ROWS, max(map(text.count, "\r\n")), "rows", path)
    stated = re.match(r'"?sep=([^\w\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[stated.end() :] if stated else text
    separator = stated[1] if stated else _separator(text[:LONGEST_SAMPLE])
    refuse_over(MOST_CELLS, text.count(separator), "cells", path)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return RawTable.from_grid(path.stem, str(path), enumerate(reader, 1), separator)
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: not valid CSV: {error}. Is a quote unclosed?") from None


def _separator(text: str) -> str:
    """The one that gives a header of ours; or else the one that splits the most rows."""
    samples = {separator: _first_rows(text, separator) for separator in SEPARATORS if separator in text}
    if len(samples) < 2:
        return next(iter(samples), ",")
    ours = {"setting", "value", *(column.name for spec in all_table_specs() for column in spec.columns)}

    def score(separator: str) -> tuple[int, int]:
        rows = samples[separator]
        return max((1, *(known_headings(row, ours) for row in rows))), sum(len(row) > 1 for row in rows)

    return max(samples, key=score)


def _first_rows(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), SEARCHED_ROWS))
    return rows
