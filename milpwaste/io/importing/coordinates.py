"""Which coordinates `import` takes, and the places that have none."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from milpwaste.core.arrays import Flags
from milpwaste.core.dataset import Table
from milpwaste.core.schema import Value
from milpwaste.core.wording import listing
from milpwaste.io.cells.findings import Findings
from milpwaste.io.distances.places import FLAT, GLOBE, points
from milpwaste.io.importing.row_selection import only_rows


def with_one_kind(
    tables: Mapping[str, Table], metric: Value, named: Collection[str], findings: Findings
) -> dict[str, Table]:
    """Where places have both kinds, with lat,lon alone: a GIS adds x,y in any unit, often stretched by Mercator.

    A flat `metric`, or x and y among the `named` columns, asks for x,y instead.
    """
    places = [table for table in tables.values() if table.spec.holds_places]
    both = [table for table in places if _located(table, FLAT).any() and _located(table, GLOBE).any()]
    wants_flat = metric != "haversine" and (bool(metric) or not {*FLAT}.isdisjoint(named))
    on_globe, on_map = (sum(int(_located(table, axes).sum()) for table in places) for axes in (GLOBE, FLAT))
    taken, dropped = (FLAT, GLOBE) if wants_flat or on_map > on_globe else (GLOBE, FLAT)
    origins = listing(dict.fromkeys(table.origin for table in both), 4)
    if both and taken == GLOBE:
        findings.warnings.append(
            f"{origins}: lat,lon are taken, so distances are in km. To take x,y instead, give --set metric=euclidean."
        )
    elif both and not wants_flat:
        findings.warnings.append(
            f"{origins}: x,y are taken, because some places have no lat,lon. Distances are in the unit of x,y, "
            "and all tables must share one projection."
        )
    return {name: _without(table, dropped) if table in both else table for name, table in tables.items()}


def without_unlocated(table: Table, findings: Findings) -> Table:
    lost = _unlocated(table)
    if not lost.any():
        return table
    names = listing((name for name, is_lost in zip(table.texts("id"), lost) if is_lost), 4)
    findings.warnings.append(
        f"{table.origin}: {lost.sum():,} of {len(table):,} {table.spec.name} have no coordinates, "
        f"and are left out: {names}."
    )
    return only_rows(table, np.flatnonzero(~lost).tolist())


def advice(tables: Collection[Table]) -> Iterator[str]:
    """For an import that failed, if some places have no coordinates."""
    places = [table for table in tables if table.spec.holds_places]
    if not all((_located(table, FLAT) | _located(table, GLOBE)).all() for table in places):
        yield "To find the coordinates of towns from their names, give --locate COUNTRY."
    if any(_unlocated(table).any() for table in places):
        yield "To leave out the rows that have no coordinates, give --skip-unlocated."


def _unlocated(table: Table) -> Flags:
    """None are in a table that has no coordinates at all: its distances come from elsewhere."""
    if not table.spec.holds_places:
        return np.zeros(len(table), dtype=bool)
    located = _located(table, FLAT) | _located(table, GLOBE)
    return np.asarray(~located & located.any())


def _located(table: Table, axes: tuple[str, str]) -> Flags:
    return np.asarray(np.isfinite(points(table, axes)).all(axis=1))


def _without(table: Table, axes: tuple[str, str]) -> Table:
    return replace(table, cells={name: cells for name, cells in table.cells.items() if name not in axes})
