"""A table of numbers with its title and note, as reports and experiments hand it on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

Cell = str | float | bool | None


class Field(NamedTuple):
    heading: str
    decimals: int | None = None
    """None for a column of text."""
    measure: str = ""
    """`money`, `mass` or `length`, if a study's unit applies to it."""


@dataclass(frozen=True)
class Sheet:
    title: str
    fields: Sequence[Field]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    """How the numbers were obtained, and why they can differ from any published ones beside them."""

    @classmethod
    def of(cls, title: str, fields: Mapping[str, Field], records: Iterable[Mapping[str, Cell]], note: str = "") -> Self:
        return cls(title, list(fields.values()), [[record[key] for key in fields] for record in records], note)

    @property
    def headings(self) -> list[str]:
        return [field.heading for field in self.fields]

    def shown(self) -> list[list[str]]:
        """The rows as a person reads them."""
        return [[_shown(cell, field) for cell, field in zip(row, self.fields, strict=True)] for row in self.rows]


def _shown(cell: Cell, field: Field) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return str(cell) if isinstance(cell, str) or field.decimals is None else f"{cell:z,.{field.decimals}f}"
