"""An xlsx workbook with one sheet a table."""

import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.utils.exceptions import IllegalCharacterError

from milpwaste.errors import InputError
from milpwaste.instances.raw import Grid, RawTable, Unreadable
from milpwaste.saving import replacing

MOST_ROWS = 1_048_576


def read(path: Path) -> list[RawTable]:
    try:
        with (
            warnings.catch_warnings(),
            closing(_load(path, True)) as values,
            closing(_load(path, False)) as formulas,
        ):
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            return [_read_sheet(path, sheet, formulas[sheet.title]) for sheet in values.worksheets]
    except Exception as error:  # a damaged workbook fails in the zip, the XML or anywhere in openpyxl
        raise InputError(f"{path}: cannot be read as an xlsx workbook: {error}.") from None


def _load(path: Path, values: bool) -> Any:
    return openpyxl.load_workbook(path, read_only=True, data_only=values)


def _read_sheet(path: Path, values: Any, formulas: Any) -> RawTable:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    rows = ([*map(_read_cell, *pair)] for pair in zip(values.iter_rows(), formulas.iter_rows(values_only=True)))
    return RawTable.from_grid(values.title, f"{path}, sheet {values.title}", enumerate(rows, 1))


def _read_cell(cell: Any, formula: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"it holds the error {cell.value}.")
    if cell.value is None and formula is not None and cell.data_type == "n":
        return Unreadable("its formula has no saved value. Open the workbook in a spreadsheet and save it.")
    return cell.value


def write(tables: Mapping[str, Grid], path: Path) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, grid in tables.items():
        if len(grid) > MOST_ROWS:
            raise InputError(f"{path}: the table {name} has more rows than a sheet holds. Write CSV or JSON.")
        try:
            _fill(book.create_sheet(name), grid)
        except IllegalCharacterError:
            raise InputError(f"{path}: the table {name} has a control character, which no sheet holds.") from None
    with replacing(path) as draft:
        book.save(draft)


def _fill(sheet: Any, grid: Grid) -> None:
    for row_number, row in enumerate(grid, 1):
        for column_number, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column_number, value)
            if isinstance(value, str):
                cell.data_type, cell.number_format = (
                    "s",
                    "@",
                )  # an id such as =1+1 stays text, also when edited
    for number, column in enumerate(zip(*grid[:200]), 1):
        sheet.cell(1, number).font = Font(bold=True)
        widest = max(len(str(value)) for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(60, widest + 3)
    sheet.freeze_panes = "A2"
