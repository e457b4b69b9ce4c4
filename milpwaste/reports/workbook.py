"""Tables as a formatted workbook."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.errors import InputError
from milpwaste.io.limits import SHEET_ROWS
from milpwaste.io.saving import replacing

WIDEST, WIDEST_UPRIGHT = 80, 110  # a column, and a sheet that is printed upright; in characters
LINE_HEIGHT, TALLEST = 15, 409  # in points; Excel allows no taller row
_HEAD_FONT, _HEAD_FILL = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1B2733")
_PROSE = Alignment(wrap_text=True, vertical="top")
_AS_NUMBERS = Alignment(horizontal="right", indent=2)  # clear of the next column, and of the filter's button


def write_workbook(sheets: Sequence[Sheet], path: Path) -> None:
    if long := [sheet.title for sheet in sheets if len(sheet.rows) + 3 > SHEET_ROWS]:
        raise InputError(f"{path}: the table {long[0]} has more rows than a sheet holds. Write CSV or JSON.")
    book = openpyxl.Workbook(write_only=True)
    for sheet in sheets:
        _fill(book.create_sheet(re.sub(r"[\[\]:*?/\\]", " ", sheet.title)[:31]), sheet)
    with replacing(path) as draft:
        book.save(draft)


def _fill(page: Any, sheet: Sheet) -> None:
    sample = Sheet(sheet.title, sheet.fields, sheet.rows[:500]).shown()
    widths = [min(WIDEST, max(map(len, column)) + 5) for column in zip(sheet.headings, *sample)]
    for number, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(number)].width = width
    page.freeze_panes = "A2"
    page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.fields))}{len(sheet.rows) + 1}"
    _fit_to_paper(page, sum(widths))
    head = [_cell(page, field.heading, field) for field in sheet.fields]
    for cell, field, width in zip(head, sheet.fields, widths):
        cell.font, cell.fill = _HEAD_FONT, _HEAD_FILL
        if field.decimals is not None and width < WIDEST:
            cell.alignment = _AS_NUMBERS
    page.append(head)
    for number, row in enumerate(sheet.rows, 2):
        cells = [_cell(page, value, field) for value, field in zip(row, sheet.fields)]
        if any(map(_is_prose, row)):
            _wrap(page, number, cells, widths)
        page.append(cells)
    if sheet.note:
        page.append([])
        _add_note(page, sheet.note, len(sheet.rows) + 3, widths)


def _fit_to_paper(page: Any, width: int) -> None:
    """All columns on one page, and the headings on each."""
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.fitToHeight = 0
    page.page_setup.orientation = "landscape" if width > WIDEST_UPRIGHT else "portrait"
    page.print_title_rows = "1:1"


def _add_note(page: Any, note: str, row: int, widths: Sequence[int]) -> None:
    """Wrapped to the table's width: one long line would shrink the whole sheet in print."""
    cell = WriteOnlyCell(page, f"Note: {ILLEGAL_CHARACTERS_RE.sub(' ', note)}")
    page.merged_cells.add(f"A{row}:{get_column_letter(len(widths))}{row}")
    _wrap(page, row, [cell], [sum(widths)])
    page.append([cell])


def _is_prose(value: Cell) -> bool:
    return isinstance(value, str) and len(value) > WIDEST


def _wrap(page: Any, row: int, cells: Sequence[Any], widths: Sequence[int]) -> None:
    """The row is given its height: a spreadsheet's own guess can be a line short in print."""
    lines = max(len(textwrap.wrap(str(cell.value), width)) for cell, width in zip(cells, widths))
    page.row_dimensions[row].height = min(TALLEST, LINE_HEIGHT * lines + 3)
    for cell in cells:
        cell.alignment = _PROSE


def _cell(page: Any, value: Cell, field: Field) -> Any:
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if not isinstance(value, str):
        cell = WriteOnlyCell(page, value)
        cell.number_format = f"#,##0.{'0' * (field.decimals or 0)}".rstrip(".")
        cell.alignment = _AS_NUMBERS
        return cell
    cell = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
    cell.data_type = "s"  # a name such as =1+1 stays text
    if not _is_prose(value):
        cell.number_format = "@"  # also when it is edited
    return cell
