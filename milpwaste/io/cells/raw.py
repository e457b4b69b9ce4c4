"""A table as its container holds it, before any cell is understood."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

from milpwaste.core.records import as_text, records
from milpwaste.errors import InputError
from milpwaste.io.cells.names import plain_name
from milpwaste.io.limits import MOST_CELLS, refuse_over

Grid = list[list[Any]]
"""A header, then rows: what the containers write."""

SHEET = "sheet"


@dataclass(frozen=True)
class Unreadable:
    """A cell whose container could not give its value."""

    reason: str


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def text_of(cell: object) -> str:
    return "" if cell is None else as_text(cell).strip()


@dataclass(frozen=True)
class RawTable:
    name: str
    origin: str
    header: Sequence[str]
    """Empty until `layout.with_header` has found it among the rows."""
    rows: Sequence[Sequence[Any]]
    row_numbers: Sequence[int]
    dialect: str = ""
    """The separator of a CSV file, or `SHEET`. Empty for what a program handed over."""
    warnings: Sequence[str] = ()
    fault: InputError | None = None
    """Why it could not be read. That matters only if the model has a table of this name."""

    @classmethod
    def attempt(cls, name: str, origin: str, read: Callable[[], Self]) -> Self:
        try:
            return read()
        except InputError as fault:
            return cls(name, origin, (), (), (), fault=fault)

    def readable(self) -> Self:
        if self.fault:
            raise self.fault
        return self

    @classmethod
    def from_grid(
        cls, name: str, origin: str, numbered_rows: Iterable[tuple[int, Sequence[Any]]], dialect: str = ""
    ) -> Self:
        """Blank rows are skipped."""
        rows, numbers = [], []
        for number, row in numbered_rows:
            if not all(map(is_blank, row)):
                rows.append(row)
                numbers.append(number)
        return cls(name, origin, (), rows, numbers, dialect)

    @classmethod
    def from_records(cls, name: str, origin: str, table: Any) -> Self:
        """From a DataFrame or a list of dictionaries; `settings` may also be one dictionary."""
        if plain_name(name) == "settings" and isinstance(table, Mapping):
            table = [{"setting": setting, "value": value} for setting, value in table.items()]
        rows = records(origin, _with_index(name, table))
        keys = list(dict.fromkeys(key for row in rows for key in row))
        refuse_over(MOST_CELLS, len(keys) * len(rows), "cells", origin)
        cells = [[row.get(key) for key in keys] for row in rows] if keys else []
        return cls(name, origin, [as_text(key) for key in keys], cells, range(1, len(cells) + 1))

    def column(self, position: int) -> list[Any]:
        return [row[position] if position < len(row) else None for row in self.rows]

    def overlong_rows(self) -> Iterator[str]:
        """A cell past the header means that the row has shifted, as `1,5` does in a CSV file."""
        if self.dialect in ("", SHEET):
            return
        width = max((position + 1 for position, heading in enumerate(self.header) if heading), default=0)
        for number, row in zip(self.row_numbers, self.rows):
            if len(row) > width and not all(map(is_blank, row[width:])):
                yield (
                    f"{self.origin}, row {number}, column {width + 1}: the row has more cells than the header. "
                    "Is there a separator inside a name or a number? Put that cell in quotes."
                )

    def ragged_rows(self) -> Iterator[str]:
        """A row that is longer or shorter than most may have shifted, though nothing stands past the header."""
        if self.dialect in ("", SHEET) or not self.rows:
            return
        usual = Counter(map(len, (self.header, *self.rows))).most_common(1)[0][0]
        for number, row in islice(((n, row) for n, row in zip(self.row_numbers, self.rows) if len(row) != usual), 1):
            yield (
                f"{self.origin}, row {number}: it has {len(row)} cells, not {usual}. "
                "Check that each cell is under the right heading."
            )


def _with_index(name: str, table: Any) -> Any:
    """A DataFrame's index is a column if it is named, or holds the ids of a distance matrix."""
    if not hasattr(table, "reset_index"):
        return table
    is_matrix = plain_name(name) == "distances" and "from" not in map(plain_name, map(str, table.columns))
    holds_ids = is_matrix and type(table.index).__name__ != "RangeIndex"
    is_named = any(level is not None and level not in table.columns for level in table.index.names)
    return table.reset_index() if holds_ids or is_named else table
