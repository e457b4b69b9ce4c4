"""Coordinates as maps and other languages give them: both in one cell, or with O for west."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable, text_of
from milpwaste.io.distances.places import FLAT, GLOBE
from milpwaste.io.tables.layout import filled

_DECIMAL = r"[+−-]?\d{1,3}[.,]\d+°?(?: ?[NSEWOL])?"
_SIDED = r"\d[\d .,°º'\"′″’”]*[NSEWOL]"
_PAIR = re.compile(rf"({_DECIMAL}|{_SIDED}) *[,;/ ] *({_DECIMAL}|{_SIDED})")
_LOOSE_PAIR = re.compile(r"([+−-]?[\d.]+) *[,;/ ] *([+−-]?[\d.]+)")
"""Also `45,9`, which elsewhere is one number."""
_AXES = re.compile(r"(?P<lat>lat)|lon|lng", re.IGNORECASE)
_SUGGESTIVE = re.compile(r"[ck]oord|gps|lo[ck]ali[zs]|location|position|ubicaci|geo", re.IGNORECASE)
_SIDE = re.compile(r"^[EWOL](?= ?\d)|(?<=[\d °º'\"′″’”])[EWOL]$")


def with_pairs_split(raw: RawTable, chosen: Mapping[str, int | None], findings: Findings) -> RawTable | None:
    """With the columns lat and lon in place of one that holds both. None if there is no such column.

    `chosen` has the positions that the user gave for our columns.
    """
    names, position = {*map(plain_name, raw.header), *chosen}, None
    if given := {chosen[axis] for axis in GLOBE if axis in chosen}:
        if len(given) == 1 and (set(GLOBE) <= set(chosen) or not set(GLOBE) <= names):
            position = next((at for at in given if at is not None and _holds_pairs(raw, at)), None)
    elif not set(GLOBE) <= names:
        named = [at for at, heading in enumerate(raw.header) if len(_axes_in(heading)) == 2]
        hinted = [at for at, heading in enumerate(raw.header) if _SUGGESTIVE.search(heading) or _axes_in(heading)]
        position = next((at for at in named + hinted * (not set(FLAT) <= names) if _holds_pairs(raw, at)), None)
    return None if position is None else _split(raw, position, findings)


def _axes_in(heading: str) -> list[str]:
    return list(dict.fromkeys("lat" if axis["lat"] else "lon" for axis in _AXES.finditer(heading)))


def _pairs(raw: RawTable, position: int) -> list[tuple[str, str] | None]:
    patterns = (_PAIR, _LOOSE_PAIR) if len(_axes_in(raw.header[position])) == 2 else (_PAIR,)

    def pair(cell: object) -> tuple[str, str] | None:
        text = text_of(cell)[:100].strip("()[] ")
        return next(((found[1], found[2]) for pattern in patterns if (found := pattern.fullmatch(text))), None)

    return [pair(cell) for cell in raw.column(position)]


def _holds_pairs(raw: RawTable, position: int) -> bool:
    return 2 * sum(map(bool, _pairs(raw, position))) > len(filled(raw.column(position)))


def _split(raw: RawTable, position: int, findings: Findings) -> RawTable:
    heading, cells, width = raw.header[position], raw.column(position), len(raw.header)
    order = _axes_in(heading)
    if len(order) < 2:
        order = list(GLOBE)
        findings.warnings.append(
            f"{raw.origin}, column {heading}: each cell is read as the latitude, then the longitude. "
            "To state the order, name the column 'lat, lon' or 'lon, lat'."
        )
    header = [*raw.header, *(f"{axis} (in {re.sub(r'[][()]', '', heading)})" for axis in order)]
    header[position] = ""
    pairs = (pair or (cell, None) for pair, cell in zip(_pairs(raw, position), cells))
    rows = [[*[*row, *[None] * width][:width], *pair] for row, pair in zip(raw.rows, pairs)]
    return replace(raw, header=header, rows=rows)


def in_english(cells: Sequence[object], where: str, findings: Findings) -> list[object]:
    """Longitudes with E and W alone. O is west (oeste, ouest, ovest), unless W stands beside it: then it is Ost."""
    sides = {side[0] for cell in cells if isinstance(cell, str) and (side := _SIDE.search(cell.strip()))}
    if not sides & {"O", "L"}:
        return list(cells)
    if sides == {"O"}:
        findings.warnings.append(f"{where}: O is read as west. If it stands for east, as in German, write E.")
    english = {"E": "E", "L": "E", "W": "W", "O": "E" if "W" in sides and not sides & {"E", "L"} else "W"}
    return [_SIDE.sub(lambda side: english[side[0]], cell.strip()) if isinstance(cell, str) else cell for cell in cells]
