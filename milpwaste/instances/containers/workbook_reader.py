"""Reading an xlsx workbook's sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from milpwaste.errors import InputError
from milpwaste.instances.raw import SHEET, RawTable, Unreadable, is_blank
from milpwaste.instances.text import read_bytes
from milpwaste.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, refuse_over

_MERGE = re.compile(rb'mergeCell [^>]{0,100}?ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


def read_sheets(path: Path) -> list[RawTable]:
    content = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            # A part is never unpacked beyond the size that it states.
            refuse_over(MOST_BYTES, sum(part.file_size for part in archive.infolist()), "bytes when unpacked", path)
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            with closing(_load(content, True)) as values, closing(_load(content, False)) as formulas:
                return [
                    _read_sheet(f"{path}, sheet {sheet.title}", sheet, formulas[sheet.title], archive)
                    for sheet in values.worksheets
                ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, the XML or anywhere in openpyxl
        raise InputError(f"{path}: cannot be read as an xlsx workbook: {error}.") from None


def _load(content: bytes, values: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)


def _read_sheet(origin: str, values: Any, formulas: Any, archive: zipfile.ZipFile) -> RawTable:
    source = archive.read(values._worksheet_path)  # a read-only sheet tells neither of its merged cells nor of formulas
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    rows = _rows(origin, values, formulas if _FORMULA.search(source) else None)
    table = RawTable.from_grid(values.title, origin, rows, SHEET)
    return _with_merges(table, [merge.decode() for merge in _MERGE.findall(source)])


def _rows(origin: str, values: Any, formulas: Any) -> Iterator[tuple[int, list[Any]]]:
    typed, count = formulas and formulas.iter_rows(values_only=True), 0
    for number, row in enumerate(values.iter_rows(), 1):
        count += len(row)
        refuse_over(MOST_ROWS, number, "rows or more", origin)
        refuse_over(MOST_CELLS, count, "cells or more", origin)
        yield number, [*map(_read_cell, row, next(typed) if typed else [None] * len(row))]


def _read_cell(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        is_lost = formula is not None and cell.data_type == "n"
        return Unreadable("its formula has no saved value. Open it in a spreadsheet and save it.") if is_lost else None
    if cell.data_type == "e":
        return Unreadable(f"it holds the error {cell.value}.")
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):  # a code that shows as 007
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _with_merges(table: RawTable, merges: list[str]) -> RawTable:
    """A cell that is merged downwards stands in each of its rows. Left blank, a capacity would be no limit."""
    position, spread = {number: at for at, number in enumerate(table.row_numbers)}, []
    count = 0
    for merge in merges:
        left, top, _, bottom = range_boundaries(merge)
        if top not in position or is_blank(value := dict(enumerate(table.rows[position[top]], 1)).get(left)):
            continue
        at = position[top] + 1
        while at < len(table.rows) and table.row_numbers[at] <= bottom:
            row: Any = table.rows[at]
            row.extend([None] * (left - len(row)))
            row[left - 1], at = value, at + 1
        count += at - position[top]
        refuse_over(MOST_ROWS, count, "merged cells or more", table.origin)
        spread += [merge] * (at > position[top] + 1)
    notes = [f"{table.origin}: a merged cell, such as {merge}, counts in each of its rows." for merge in spread[:1]]
    return replace(table, warnings=notes)
