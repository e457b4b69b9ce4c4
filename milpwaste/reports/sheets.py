"""Tables that belong together, and the formats that a paper or a spreadsheet wants them in."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from milpwaste.core import display
from milpwaste.core.sheets import Cell, Sheet
from milpwaste.core.wording import counted
from milpwaste.reports.bars import Bars, Curves, Front


class Report:
    """Tables that belong together."""

    def __init__(self, sheets: Sequence[Sheet], title: str, lead: str = "") -> None:
        """`lead` is what they come to, in a sentence."""
        self.sheets, self.title, self.lead = tuple(sheets), title, lead

    def charts(self) -> list[Bars]:
        """The first is the one that a figure file shows."""
        return []

    def front(self) -> Front | None:
        """If there is one, it comes before the other charts."""
        return None

    def step_charts(self) -> list[Curves]:
        return []

    def all_sheets(self) -> Sequence[Sheet]:
        """For a file, which also has room for tables that are too long for a screen."""
        return self.sheets

    def to_dict(self) -> dict[str, Any]:
        tables = [
            {"title": sheet.title, "note": sheet.note, "rows": [dict(zip(sheet.headings, row)) for row in sheet.rows]}
            for sheet in self.sheets
        ]
        return {"tables": tables}

    def _repr_html_(self) -> str:
        return str(display.VIEWS["report"](self))

    def __repr__(self) -> str:
        return "\n".join(map(markdown, self.sheets))


def cut(sheet: Sheet, most: int) -> Sheet:
    if len(sheet.rows) <= most:
        return sheet
    note = f"{sheet.note} It has {counted(len(sheet.rows) - most, 'more row')}. Write an .xlsx file to see them all."
    return replace(sheet, rows=sheet.rows[:most], note=note.strip())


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
    "*": "{*}",
}


def latex(sheet: Sheet) -> str:
    """With the rules of the package booktabs; or with plain ones, in a document that does not load it."""

    def escaped(words: str) -> str:
        return " ".join(words.split()).translate(str.maketrans(_LATEX))

    def line(cells: Iterable[str]) -> str:
        return " & ".join(map(escaped, cells)) + r" \\"

    alignment = "".join("l" if field.decimals is None else "r" for field in sheet.fields)
    caption = escaped(f"{sheet.title}. {sheet.note}")
    fallback = "".join(rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom"))
    opening = [
        r"\begin{table}",
        fallback,
        r"\centering",
        rf"\caption{{{caption}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
    ]
    body = [r"\toprule", line(sheet.headings), r"\midrule", *map(line, sheet.shown()), r"\bottomrule"]
    return "\n".join([*opening, *body, r"\end{tabular}", r"\end{table}", ""])


def comma_separated(sheet: Sheet) -> str:
    """With every digit. A leading apostrophe keeps a spreadsheet from running a name as a formula."""

    def guarded(cell: Cell) -> Cell:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(guarded, row) for row in (sheet.headings, *sheet.rows))
    return text.getvalue()


FORMATS: dict[str, Callable[[Sheet], str]] = {".csv": comma_separated, ".md": markdown, ".tex": latex}
