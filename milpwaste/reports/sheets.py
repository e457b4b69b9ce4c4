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
_LATEX_RULES = "".join(rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom"))
_LATEX_FIT = (
    r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0"
    " % with the package graphicx, a wide table shrinks to fit"
)
LATEX_ROWS_A_PAGE = 32


def latex(sheet: Sheet) -> str:
    """It needs no package, but uses booktabs and graphicx if they are loaded. A long table goes on over pages."""
    rows = [_latex_row(row) for row in sheet.shown()]
    tables = [
        _latex_table(
            sheet,
            f"{sheet.title}, continued." if start else f"{sheet.title}. {sheet.note}",
            rows[start : start + LATEX_ROWS_A_PAGE],
        )
        for start in range(0, max(len(rows), 1), LATEX_ROWS_A_PAGE)
    ]
    return "\\clearpage\n".join(tables)  # LaTeX can hold only so many tables that it has not yet placed


def _latex_table(sheet: Sheet, caption: str, rows: list[str]) -> str:
    alignment = "".join("l" if field.decimals is None else "r" for field in sheet.fields)
    opening = [r"\begin{table}", _LATEX_RULES, r"\centering", rf"\caption{{{_latex_text(caption)}}}", r"\sbox0{%"]
    body = [r"\toprule", _latex_row(sheet.headings), r"\midrule", *rows, r"\bottomrule"]
    tabular = [rf"\begin{{tabular}}{{{alignment}}}", *body, r"\end{tabular}}"]
    return "\n".join([*opening, *tabular, _LATEX_FIT, r"\end{table}", ""])


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(map(_latex_text, cells)) + r" \\"


def _latex_text(words: str) -> str:
    return " ".join(words.split()).translate(str.maketrans(_LATEX))


def comma_separated(sheet: Sheet) -> str:
    """With every digit. A leading apostrophe keeps a spreadsheet from running a name as a formula."""

    def guarded(cell: Cell) -> Cell:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(guarded, row) for row in (sheet.headings, *sheet.rows))
    return text.getvalue()


FORMATS: dict[str, Callable[[Sheet], str]] = {".csv": comma_separated, ".md": markdown, ".tex": latex}
