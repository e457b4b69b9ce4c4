"""Places and their coordinates, and whether one id names one place."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.dataset import Dataset, Table

FLAT = ("x", "y")
GLOBE = ("lat", "lon")


def place_tables(data: Dataset) -> list[Table]:
    return [table for table in data.tables.values() if table.spec.holds_places]


def points(table: Table, axes: tuple[str, ...]) -> Floats:
    """A row for each place; NaN where a coordinate is not given."""
    return np.column_stack([table.numbers(axis) for axis in axes])


def all_points(data: Dataset, axes: tuple[str, ...]) -> Floats:
    return np.vstack([points(table, axes) for table in place_tables(data)])


def metric_of(data: Dataset) -> str:
    """As set; or else the one for the kind of coordinates that most places have."""
    on_map, on_globe = (np.isfinite(all_points(data, axes)).sum() for axes in (FLAT, GLOBE))
    return str(data.setting("metric") or ("haversine" if on_globe > on_map else "euclidean"))


def measures_on(data: Dataset) -> tuple[str, ...]:
    return GLOBE if metric_of(data) == "haversine" else FLAT


def same_ids(one: Table, other: Table) -> Flags:
    """By the rows of both."""
    rows = {name: row for row, name in enumerate(one.texts("id"))}
    return np.asarray(np.arange(len(one))[:, None] == np.array([rows.get(name, -1) for name in other.texts("id")]))


def namesakes(one: Table, other: Table) -> list[int]:
    """The rows of `other` whose id stands in `one` too, with other coordinates."""
    rows_of_one = {name: row for row, name in enumerate(one.texts("id"))}
    here, there = points(one, FLAT + GLOBE), points(other, FLAT + GLOBE)
    return [
        row
        for row, name in enumerate(other.texts("id"))
        if name in rows_of_one and (np.abs(here[rows_of_one[name]] - there[row]) > 1e-9).any()
    ]


def namesake_faults(data: Dataset, why: str) -> Iterator[str]:
    """For settings under which an id is one place, in whichever table it stands."""
    for one, other in combinations(place_tables(data), 2):
        for row in namesakes(one, other):
            yield (
                f"{other.where(row, 'id')}: '{other.cells['id'][row]}' has other coordinates in {one.origin}, "
                f"but {why} requires each id to mean one place. Rename one of them."
            )
