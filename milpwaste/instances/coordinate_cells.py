"""Coordinates as maps and other languages give them: both in one cell, or with O for west."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from milpwaste.instances.findings import Findings
from milpwaste.instances.names import plain_name
from milpwaste.instances.places import FLAT, GLOBE
from milpwaste.instances.raw import RawTable, is_blank, text_of

_DECIMAL = r"[+−-]?\d{1,3}[.,]\d+°?(?: ?[NSEWOL])?"
_SIDED = r"\d[\d .,°º'\"′″’”]*[NSEWOL]"
_PAIRS = (
    re.compile(rf"({_DECIMAL}|{_SIDED}) *[,;/ ] *({_DECIMAL}|{_SIDED})"),
    re.compile(r"([+−-]?[\d.]+) *(?:[;/ ]|, |,(?=[−-])|(?<=\.\d),|,(?=\d+\.)) *([+−-]?[\d.]+)"),
    re.compile(r"([+−-]?\d*\.\d+),(\d+)"),
)
_AXES = re.compile(r"(?P<lat>lat)|lon|lng", re.IGNORECASE)
_SUGGESTIVE = re.compile(r"[ck]oord|gps|lo[ck]ali[zs]|location|position|ubicaci|geo", re.IGNORECASE)
_SIDE = re.compile(r"^[EWOL](?= ?\d)|(?<=[\d °º'\"′″’”])[EWOL]$")


def with_pairs_split(raw: RawTable, told: Mapping[str, int | None], findings: Findings) -> RawTable | None:
    """With the columns lat and lon in place of one that holds both. None if there is no such column.

    `told` has the positions that the user gave for our columns.
    """
    names = {*map(plain_name, raw.header), *told}
    if named := {told[axis] for axis in GLOBE if axis in told}:
        is_one = len(named) == 1 and (set(GLOBE) <= set(told) or not set(GLOBE) <= names)
        candidates = [at for at in named if at is not None and is_one]
    elif set(GLOBE) <= names or set(FLAT) <= names:
        candidates = []
    else:
        candidates = [
            at for at, heading in enumerate(raw.header) if _AXES.search(heading) or _SUGGESTIVE.search(heading)
        ]
    position = next((at for at in candidates if _holds_pairs(raw.column(at))), None)
    return None if position is None else _split(raw, position, findings)


def _pair(cell: object) -> tuple[str, str] | None:
    text = text_of(cell)[:100].strip("()[] ")
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _PAIRS)), None)
    return (found[1], found[2]) if found else None


def _holds_pairs(cells: Sequence[object]) -> bool:
    """One number with its thousands marked, such as `1 234,5`, is no pair."""
    given = [cell for cell in cells if not is_blank(cell)]
    pairs = [pair for pair in map(_pair, given) if pair]
    return 2 * len(pairs) > len(given) and not all(part.isdigit() and len(part) == 3 for _, part in pairs)


def _split(raw: RawTable, position: int, findings: Findings) -> RawTable:
    heading, cells, width = raw.header[position], raw.column(position), len(raw.header)
    order = list(dict.fromkeys("lat" if axis["lat"] else "lon" for axis in _AXES.finditer(heading)))
    if len(order) < 2:
        order = list(GLOBE)
        findings.warnings.append(
            f"{raw.origin}, column {heading}: each cell is read as the latitude, then the longitude. "
            "To state the order, head the column 'lat, lon' or 'lon, lat'."
        )
    header = [*raw.header, *(f"{axis} (in {re.sub(r'[][()]', '', heading)})" for axis in order)]
    header[position] = ""
    rows = [[*[*row, *[None] * width][:width], *(_pair(cell) or (cell, None))] for row, cell in zip(raw.rows, cells)]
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
