"""What the sheets of all kinds of workbook share: size limits, merged cells, errors and codes."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from openpyxl.utils import get_column_letter

from milpwaste.io.cells.raw import SHEET, RawTable, Unreadable, is_blank
from milpwaste.io.limits import MOST_CELLS, MOST_ROWS, refuse_over

UNSAVED = Unreadable("its formula has no saved value. Open it in a spreadsheet and save it.")


class Merge(NamedTuple):
    """Columns and rows count from 1."""

    column: int
    top: int
    bottom: int

    def __str__(self) -> str:
        letter = get_column_letter(self.column)
        return f"{letter}{self.top}:{letter}{self.bottom}"


def error_cell(shown: str) -> Unreadable:
    return Unreadable(f"it holds the error {shown}.")


def as_shown(number: float, number_format: str) -> float | str:
    """A code that shows as 007 keeps its zeros."""
    is_code = re.fullmatch("00+", number_format) and number == int(number)
    return str(int(number)).zfill(len(number_format)) if is_code else number


def sheet_table(name: str, origin: str, rows: Iterable[list[Any]], merges: Iterable[Merge]) -> RawTable:
    return _with_merges(RawTable.from_grid(name, origin, _numbered(rows, origin), SHEET), merges)


def _numbered(rows: Iterable[list[Any]], origin: str) -> Iterator[tuple[int, list[Any]]]:
    count = 0
    for number, row in enumerate(rows, 1):
        count += len(row)
        refuse_over(MOST_ROWS, number, "rows or more", origin)
        refuse_over(MOST_CELLS, count, "cells or more", origin)
        yield number, row


def _with_merges(table: RawTable, merges: Iterable[Merge]) -> RawTable:
    """A cell that is merged downwards stands in each of its rows. Left blank, a capacity would be no limit."""
    position, spread = {number: at for at, number in enumerate(table.row_numbers)}, []
    count = 0
    for merge in merges:
        column, top, bottom = merge
        if top not in position or is_blank(value := dict(enumerate(table.rows[position[top]], 1)).get(column)):
            continue
        at = position[top] + 1
        while at < len(table.rows) and table.row_numbers[at] <= bottom:
            row: Any = table.rows[at]
            row.extend([None] * (column - len(row)))
            row[column - 1], at = value, at + 1
        count += at - position[top]
        refuse_over(MOST_ROWS, count, "merged cells or more", table.origin)
        spread += [merge] * (at > position[top] + 1)
    notes = [
        f"{table.origin}: a merged cell, such as {merge}, is read once for each row that it covers."
        for merge in spread[:1]
    ]
    return replace(table, warnings=notes)
