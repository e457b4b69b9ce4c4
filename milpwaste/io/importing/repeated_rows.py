"""Rows of an imported file that share an id."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from milpwaste.core.dataset import Table
from milpwaste.core.schema import CAPACITY, MINIMUM, Column, TableSpec, Value
from milpwaste.core.wording import figure, listing
from milpwaste.io.cells.findings import Findings
from milpwaste.io.importing.row_selection import only_rows


def advice(spec: TableSpec) -> str:
    """For rows that still share an id."""
    pick = " To take only some rows, such as one year's, give --where HEADER=VALUE."
    if _holds_amounts(spec):
        return f" To add them up, give --sum {spec.name}.{pick}"
    return pick + f" If each row is a part of the capacity, give --sum {spec.name}." * spec.has(CAPACITY.name)


def without_copies(table: Table, findings: Findings) -> Table:
    """A register may list a site once for each permit or project. Two equal amounts, though, may both be real."""
    if _holds_amounts(table.spec):
        return table
    rows = list(zip(*table.cells.values()))
    copies = {row for group in _groups(table) if len({rows[at] for at in group}) == 1 for row in group[1:]}
    if not copies:
        return table
    numbers = listing((str(table.row_numbers[row]) for row in sorted(copies)), 4)
    findings.warnings.append(
        f"{table.origin}, row{'s' * (len(copies) > 1)} {numbers}: skipped, because an earlier row is the same in "
        "every column that is read. Its numbers are counted only once."
    )
    return only_rows(table, [row for row in range(len(table)) if row not in copies])


def summed(table: Table, findings: Findings) -> Table:
    """One row for each key: its amounts added up, and its other cells as they agree."""
    groups = _groups(table)
    if len(groups) in (0, len(table)):
        return table
    merged = {
        column.name: tuple(_merged(table, column, groups, findings))
        for column in table.spec.columns
        if column.name in table.cells
    }
    findings.warnings.append(f"{table.origin}: {len(table):,} rows are added up to {len(groups):,} {table.spec.name}.")
    return replace(table, cells=merged, row_numbers=[table.row_numbers[rows[0]] for rows in groups])


def _holds_amounts(spec: TableSpec) -> bool:
    masses = (column for column in spec.columns if column.measure == "mass")
    return any(column.name != MINIMUM.name and column.default != math.inf for column in masses)


def _groups(table: Table) -> list[list[int]]:
    """The rows of each key."""
    groups: dict[tuple[Value, ...], list[int]] = {}
    for row, cells in enumerate(zip(*(table.cells[name] for name in table.spec.key if name in table.cells))):
        groups.setdefault(cells, []).append(row)
    return list(groups.values())


def _merged(table: Table, column: Column, groups: Sequence[Sequence[int]], findings: Findings) -> Iterator[Value]:
    cells = table.cells[column.name]
    for rows in groups:
        given = [row for row in rows if cells[row] is not None]
        if not given or (column.default == math.inf and len(given) < len(rows)):
            yield None
        elif column.measure == "mass":
            yield float(f"{math.fsum(float(cells[row] or 0) for row in given):.15g}")
        else:
            first = cells[given[0]]
            for row in [row for row in given if cells[row] != first][:1]:
                shown = figure(first) if isinstance(first, float) else first
                findings.faults.append(
                    f"{table.where(row, column.name)}: row {table.row_numbers[given[0]]} has the same id, but has "
                    f"{shown} in this column. Only amounts are added up. Are these two places?"
                )
            yield first
