"""The sheets of an .ods workbook, as LibreOffice saves them.

calamine gives the values. It gives a blank for an error, knows no merged cells, and builds a sheet of any size in
memory, so the sheets are surveyed for those first.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from python_calamine import CalamineWorkbook

from milpwaste.io.cells.raw import RawTable, Unreadable
from milpwaste.io.containers.workbooks.sheets import UNSAVED, Merge, error_cell, sheet_table
from milpwaste.io.limits import MOST_CELLS, MOST_ROWS, refuse_over

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_CODE = re.compile(r"0\d+")


@dataclass
class _Survey:
    """Of one sheet. Rows and columns count from 0."""

    rows_seen: int = 0
    height: int = 0
    width: int = 0
    """Like `height`, up to the last cell that holds something: a million empty rows may follow."""
    corrections: list[tuple[range, range, Any]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)

    def add(self, row: Element) -> None:
        rows = range(self.rows_seen, self.rows_seen + _count(row, "rows-repeated"))
        self.rows_seen, columns = rows.stop, range(0)
        for cell in row:
            columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
            if len(cell) or any(name.startswith(_OFFICE) or name.endswith("formula") for name in cell.attrib):
                self.height, self.width = rows.stop, max(self.width, columns.stop)
                if correction := _correction(cell):
                    self.corrections.append((rows, columns, correction))
                if (span := _count(cell, "rows-spanned")) > 1:
                    self.merges.append(Merge(columns.start + 1, rows.start + 1, rows.start + span))


def read_ods(content: bytes, archive: zipfile.ZipFile, path: Path) -> list[RawTable]:
    with archive.open("content.xml") as part:
        surveys = _surveys(part, path)
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        return [
            sheet_table(name, f"{path}, sheet {name}", _rows(book.get_sheet_by_name(name), survey), survey.merges)
            for name, survey in surveys.items()
        ]


def _surveys(part: IO[bytes], path: Path) -> dict[str, _Survey]:
    surveys, survey, cells = {}, _Survey(), 0
    for _, element in iterparse(part):
        if element.tag == f"{_TABLE}table-row":
            survey.add(element)
            element.clear()
            refuse_over(MOST_ROWS, survey.height, "rows or more", path)
            refuse_over(MOST_CELLS, cells + survey.height * survey.width, "cells or more", path)
        elif element.tag == f"{_TABLE}table":
            cells += survey.height * survey.width
            surveys[element.get(f"{_TABLE}name", "")], survey = survey, _Survey()
    return surveys


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _correction(cell: Element) -> Unreadable | str | None:
    """What to read in place of calamine's value, if anything."""
    shown = "".join(text for paragraph in cell.findall(f"{_TEXT}p") for text in paragraph.itertext())
    kind = cell.get(f"{_OFFICE}value-type")
    if f"{_TABLE}formula" in cell.attrib:
        if _ERROR.fullmatch(shown):
            return error_cell(shown)
        if kind is None and not len(cell):
            return UNSAVED
    is_code = kind == "float" and _CODE.fullmatch(shown) and float(shown) == float(cell.get(f"{_OFFICE}value", 0))
    return shown if is_code else None


def _rows(sheet: Any, survey: _Survey) -> list[list[Any]]:
    grid = [[None if cell == "" else cell for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    grid += [[] for _ in range(survey.height - len(grid))]
    for rows, columns, correction in survey.corrections:
        for row in grid[rows.start : rows.stop]:
            row.extend([None] * (columns.stop - len(row)))
            row[columns.start : columns.stop] = [correction] * len(columns)
    return grid
