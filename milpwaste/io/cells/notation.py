"""Whether `1.250` and `1,250` hold decimals or thousands. docs/files.md gives the rule."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from milpwaste.core.schema import Column
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.numbers import COMMA, OTHER, POINT
from milpwaste.io.cells.raw import RawTable

_NAMES = {POINT: "point", COMMA: "comma"}
_OPTIONS = "--decimal point or --decimal comma"


def _whole_cell(digits: str) -> re.Pattern[str]:
    """A line of a column's text that holds this, with at most a sign and a unit beside it."""
    return re.compile(rf"^[^\d\n.,]{{0,5}}({digits})(?:[eE][+-]?\d+|[^\d\n.,]{{0,12}})$", re.MULTILINE)


_EITHER_WAY = _whole_cell(r"[1-9]\d{0,2}[.,]\d{3}")
_BARE = _whole_cell(r"[1-9]\d{0,2}")
_ONE_WAY = {
    mark: _whole_cell(
        rf"\d*[{mark}](?:\d\d?|\d{{4,}})|(?:0|\d{{4,}})?[{mark}]\d{{3}}"
        rf"|\d{{1,3}}(?:[{other} \xa0\u202f']\d{{2,3}})+[{mark}]\d+"
        rf"|[1-9]\d{{0,2}}(?:[{other}]\d{{2,3}})+[{other}]\d{{3}}"
    )
    for mark, other in OTHER.items()
}


def _joined(cells: Iterable[object]) -> str:
    return "\n".join(cell.strip() for cell in cells if isinstance(cell, str))


def _marks_in(text: str) -> set[str]:
    """Those that some number can be read with only."""
    return {mark for mark, pattern in _ONE_WAY.items() if pattern.search(text)}


class Notation:
    """Of one table. `columns` has those that are read, by position."""

    def __init__(self, raw: RawTable, columns: Mapping[int, Column], findings: Findings) -> None:
        numeric = {position: column for position, column in columns.items() if column.is_numeric}
        self._read = set(columns)
        self._raw, self._numeric, self._findings = raw, numeric, findings
        self._texts = {position: _joined(raw.column(position)) for position in numeric}
        self._has_warned = False

    def decimal_mark(self, position: int) -> str:
        """Notes a fault if the column needs one, and nothing shows which it is."""
        ambiguous = _EITHER_WAY.findall(self._texts[position])
        if not ambiguous or self._numeric[position].is_small:
            return POINT
        own = self._own_marks[position]
        if len(own) == 1:
            return self._warn_if_unclear(position, ambiguous, min(own), is_sure=True)
        if self._findings.hints.mark:
            return self._findings.hints.mark
        for distance, marks in enumerate(self._evidence(any(COMMA in cell for cell in ambiguous))):
            if len(marks) == 1:
                return self._warn_if_unclear(
                    position, ambiguous, min(marks), is_sure=distance == 0 and marks == {COMMA}
                )
            if marks:
                return self._refuse(position, ambiguous[0])
        # Where semicolons separate the cells, the comma is probably the decimal mark, though no number shows it.
        has_semicolons = self._raw.dialect == ";"
        if any(COMMA in cell for cell in ambiguous) or (
            has_semicolons and any(self._signs_of_thousands(position, ambiguous))
        ):
            return self._refuse(position, ambiguous[0])
        return self._warn_if_unclear(position, ambiguous, POINT, is_sure=False, must_warn=has_semicolons)

    @cached_property
    def _own_marks(self) -> dict[int, set[str]]:
        """A latitude or a share is never in the thousands, so any mark in it is the decimal one."""
        return {
            position: {mark for mark in OTHER if mark in text} if self._numeric[position].is_small else _marks_in(text)
            for position, text in self._texts.items()
        }

    def _evidence(self, has_commas: bool) -> Iterator[set[str]]:
        """From the table's numbers, then from its unread columns, then from the tables that were saved as it was."""
        raw = self._raw
        yield set().union(*self._own_marks.values())
        unread = [position for position in range(len(raw.header)) if position not in self._read]
        yield _marks_in(_joined(cell for position in unread for cell in raw.column(position)))
        if has_commas or raw.dialect not in (COMMA, ""):  # in a plain CSV file a point is always the decimal mark
            alike = [other for other in self._findings.all_tables if other.dialect == raw.dialect]
            rows = (row for other in alike for row in other.rows if row[0] != "name")
            yield _marks_in(_joined(cell for row in rows for cell in row[1:]))

    def _signs_of_thousands(self, position: int, ambiguous: Sequence[str]) -> tuple[bool, bool]:
        """Decimals seldom end in 0, unless every number has three of them."""
        return any(cell.endswith("0") for cell in ambiguous), bool(_BARE.search(self._texts[position]))

    def _warn_if_unclear(
        self, position: int, ambiguous: Sequence[str], mark: str, is_sure: bool, must_warn: bool = False
    ) -> str:
        grouped = [cell for cell in ambiguous if mark not in cell]
        looks_like_thousands = all(self._signs_of_thousands(position, ambiguous)) or all(
            cell.endswith("00") for cell in ambiguous
        )
        if not self._has_warned and (grouped or must_warn or (not is_sure and (looks_like_thousands or mark == COMMA))):
            self._has_warned, cell = True, (grouped or ambiguous)[0]
            value = float(cell.replace(OTHER[mark], "").replace(mark, POINT))
            self._findings.warnings.append(
                f"{self._where(position, cell)}: '{cell}' is read as {value:g}, with the {_NAMES[mark]} as the "
                f"decimal mark. If that is wrong, give --decimal {_NAMES[OTHER[mark]]}."
            )
        return mark

    def _refuse(self, position: int, cell: str) -> str:
        small, large = (float(re.sub("[.,]", mark, cell)) for mark in (POINT, ""))
        self._findings.faults.append(
            f"{self._where(position, cell)}: '{cell}' may be {small:g} or {large:g}, and the file does not show which. "
            f"Give its decimal mark with {_OPTIONS}."
        )
        return POINT

    def _where(self, position: int, digits: str) -> str:
        raw = self._raw
        cells = zip(raw.row_numbers, raw.column(position))
        row = next(number for number, cell in cells if isinstance(cell, str) and digits in cell)
        return f"{raw.origin}, row {row}, column {raw.header[position] or position + 1}"
