"""The sheets of an .xlsx workbook, whether ordinary or strict."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from milpwaste.io.cells.raw import RawTable, Unreadable
from milpwaste.io.containers.workbooks.sheets import UNSAVED, Merge, as_shown, error_cell, sheet_table

ESCAPE = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff])_")
"""How a cell stores a control character, such as `_x000D_` for a carriage return, or the underscore of a look-alike."""

_MERGE = re.compile(rb'mergeCell [^>]{0,100}?ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_ASKS_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_STRICT = b"http://purl.oclc.org/ooxml/"
_ORDINARY_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_UNCALCULATED = Unreadable(
    "its formula was never calculated: the program that wrote the workbook stored 0 for it. Open it in Excel and "
    "save it. In LibreOffice, press Ctrl+Shift+F9 before saving."
)


def read_xlsx(content: bytes, archive: zipfile.ZipFile, path: Path) -> list[RawTable]:
    index = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    if _STRICT in index:
        content = _as_ordinary(archive)
    # A spreadsheet that has calculated the workbook drops this request when it saves.
    is_calculated = not _ASKS_TO_CALCULATE.search(index)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
        with closing(_load(content, True)) as values, closing(_load(content, False)) as formulas:
            return [
                _read_sheet(path, sheet, formulas[sheet.title], archive, is_calculated) for sheet in values.worksheets
            ]


def _as_ordinary(strict: zipfile.ZipFile) -> bytes:
    """A strict workbook has the same cells under other XML namespaces."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as ordinary:
        for name in strict.namelist():
            part = strict.read(name)
            for theirs, ours in _ORDINARY_NAMESPACES.items():
                part = part.replace(theirs, ours)
            ordinary.writestr(name, part)
    return content.getvalue()


def _load(content: bytes, values: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)


def _read_sheet(path: Path, values: Any, formulas: Any, archive: zipfile.ZipFile, is_calculated: bool) -> RawTable:
    source = archive.read(values._worksheet_path)  # a read-only sheet tells neither of its merged cells nor of formulas
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    rows = _rows(values, formulas if _FORMULA.search(source) else None, is_calculated)
    ranges = (range_boundaries(merge.decode()) for merge in _MERGE.findall(source))
    merges = [Merge(left, top, bottom) for left, top, _, bottom in ranges]
    return sheet_table(values.title, f"{path}, sheet {values.title}", rows, merges)


def _rows(values: Any, formulas: Any, is_calculated: bool) -> Iterator[list[Any]]:
    typed = formulas and formulas.iter_rows()
    for row in values.iter_rows():
        are_formulas = [cell.data_type == "f" for cell in next(typed)] if typed else [False] * len(row)
        yield [_read_cell(cell, is_formula, is_calculated) for cell, is_formula in zip(row, are_formulas)]


def _read_cell(cell: Any, is_formula: bool, is_calculated: bool) -> Any:
    value = cell.value
    if value is None:
        return UNSAVED if is_formula and cell.data_type == "n" else None
    if cell.data_type == "e":
        return error_cell(value)
    if isinstance(value, str):
        return ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), value) if "_x" in value else value
    if is_formula and not is_calculated and value == 0 and cell.data_type == "n":
        return _UNCALCULATED
    return as_shown(value, cell.number_format) if type(value) is int else value
