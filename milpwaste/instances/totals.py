"""Telling a row of totals from a place that is called Total."""

import re
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate
from typing import Any

from milpwaste.instances.figures import COMMA, POINT, undressed, value_of
from milpwaste.instances.raw import RawTable, Unreadable, is_blank, text_of

_WORDS = r"(grand |sub[ -]?)?tota(l|ls|le|les|li|is|al)|sum|summe|somme|suma|soma|(ins)?gesamt|итого|合计|合計|합계"
_LABEL, _LABEL_ALONE = re.compile(rf"\s*({_WORDS})\b", re.IGNORECASE), re.compile(rf"({_WORDS}):?", re.IGNORECASE)


def totals_rows(raw: RawTable) -> tuple[list[int], list[str]]:
    """Their positions, and a warning for each row that is kept though it is labelled as one."""
    first = next((position for position, heading in enumerate(raw.header) if heading), 0)
    labels = {at: label for at, row in enumerate(raw.rows) if at and (label := _label(row, at == len(raw.rows) - 1))}
    if len(raw.rows) > 2 and is_blank(raw.column(first)[-1]):
        labels.setdefault(len(raw.rows) - 1, "")
    running = cache(partial(_running_sums, raw, frozenset(labels)))
    totals, doubts, start = [], [], 0
    for at, label in labels.items():
        figures = [position for position, cell in enumerate(raw.rows[at]) if _value(cell, POINT) or _value(cell, COMMA)]
        adding = sum(
            any(_adds_up(raw.rows[at][position], running(position, mark), start, at, mark) for mark in (POINT, COMMA))
            for position in figures
        )
        is_alone = bool(_LABEL_ALONE.fullmatch(label))
        if (adding and 2 * adding >= len(figures) and (label or adding == len(figures))) or (
            is_alone and _has_holes(raw, at)
        ):
            totals.append(at)
            start = at
        elif is_alone:
            doubts.append(
                f"{raw.origin}, row {raw.row_numbers[at]}: '{label}' is read as data, as it is not the sum of the rows "
                "above. If it is a total, delete it."
            )
    return totals, doubts


def _label(row: Sequence[Any], is_last: bool) -> str:
    for cell in row:
        if isinstance(cell, str) and _LABEL.match(cell):
            return cell.strip()
        if not is_last and not is_blank(cell):
            break
    return ""


def _value(cell: object, mark: str) -> float:
    """0 for what is no number."""
    return value_of(undressed(text_of(cell)).digits, mark if isinstance(cell, str) else POINT) or 0.0


def _running_sums(raw: RawTable, labelled: frozenset[int], position: int, mark: str) -> list[float]:
    values = (0.0 if at in labelled else _value(cell, mark) for at, cell in enumerate(raw.column(position)))
    return list(accumulate(values, initial=0.0))


def _adds_up(cell: object, running: Sequence[float], start: int, at: int, mark: str) -> bool:
    """To all that is above it, or to its own group. Shown figures are rounded."""
    total = _value(cell, mark)
    return total != 0 and any(abs(running[at] - running[since] - total) <= 2e-3 * abs(total) for since in (0, start))


def _has_holes(raw: RawTable, at: int) -> bool:
    """Whether it lacks what the rows above all have."""

    def has(row: Sequence[Any], position: int) -> bool:
        return position < len(row) and not is_blank(row[position]) and not isinstance(row[position], Unreadable)

    above = raw.rows[: min(at, 50)]
    return any(
        not has(raw.rows[at], at_column) and all(has(row, at_column) for row in above)
        for at_column in range(len(raw.header))
    )
