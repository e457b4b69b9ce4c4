"""One reading: what the user has said about it, and the faults and warnings that it gathers, to be shown at once."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass, field

from milpwaste.core.schema import Column, Value
from milpwaste.errors import InputError, unknown
from milpwaste.io.cells.numbers import COMMA, POINT
from milpwaste.io.cells.parsing import AS_TYPED, BadCell, Style, read_cell
from milpwaste.io.cells.raw import RawTable

_MARKS = {"point": POINT, "comma": COMMA, POINT: POINT, COMMA: COMMA}


@dataclass(frozen=True)
class Hints:
    """The user's decimal mark and encoding, for files that are ambiguous."""

    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None and self.decimal not in _MARKS:
            raise unknown("decimal mark", self.decimal, ("point", "comma"))
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, ValueError):
            raise InputError(f"Unknown encoding '{self.encoding}'. Name one such as cp1250, cp1251 or gbk.") from None

    @property
    def mark(self) -> str | None:
        return _MARKS.get(self.decimal or "")


NO_HINTS = Hints()


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hints: Hints = NO_HINTS
    all_tables: Sequence[RawTable] = ()
    """All the tables that are read together."""
    masses: dict[str, str] = field(default_factory=dict)
    """Each unit of mass that was stated, with where it was first."""
    lengths: dict[str, str] = field(default_factory=dict)
    """Each unit of length that was stated, by its table or its setting."""

    def cell(
        self, cell: object, column: Column, origin: str, row: int | None, heading: str, style: Style = AS_TYPED
    ) -> Value:
        """The cell's value; or None, with the fault noted."""
        try:
            return read_cell(cell, column, style)
        except BadCell as fault:
            where = f"{origin}, row {row}, column {heading}" if row else f"{origin} {heading}"
            self.faults.append(f"{where}: {fault}")
            return None

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults, *dict.fromkeys(self.warnings))
