"""Writing an .xlsx workbook with one sheet a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.utils.exceptions import IllegalCharacterError

from milpwaste.errors import InputError
from milpwaste.io.cells.raw import Grid
from milpwaste.io.containers.workbooks.xlsx import ESCAPE
from milpwaste.io.limits import SHEET_ROWS
from milpwaste.io.saving import replacing


def write(tables: Mapping[str, Grid], path: Path) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, grid in tables.items():
        if len(grid) > SHEET_ROWS:
            raise InputError(f"{path}: the table {name} has more rows than a sheet holds. Write CSV or JSON.")
        try:
            _fill(book.create_sheet(name), grid)
        except IllegalCharacterError:
            raise InputError(
                f"{path}: the table {name} has a control character, which a workbook cannot store."
            ) from None
    with replacing(path) as draft:
        book.save(draft)


def _fill(sheet: Any, grid: Grid) -> None:
    for row_number, row in enumerate(grid, 1):
        for column_number, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column_number, value)
            if isinstance(value, str):
                cell.value = ESCAPE.sub(r"_x005F\g<0>", value)
                # An id such as =1+1 stays text, also when it is edited.
                cell.data_type, cell.number_format = "s", "@"
    for number, column in enumerate(zip(*grid[:200]), 1):
        sheet.cell(1, number).font = Font(bold=True)
        widest = max(len(str(value)) for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(60, widest + 3)
    sheet.freeze_panes = "A2"
