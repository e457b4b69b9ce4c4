"""Finding the table on a page: its header under any title, and its rows without units, totals and notes."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from milpwaste.core.wording import listing
from milpwaste.io.cells.names import plain_name, unit_in
from milpwaste.io.cells.numbers import COMMA, MASSES, POINT, split_unit, value_of
from milpwaste.io.cells.raw import RawTable, is_blank, text_of
from milpwaste.io.tables.totals import label_in, totals_rows

SEARCHED_ROWS = 40
"""The header is among this many."""

_CURRENCIES = ("eur", "usd", "gbp", "€", "$", "£")
_UNITS = {*MASSES, *_CURRENCIES, "km", "m", "mi", "%", "°", "deg", "degrees", "unit", "units", "-"}
_CREDIT = re.compile(r"(source|note|fonte|quelle|fuente|nota)s?\s*:", re.IGNORECASE)


def is_number(cell: object) -> bool:
    digits = split_unit(text_of(cell)).digits
    return any(value_of(digits, mark) is not None for mark in (POINT, COMMA))


def filled(row: Sequence[Any]) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]


def known_headings(row: Sequence[Any], known: Collection[str]) -> int:
    return len({plain_name(cell) for cell in row[:200] if isinstance(cell, str)}.intersection(known))


def with_header(
    raw: RawTable, known: Collection[str], identifying: Collection[str] = (), needs_label: bool = False
) -> RawTable:
    """With its header and its data alone.

    `known` has the plain names that the header may hold; `identifying`, those of them that are keys or coordinates.
    """
    if raw.header or not raw.rows:
        return raw
    raw = under_header(raw, _header_position(raw.rows[:SEARCHED_ROWS], known))
    return trimmed(
        raw, [at for at, heading in enumerate(raw.header) if plain_name(heading) in identifying], needs_label
    )


def under_header(raw: RawTable, position: int) -> RawTable:
    titled = without(raw, range(position), "above the header")
    header = [text_of(cell) for cell in titled.rows[0]]
    return replace(titled, header=header, rows=titled.rows[1:], row_numbers=titled.row_numbers[1:])


def trimmed(raw: RawTable, identifying: Sequence[int], needs_label: bool = False) -> RawTable:
    if not raw.dialect or not raw.rows:
        return raw
    header = list(raw.header)
    repeats = [at for at, row in enumerate(raw.rows) if row == header and len(filled(header)) > 1]
    raw = _with_units_in_header(without(raw, repeats, "as a repeat of the header"))
    raw = without(raw, _notes(raw), "as notes under the table")
    first_column = next(at for at, heading in enumerate(header) if heading)
    totals, warnings = totals_rows(raw, identifying or [first_column], needs_label)
    return without(replace(raw, warnings=(*raw.warnings, *warnings)), totals, "as totals")


def without(raw: RawTable, positions: Sequence[int], why: str) -> RawTable:
    if not positions:
        return raw
    numbers = listing((str(raw.row_numbers[at]) for at in positions), 4)
    first = text_of(filled(raw.rows[positions[0]])[0])[:60]
    note = f"{raw.origin}, row{'s' * (len(positions) > 1)} {numbers}: skipped {why} ('{first}')."
    skipped = set(positions)
    kept = [at for at in range(len(raw.rows)) if at not in skipped]
    rows, row_numbers = [raw.rows[at] for at in kept], [raw.row_numbers[at] for at in kept]
    return replace(raw, rows=rows, row_numbers=row_numbers, warnings=(*raw.warnings, note))


def _header_position(rows: Sequence[Sequence[Any]], known: Collection[str]) -> int:
    """The row with the most known names; failing that, the first that spans the table."""
    scores, widths = [known_headings(row, known) for row in rows], [len(filled(row)) for row in rows]
    best = scores.index(max(scores))
    wide = [position for position, width in enumerate(widths) if 2 * width > max(widths)]
    is_plausible = scores[best] == 1 and best in wide and not any(map(is_number, rows[best]))
    return best if scores[best] > 1 or is_plausible else wide[0]


def _with_units_in_header(raw: RawTable) -> RawTable:
    """If the first row holds units alone. A row of bad cells, such as `A,n/a`, must not pass for that."""

    def is_unit(text: str) -> bool:
        return bool(re.fullmatch(r"[(\[].*[)\]]", text)) or re.split("[/ ]", text.casefold())[0] in _UNITS

    if len(raw.rows) < 2 or any(map(is_number, raw.rows[0])) or not any(map(is_number, raw.rows[1])):
        return raw
    cells = zip_longest(raw.header, map(text_of, raw.rows[0]), fillvalue="")
    pairs = [(heading, "" if unit == heading else unit) for heading, unit in cells]  # a merged heading fills both rows
    if not all(is_unit(unit) for _, unit in pairs if unit):
        return raw
    header = [f"{name} ({unit.strip('()[]')})" if name and unit and not unit_in(name) else name for name, unit in pairs]
    return replace(without(raw, [0], "as a row of units"), header=header)


def _notes(raw: RawTable) -> range:
    """Lone cells at the foot, if they are set off from the table, stand under its total, or say what they are."""

    def first(at: int) -> str:
        return text_of(filled(raw.rows[at])[0])

    rows, start = raw.rows, len(raw.rows)
    while start and len(filled(rows[start - 1])) <= 1 + bool(_CREDIT.fullmatch(first(start - 1))):
        start -= 1
    for at in range(max(start, 1), len(rows)):
        is_set_off = raw.row_numbers[at] > raw.row_numbers[at - 1] + 1 or bool(label_in(rows[at - 1]))
        is_note = (
            _CREDIT.match(first(at)) or first(at).startswith(("# ", "*")) or (is_set_off and first(at).count(" ") > 1)
        )
        if first(at) == "```" or (start and is_note):
            return range(at, len(rows))
    return range(0)
