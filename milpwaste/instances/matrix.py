"""The `distances` table in its three shapes: a row a pair, a matrix with ids, and a bare matrix."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from milpwaste.instances.cells import Style
from milpwaste.instances.findings import Findings
from milpwaste.instances.layout import SEARCHED_ROWS, filled, is_number, known_headings, trimmed, under_header, without
from milpwaste.instances.names import composed
from milpwaste.instances.notation import Notation
from milpwaste.instances.raw import RawTable, is_blank, text_of
from milpwaste.instances.tables import Adaptation, framed_as, read_table
from milpwaste.instances.totals import label_in
from milpwaste.instances.units import unit_factor
from milpwaste.limits import MOST_CELLS, refuse_over
from milpwaste.problems.dataset import Table
from milpwaste.problems.schema import DISTANCES, Leg, Value

Ids = Sequence[str]


def read_distances(
    raw: RawTable, places: Mapping[str, Ids], legs: Sequence[Leg], findings: Findings, adaptation: Adaptation | None
) -> Table:
    """`places` has the ids of each table of places."""
    told, known = adaptation or Adaptation(), {name for ids in places.values() for name in ids}
    top_rows = [raw.header] if raw.header else raw.rows[:SEARCHED_ROWS]
    is_long = told.headings or any(_is_long_header(row, known) for row in top_rows)
    matrix = None if is_long else _matrix(raw, places, known, legs, findings, told)
    if matrix is not None:
        return matrix
    return read_table(framed_as(raw, DISTANCES, adaptation), DISTANCES, findings, adaptation)


def _matrix(
    raw: RawTable,
    places: Mapping[str, Ids],
    known: Collection[str],
    legs: Sequence[Leg],
    findings: Findings,
    told: Adaptation,
) -> Table | None:
    if raw.header:
        return _with_ids(raw, known, findings, told) if _ids_in(raw.header[1:], known) else None
    corner, block = _corner(raw, known), _block_of_numbers(raw)
    shape = _fitting_shape(block, places, legs) if block else None
    if corner is None:
        return _bare(block, shape, places, findings, told) if block else None
    top, left = corner
    # Where ids are numbers, the first lines of a bare matrix can look like them.
    if block and shape and block.row_numbers[0] <= raw.row_numbers[top]:
        if block.row_numbers[0] == raw.row_numbers[top] and is_blank(block.rows[0][0]):
            findings.faults.append(
                f"{raw.origin}, row {block.row_numbers[0]}, column 1: the first row and column may be ids or "
                "distances. Type 'from' in this cell if they are ids, and its distance if not."
            )
        return _bare(block, shape, places, findings, told)
    return _with_ids(trimmed(under_header(_from_column(raw, left), top), [0]), known, findings, told)


def _ids_in(cells: Sequence[object], known: Collection[str]) -> int:
    return sum(composed(text_of(cell)) in known for cell in cells)


def _is_long_header(row: Sequence[object], known: Collection[str]) -> bool:
    ours = known_headings(row, ("from", "to", "distance"))
    return ours == 3 or (ours == 2 and not _ids_in(row, known))


def _margin(row: Sequence[object]) -> int:
    return next(at for at, cell in enumerate(row) if not is_blank(cell))


def _corner(raw: RawTable, known: Collection[str]) -> tuple[int, int] | None:
    """The row and column of the cell that has ids to its right, and an id below it."""
    for at, (row, below) in enumerate(pairwise(raw.rows[:SEARCHED_ROWS])):
        left = _margin(below)
        ends, lengths = filled(row[left + 1 :]), filled(below[left + 1 :])
        is_over_numbers = 2 * sum(map(is_number, lengths)) > len(lengths) or not lengths
        if ends and 2 * _ids_in(ends, known) >= len(ends) and _ids_in([below[left]], known) and is_over_numbers:
            return at, left
    return None


def _from_column(raw: RawTable, left: int) -> RawTable:
    """A title or a note that stands in the margin stays."""
    return replace(raw, rows=[row if filled(row[:left]) else row[left:] for row in raw.rows]) if left else raw


def _block_of_numbers(raw: RawTable) -> RawTable | None:
    """Without the lines of words above and below it. A lone number above a wide block is a title too."""
    widest = max(len(filled(row)) for row in raw.rows[:SEARCHED_ROWS])

    def is_in_block(row: Sequence[object]) -> bool:
        cells = filled(row)
        return (
            is_number(cells[0])
            and 2 * sum(map(is_number, cells[:9])) > len(cells[:9])
            and (len(cells) > 1 or widest < 4)
        )

    inside = [at for at, row in enumerate(raw.rows) if is_in_block(row)]
    outside = [*range(inside[0]), *range(inside[-1] + 1, len(raw.rows))] if inside else []
    if not inside or any(len(filled(raw.rows[at])) > 2 for at in outside):
        return None
    block = without(raw, outside, "as no part of the matrix")
    return _from_column(block, min(map(_margin, block.rows)))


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


def _with_ids(raw: RawTable, known: Collection[str], findings: Findings, told: Adaptation) -> Table:
    findings.faults.extend(raw.overlong_rows())
    first = zip(raw.column(0), raw.row_numbers)
    starts = [findings.cell(cell, DISTANCES.columns[0], raw.origin, number, "1") for cell, number in first]
    ends = {position: composed(heading) for position, heading in enumerate(raw.header) if position and heading}
    for position in [position for position, heading in ends.items() if heading not in known and label_in([heading])]:
        findings.warnings.append(f"{raw.origin}: the column '{ends.pop(position)}' is skipped as totals.")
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
    unit_factor(long, 0, column, findings, is_scaled=False)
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
