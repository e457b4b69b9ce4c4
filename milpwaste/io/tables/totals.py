"""Telling a row of totals from a place that is called Total."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

from milpwaste.io.cells.numbers import COMMA, POINT, split_unit, value_of
from milpwaste.io.cells.raw import RawTable, Unreadable, is_blank, text_of

_WORDS = r"(grand |sub[ -]?)?tota(l|ls|le|les|li|is|al)|sum|summe|somme|suma|soma|(ins)?gesamt|итого|合计|合計|합계"
_LABEL, _LABEL_ALONE = re.compile(rf"\b({_WORDS})\b", re.IGNORECASE), re.compile(rf"({_WORDS}):?", re.IGNORECASE)
ROUNDING = 2e-3
"""Shown numbers are rounded, so their sum may differ from the total by this share."""


def label_in(row: Sequence[Any]) -> str:
    """The first cell, if it has a word for a total."""
    first = next((cell for cell in row if not is_blank(cell)), None)
    return first.strip() if isinstance(first, str) and _LABEL.search(first) else ""


def totals_rows(raw: RawTable, identifying: Collection[int], needs_label: bool) -> tuple[list[int], list[str]]:
    """Their positions, and a warning for each row that may be a total, but is kept.

    `identifying` are the columns that say which place or pair a row is about: its key and its coordinates.
    Unless a total `needs_label`, a last row in which those are blank may be one.
    """
    last = len(raw.rows) - 1
    labels = {at: label for at, row in enumerate(raw.rows) if last and (label := label_in(row))}
    is_unnamed = all(not _has(raw.rows[last], position) for position in identifying) if last > 1 else False
    if is_unnamed and last not in labels and not needs_label:
        labels[last] = ""
    sums, totals, warnings = _Sums(raw, labels), list[int](), []
    for at, label in labels.items():
        row, start = raw.rows[at], totals[-1] if totals else 0
        others = [each for each in identifying if sums.is_always_filled(each) and not (label and _is(row, each, label))]
        numbers = [each for each in range(len(row)) if each not in identifying and _value(row[each], POINT, COMMA)]
        adding = sum(sums.adds_up(position, start, at) for position in numbers)
        is_alone, has_holes = bool(_LABEL_ALONE.fullmatch(label)), not all(_has(row, each) for each in others)
        is_somewhere = bool(others) and not has_holes and not all(sums.sums_up(each, at) for each in others)
        is_sum = adding >= len(numbers) / (2 if label else 1) if numbers else is_alone and (bool(others) or needs_label)
        is_unsaved = any(isinstance(cell, Unreadable) for cell in row)
        if not is_somewhere and (is_sum or (is_alone and (has_holes or is_unsaved))):
            totals.append(at)
        elif label and (is_alone or not is_somewhere):
            where = f"{raw.origin}, row {raw.row_numbers[at]}"
            warnings.append(f"{where}: '{label}' is read as data, not as a total. If it is one, delete it.")
    return totals, warnings


class _Sums:
    """Of the rows that are not labelled as totals. The decimal mark is not known yet, so either may do."""

    def __init__(self, raw: RawTable, labelled: Collection[int]) -> None:
        self._raw, self._labelled = raw, labelled
        self._running, self.is_always_filled = cache(self._running_sums), cache(self._is_always_filled)

    def adds_up(self, position: int, start: int, at: int) -> bool:
        """To its own group, to all that is above it, or to the whole column."""
        spans = ((start, at), (0, at), (0, -1))
        return any(
            self._matches(at, position, mark, self._running(position, mark)[end] - self._running(position, mark)[since])
            for mark in (POINT, COMMA)
            for since, end in spans
        )

    def sums_up(self, position: int, at: int) -> bool:
        """Whether a coordinate is only its column's sum or mean, as a spreadsheet's totals row may give."""
        count = len(self._raw.rows) - len(self._labelled)
        return count > 1 and any(
            self._matches(at, position, mark, self._running(position, mark)[-1] / parts, 1e-5)
            for mark in (POINT, COMMA)
            for parts in (1, count)
        )

    def _matches(self, at: int, position: int, mark: str, total: float, rounding: float = ROUNDING) -> bool:
        shown = _value(self._raw.rows[at][position], mark)
        return shown != 0 and abs(shown - total) <= rounding * abs(shown)

    def _running_sums(self, position: int, mark: str) -> list[float]:
        cells = enumerate(self._raw.column(position))
        return list(
            accumulate((0.0 if at in self._labelled else _value(cell, mark) for at, cell in cells), initial=0.0)
        )

    def _is_always_filled(self, position: int) -> bool:
        return all(_has(row, position) for at, row in enumerate(self._raw.rows) if at not in self._labelled)


def _has(row: Sequence[Any], position: int) -> bool:
    return position < len(row) and not is_blank(row[position]) and not isinstance(row[position], Unreadable)


def _is(row: Sequence[Any], position: int, label: str) -> bool:
    return position < len(row) and text_of(row[position]) == label


def _value(cell: object, *marks: str) -> float:
    """0 for what is no number."""
    digits = split_unit(text_of(cell)).digits
    return next(filter(None, (value_of(digits, mark if isinstance(cell, str) else POINT) for mark in marks)), 0.0)
