"""Distances or assignment costs in their three shapes: a row a pair, a matrix with ids, and a bare matrix."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from numbers import Real

from milpwaste.core.dataset import Table
from milpwaste.core.schema import Leg, TableSpec, Value
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import normalised
from milpwaste.io.cells.notation import Notation
from milpwaste.io.cells.parsing import Style
from milpwaste.io.cells.raw import RawTable, is_blank, text_of
from milpwaste.io.cells.units import unit_factor
from milpwaste.io.distances.no_route import blanked, says_no_route
from milpwaste.io.limits import MOST_CELLS, refuse_over
from milpwaste.io.tables.layout import SEARCHED_ROWS, filled, is_number, known_headings, trimmed, under_header, without
from milpwaste.io.tables.reading import ColumnMapping, read_table, with_header_for
from milpwaste.io.tables.totals import label_in
from milpwaste.io.warnings.length_units import length_unit

Ids = Sequence[str]


MOST_LABEL_COLUMNS = 4


@dataclass(frozen=True)
class _MatrixContext:
    spec: TableSpec
    """Its first three columns are the start, the end and the value."""
    places: Mapping[str, Ids]
    legs: Sequence[Leg]
    findings: Findings
    mapping: ColumnMapping

    @cached_property
    def known(self) -> set[str]:
        return {name for ids in self.places.values() for name in ids}

    @cached_property
    def senders(self) -> set[str]:
        return {name for start, _ in self.legs for name in self.places.get(start, ())}

    @cached_property
    def shapes(self) -> list[tuple[Ids, Ids]]:
        """For rows and columns without ids: those of the only leg, or all places in their tables' order."""
        everywhere = list(dict.fromkeys(name for ids in self.places.values() for name in ids))
        legs = self.legs if len(self.legs) == 1 else ()
        own = [(self.places.get(start, ()), self.places.get(end, ())) for start, end in legs]
        return [*own, (everywhere, everywhere)]

    def shape_of(self, height: int, width: int) -> tuple[Ids, Ids] | None:
        return next((shape for shape in self.shapes if tuple(map(len, shape)) == (height, width)), None)


def read_pairs(
    raw: RawTable,
    spec: TableSpec,
    places: Mapping[str, Ids],
    legs: Sequence[Leg],
    findings: Findings,
    mapping: ColumnMapping | None,
) -> Table:
    """`places` has the ids of each table of places."""
    reading = _MatrixContext(spec, places, legs, findings, mapping or ColumnMapping())
    top_rows = [raw.header] if raw.header else raw.rows[:SEARCHED_ROWS]
    is_long = reading.mapping.headings or any(_is_long_header(row, reading) for row in top_rows)
    matrix = None if is_long else _from_dataframe(raw, reading) if raw.header else _from_grid(raw, reading)
    if matrix is not None:
        return matrix
    return read_table(with_header_for(raw, spec, mapping), spec, findings, mapping)


def _from_dataframe(raw: RawTable, reading: _MatrixContext) -> Table | None:
    """A DataFrame numbers its rows and its columns from 0, unless it was given ids."""
    known, numbered = reading.known, [str(row) for row in range(len(raw.rows))]
    rows_are_ids, ends = set(numbered) <= reading.senders, dict(enumerate(map(normalised, raw.header)))
    columns_are_ids = set(ends.values()) <= known
    if list(raw.header) == [str(at) for at in ends] and not (rows_are_ids and columns_are_ids):
        return _bare(raw, reading.shape_of(len(raw.rows), len(ends)), reading)
    if not columns_are_ids:
        return _with_ids(raw, reading) if _ids_in(raw.header[1:], known) else None
    if rows_are_ids:
        return _as_long_table(raw, numbered, ends, reading)
    starts = next((ids for ids, _ in reading.shapes if len(ids) == len(raw.rows)), None)
    return _bare(raw, (starts, list(ends.values())) if starts else None, reading)


def _from_grid(raw: RawTable, reading: _MatrixContext) -> Table | None:
    if not raw.dialect and all(cell is None or isinstance(cell, Real) for cell in raw.rows[0]):  # an array
        widths = set(map(len, raw.rows))
        return _bare(raw, reading.shape_of(len(raw.rows), max(widths)) if len(widths) == 1 else None, reading)
    corner, block = _corner(raw, reading.known), _block_of_numbers(raw)
    shape = reading.shape_of(len(block.rows), _width(block)) if block else None
    if corner is None:
        return _bare(block, shape, reading) if block else None
    top, left = corner
    # Where ids are numbers, the first lines of a bare matrix can look like them.
    if block and shape and block.row_numbers[0] <= raw.row_numbers[top]:
        if block.row_numbers[0] == raw.row_numbers[top] and is_blank(block.rows[0][0]):
            reading.findings.faults.append(
                f"{raw.origin}, row {block.row_numbers[0]}, column 1: the first row and column may be ids or "
                "distances. Type 'from' in this cell if they are ids, and its distance if not."
            )
        return _bare(block, shape, reading)
    raw = under_header(_from_column(raw, left), top)
    return _with_ids(trimmed(raw, [_id_column(raw, reading)]), reading)


def _is_value(cell: object) -> bool:
    return is_number(cell) or says_no_route(cell)


def _ids_in(cells: Sequence[object], known: Collection[str]) -> int:
    return sum(normalised(text_of(cell)) in known for cell in cells)


def _is_long_header(row: Sequence[object], reading: _MatrixContext) -> bool:
    ours = known_headings(row, [column.name for column in reading.spec.columns[:3]])
    return ours == 3 or (ours == 2 and not _ids_in(row, reading.known))


def _margin(row: Sequence[object]) -> int:
    return next(at for at, cell in enumerate(row) if not is_blank(cell))


def _corner(raw: RawTable, known: Collection[str]) -> tuple[int, int] | None:
    """The row that has ids over numbers, and the column where the labels of the rows under it begin."""
    for at, (row, below) in enumerate(pairwise(raw.rows[:SEARCHED_ROWS])):
        left = _margin(below)
        for last in range(left, min(left + MOST_LABEL_COLUMNS, len(row), len(below))):
            if last > left and (is_number(row[last]) or _ids_in([row[last]], known)):
                break
            ends, lengths = filled(row[last + 1 :]), filled(below[last + 1 :])
            has_ids = ends and 2 * _ids_in(ends, known) >= len(ends) and _ids_in(below[left : last + 1], known)
            if has_ids and (2 * sum(map(_is_value, lengths)) > len(lengths) or not lengths):
                return at, left
    return None


def _label_columns(raw: RawTable, known: Collection[str]) -> range:
    """The first column, and any others before the first heading that is an id."""
    headings = raw.header[1 : MOST_LABEL_COLUMNS + 1]
    return range(next((at for at, heading in enumerate(headings, 1) if normalised(heading) in known), 1))


def _id_column(raw: RawTable, reading: _MatrixContext) -> int:
    """Of the label columns, the one with the most ids. A count of the rows may look like ids, so it loses a tie."""

    def score(position: int) -> tuple[int, int, bool]:
        cells = [normalised(text_of(cell)) for cell in raw.column(position)]
        is_count = any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))
        return len(reading.senders.intersection(cells)), len(reading.known.intersection(cells)), not is_count

    return max(_label_columns(raw, reading.known), key=score)


def _from_column(raw: RawTable, left: int) -> RawTable:
    """A title or a note that stands in the margin stays."""
    return replace(raw, rows=[row if filled(row[:left]) else row[left:] for row in raw.rows]) if left else raw


def _block_of_numbers(raw: RawTable) -> RawTable | None:
    """Without the lines of words above and below it. A lone number above a wide block is a title too."""
    widest = max(len(filled(row)) for row in raw.rows[:SEARCHED_ROWS])

    def is_in_block(row: Sequence[object]) -> bool:
        cells = filled(row)
        return (
            _is_value(cells[0])
            and 2 * sum(map(_is_value, cells[:9])) > len(cells[:9])
            and (len(cells) > 1 or widest < 4)
        )

    inside = [at for at, row in enumerate(raw.rows) if is_in_block(row)]
    outside = [*range(inside[0]), *range(inside[-1] + 1, len(raw.rows))] if inside else []
    if not inside or any(len(filled(raw.rows[at])) > 2 for at in outside):
        return None
    block = without(raw, outside, "as no part of the matrix")
    return _from_column(block, min(map(_margin, block.rows)))


def _width(raw: RawTable) -> int:
    return max(max((at for at, cell in enumerate(row) if not is_blank(cell)), default=0) for row in raw.rows) + 1


def _bare(raw: RawTable, shape: tuple[Ids, Ids] | None, reading: _MatrixContext) -> Table:
    if shape is None:
        counts = ", ".join(f"{len(ids):,} {table}" for table, ids in reading.places.items())
        reading.findings.faults.append(
            f"{raw.origin}: this matrix has no ids, and its {len(raw.rows):,} rows by {_width(raw):,} columns do not "
            f"fit the {counts}. Put the ids down its first column and along its header."
        )
        return Table(reading.spec, {}, raw.origin, ())
    starts, ends = shape
    reading.findings.warnings.append(
        f"{raw.origin} has no ids, so it is read in the tables' order: its rows from '{starts[0]}' to '{starts[-1]}', "
        f"and its columns from '{ends[0]}' to '{ends[-1]}'."
    )
    numbered = replace(raw, header=[str(position + 1) for position in range(len(ends))])
    return _as_long_table(numbered, starts, dict(enumerate(ends)), reading)


def _with_ids(raw: RawTable, reading: _MatrixContext) -> Table:
    findings, known, label = reading.findings, reading.known, _id_column(raw, reading)
    findings.faults.extend(raw.overlong_rows())
    labels = zip(raw.column(label), raw.row_numbers)
    starts = [findings.cell(cell, reading.spec.columns[0], raw.origin, row, str(label + 1)) for cell, row in labels]
    # Numbers to the right of the ids are no labels: their heading may be a misspelt id.
    names = [at for at in _label_columns(raw, known) if not any(map(is_number, raw.column(at)))]
    ends = {
        at: normalised(heading) for at, heading in enumerate(raw.header) if at > label and heading and at not in names
    }
    for position in [position for position, heading in ends.items() if heading not in known and label_in([heading])]:
        findings.warnings.append(f"{raw.origin}: the column '{ends.pop(position)}' is skipped as totals.")
    if (unit := length_unit(raw.header[label])) and reading.spec.columns[2].name not in reading.mapping.factors:
        findings.lengths[reading.spec.name] = unit
    return _as_long_table(raw, starts, ends, reading)


def _as_long_table(raw: RawTable, starts: Sequence[Value], ends: Mapping[int, str], reading: _MatrixContext) -> Table:
    """As the long table that says the same."""
    refuse_over(MOST_CELLS, len(starts) * len(ends), "cells", raw.origin)
    spec, findings, factors = reading.spec, reading.findings, reading.mapping.factors
    findings.warnings.extend(raw.warnings)
    (start, end, column), numbers = spec.columns[:3], [number for number in raw.row_numbers for _ in ends]
    typed = [row[at] if at < len(row) else None for row in raw.rows for at in ends]
    cells = blanked(typed, numbers, raw.origin, findings)
    long = RawTable(raw.name, raw.origin, [column.name], [(cell,) for cell in cells], numbers, raw.dialect)
    unit_factor(long, 0, spec.name, column, findings, is_scaled=column.name in factors)
    style = Style(Notation(long, {0: column}, findings).decimal_mark(0), factors.get(column.name, 1.0))
    headings = [raw.header[at] for at in ends] * len(starts)
    values = (
        findings.cell(cell, column, raw.origin, row, heading, style)
        for cell, row, heading in zip(cells, numbers, headings)
    )
    listed = {
        start.name: tuple(name for name in starts for _ in ends),
        end.name: tuple(ends.values()) * len(starts),
        column.name: tuple(values),
    }
    return Table(spec, listed, raw.origin, numbers)
