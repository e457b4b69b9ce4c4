"""The `distances` table in its three shapes: a row a pair, a matrix with ids, and a bare matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from milpwaste.instances.cells import Style
from milpwaste.instances.findings import Findings
from milpwaste.instances.layout import SEARCHED_ROWS, filled, is_number, known_headings, trimmed, under_header, without
from milpwaste.instances.names import composed, plain_name
from milpwaste.instances.notation import Notation
from milpwaste.instances.raw import RawTable, is_blank, text_of
from milpwaste.instances.tables import Adaptation, framed_as, read_table
from milpwaste.limits import MOST_CELLS, refuse_over
from milpwaste.problems.dataset import Table
from milpwaste.problems.schema import DISTANCES, Leg, Value

Ids = Sequence[str]


def read_distances(
    raw: RawTable, places: Mapping[str, Ids], legs: Sequence[Leg], findings: Findings, adaptation: Adaptation | None
) -> Table:
    """`places` has the ids of each table of places."""
    told, known = adaptation or Adaptation(), {name for ids in places.values() for name in ids}
    names = {"to", "distance", *map(plain_name, told.headings.values())}
    if not any(known_headings(row[1:], names) for row in (raw.header, *raw.rows[:SEARCHED_ROWS])):
        grid = raw if raw.header else _without_margins(raw)
        top = grid.header or grid.rows[0]
        ends = [composed(text_of(cell)) for cell in filled(top[1:])]
        is_bare = not grid.header and all(map(is_number, filled(top)))
        if is_bare and (not is_blank(top[0]) or not known.issuperset(ends)):
            ends_and_starts = {*ends, *(text_of(row[0]) for row in grid.rows[1:])}
            if (shape := _fitting_shape(grid, places, legs)) or not known.issuperset(ends_and_starts):
                return _bare(grid, shape, places, findings, told)
        if known.intersection(ends) or len(ends) > 2:
            return _with_ids(grid if grid.header else trimmed(under_header(grid, 0)), findings, told)
    return read_table(framed_as(raw, DISTANCES, adaptation), DISTANCES, findings, adaptation)


def _without_margins(raw: RawTable) -> RawTable:
    """Without a title, and the blank columns at its left."""
    widths = [len(filled(row)) for row in raw.rows[:SEARCHED_ROWS]]
    is_title = [
        width < max(2, max(widths) - 1) and not is_blank(row[0]) and not is_number(row[0])
        for width, row in zip(widths, (_from_left(row, raw) for row in raw.rows))
    ]
    raw = without(raw, range(is_title.index(False) if False in is_title else 0), "above the matrix")
    return replace(raw, rows=[_from_left(row, raw) for row in raw.rows]) if is_blank(raw.rows[-1][0]) else raw


def _from_left(row: Sequence[object], raw: RawTable) -> Sequence[object]:
    margin = min(next(at for at, cell in enumerate(each) if not is_blank(cell)) for each in raw.rows[:SEARCHED_ROWS])
    return row[margin:] if all(map(is_blank, row[:margin])) else row


def _width(raw: RawTable) -> int:
    return max(max(at for at, cell in enumerate(row) if not is_blank(cell)) for row in raw.rows) + 1


def _fitting_shape(raw: RawTable, places: Mapping[str, Ids], legs: Sequence[Leg]) -> tuple[Ids, Ids] | None:
    """The ids of a bare matrix's rows and columns: those of the only leg, or all places in their tables' order."""
    everywhere = list(dict.fromkeys(name for ids in places.values() for name in ids))
    shapes = [(places.get(start, ()), places.get(end, ())) for start, end in legs if len(legs) == 1]
    size = len(raw.rows), _width(raw)
    return next((shape for shape in (*shapes, (everywhere, everywhere)) if tuple(map(len, shape)) == size), None)


def _bare(
    raw: RawTable, shape: tuple[Ids, Ids] | None, places: Mapping[str, Ids], findings: Findings, told: Adaptation
) -> Table:
    if shape is None:
        counts = ", ".join(f"{len(ids):,} {table}" for table, ids in places.items())
        findings.faults.append(
            f"{raw.origin}: this matrix has no ids, and its {len(raw.rows):,} rows by {_width(raw):,} columns do not "
            f"fit the {counts}. Put the ids down its first column and along its header."
        )
        return Table(DISTANCES, {}, raw.origin, ())
    starts, ends = shape
    findings.warnings.append(
        f"{raw.origin} has no ids, so it is read in the tables' order: its rows from '{starts[0]}' to '{starts[-1]}', "
        f"and its columns from '{ends[0]}' to '{ends[-1]}'."
    )
    numbered = replace(raw, header=[str(position + 1) for position in range(len(ends))])
    return _unrolled(numbered, starts, dict(enumerate(ends)), findings, told)


def _with_ids(raw: RawTable, findings: Findings, told: Adaptation) -> Table:
    findings.faults.extend(raw.overlong_rows())
    first = zip(raw.column(0), raw.row_numbers)
    starts = [findings.cell(cell, DISTANCES.columns[0], raw.origin, number, "1") for cell, number in first]
    ends = {position: composed(heading) for position, heading in enumerate(raw.header) if position and heading}
    return _unrolled(raw, starts, ends, findings, told)


def _unrolled(
    raw: RawTable, starts: Sequence[Value], ends: Mapping[int, str], findings: Findings, told: Adaptation
) -> Table:
    """As the long table that says the same."""
    refuse_over(MOST_CELLS, len(starts) * len(ends), "cells", raw.origin)
    findings.warnings.extend(raw.warnings)
    column, numbers = DISTANCES.columns[2], [number for number in raw.row_numbers for _ in ends]
    cells = [(row[at] if at < len(row) else None,) for row in raw.rows for at in ends]
    long = RawTable(raw.name, raw.origin, ["distance"], cells, numbers, raw.dialect)
    style = Style(Notation(long, {0: column}, findings).decimal_mark(0), told.factors.get("distance", 1.0))
    headings = [raw.header[at] for at in ends] * len(starts)
    lengths = (
        findings.cell(cell, column, raw.origin, row, heading, style)
        for (cell,), row, heading in zip(cells, numbers, headings)
    )
    listed = {
        "from": tuple(name for name in starts for _ in ends),
        "to": tuple(ends.values()) * len(starts),
        "distance": tuple(lengths),
    }
    return Table(DISTANCES, listed, raw.origin, numbers)
