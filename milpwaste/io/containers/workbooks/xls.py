"""The sheets of an .xls workbook, as Excel 97 to 2003 saved them.

xlrd reads them, because calamine gives a blank for an error such as #REF!, and a blank capacity is no limit.
"""

import io
from pathlib import Path
from typing import Any

import xlrd

from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.workbooks.sheets import Merge, as_shown, error_cell, sheet_table


def read_xls(content: bytes, path: Path) -> list[RawTable]:
    log = io.StringIO()  # xlrd would print it
    with xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=log) as book:
        return [_read_sheet(sheet, book, path) for sheet in book.sheets()]


def _read_sheet(sheet: Any, book: Any, path: Path) -> RawTable:
    rows = ([_read_cell(cell, book) for cell in row] for row in sheet.get_rows())
    merges = [Merge(left + 1, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells]
    return sheet_table(sheet.name, f"{path}, sheet {sheet.name}", rows, merges)


def _read_cell(cell: Any, book: Any) -> Any:
    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code[cell.value])
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        case xlrd.XL_CELL_NUMBER:
            number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, (number_format and number_format.format_str) or "")
    return cell.value or None
