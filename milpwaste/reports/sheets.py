"""Tables of figures, and the formats that a paper or a spreadsheet wants them in."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from milpwaste.reports.bars import Bars

Cell = str | float | bool | None


class Field(NamedTuple):
    heading: str
    decimals: int | None = None
    """None for a column of text."""


@dataclass(frozen=True)
class Sheet:
    title: str
    fields: Sequence[Field]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    """How the figures were got, and why they can differ from any that stand beside them."""

    @classmethod
    def of(cls, title: str, fields: Mapping[str, Field], records: Iterable[Mapping[str, Cell]], note: str = "") -> Self:
        return cls(title, list(fields.values()), [[record[key] for key in fields] for record in records], note)

    @property
    def headings(self) -> list[str]:
        return [field.heading for field in self.fields]

    def shown(self) -> list[list[str]]:
        """The rows as a person reads them."""
        return [[_shown(cell, field) for cell, field in zip(row, self.fields, strict=True)] for row in self.rows]


class Report:
    """Tables that belong together."""

    def __init__(self, sheets: Sequence[Sheet], title: str, lead: str = "") -> None:
        """`lead` is what they come to, in a sentence."""
        self.sheets, self.title, self.lead = tuple(sheets), title, lead

    def charts(self) -> list[Bars]:
        """The first is the one that a figure file shows."""
        return []

    def to_dict(self) -> dict[str, Any]:
        tables = [
            {"title": sheet.title, "note": sheet.note, "rows": [dict(zip(sheet.headings, row)) for row in sheet.rows]}
            for sheet in self.sheets
        ]
        return {"tables": tables}

    def _repr_html_(self) -> str:
        from milpwaste.reports.html.pages import report_summary

        return report_summary(self)

    def __repr__(self) -> str:
        return "\n".join(map(markdown, self.sheets))


def _shown(cell: Cell, field: Field) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return str(cell) if isinstance(cell, str) or field.decimals is None else f"{cell:z,.{field.decimals}f}"


def markdown(sheet: Sheet) -> str:
    def line(cells: Iterable[str]) -> str:
        escaped = (re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(cell.split())) for cell in cells)
        return f"| {' | '.join(escaped)} |\n"

    rule = "|" + "".join("---|" if field.decimals is None else "--:|" for field in sheet.fields) + "\n"
    note = f"\n{sheet.note}\n" if sheet.note else ""
    return f"### {sheet.title}\n\n{line(sheet.headings)}{rule}{''.join(map(line, sheet.shown()))}{note}"


_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}


def latex(sheet: Sheet) -> str:
    """A table that needs no package."""

    def escaped(words: str) -> str:
        return " ".join(words.split()).translate(str.maketrans(_LATEX))

    def line(cells: Iterable[str]) -> str:
        return " & ".join(map(escaped, cells)) + r" \\"

    alignment = "".join("l" if field.decimals is None else "r" for field in sheet.fields)
    caption = escaped(f"{sheet.title}. {sheet.note}")
    opening = [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", rf"\begin{{tabular}}{{{alignment}}}"]
    body = [r"\hline", line(sheet.headings), r"\hline", *map(line, sheet.shown()), r"\hline"]
    return "\n".join([*opening, *body, r"\end{tabular}", r"\end{table}", ""])


def comma_separated(sheet: Sheet) -> str:
    """With every digit. A leading apostrophe keeps a spreadsheet from running a name as a formula."""

    def guarded(cell: Cell) -> Cell:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(guarded, row) for row in (sheet.headings, *sheet.rows))
    return text.getvalue()


FORMATS: dict[str, Callable[[Sheet], str]] = {".csv": comma_separated, ".md": markdown, ".tex": latex}
