"""Tables as a formatted workbook."""

import re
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

WIDEST = 80
_HEAD_FONT, _HEAD_FILL = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1B2733")
_PROSE = Alignment(wrap_text=True, vertical="top")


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
    for number, column in enumerate(zip(sheet.headings, *sample), 1):
        page.column_dimensions[get_column_letter(number)].width = min(WIDEST, max(map(len, column)) + 5)
    page.freeze_panes = "A2"
    page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.fields))}{len(sheet.rows) + 1}"
    head = [_cell(page, field.heading, field) for field in sheet.fields]
    for cell in head:
        cell.font, cell.fill = _HEAD_FONT, _HEAD_FILL
    page.append(head)
    for row in sheet.rows:
        page.append([_cell(page, value, field) for value, field in zip(row, sheet.fields)])
    if sheet.note:
        page.append([])
        page.append([f"Note: {ILLEGAL_CHARACTERS_RE.sub(' ', sheet.note)}"])


def _cell(page: Any, value: Cell, field: Field) -> Any:
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if not isinstance(value, str):
        cell = WriteOnlyCell(page, value)
        cell.number_format = f"#,##0.{'0' * (field.decimals or 0)}".rstrip(".")
        return cell
    cell = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
    cell.data_type = "s"  # a name such as =1+1 stays text
    if len(value) > WIDEST:
        cell.alignment = _PROSE
    else:
        cell.number_format = "@"  # also when it is edited
    return cell
