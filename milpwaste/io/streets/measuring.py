"""An instance with its table of distances measured over the roads."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Distances, Instance
from milpwaste.core.schema import DISTANCES, ROADS, Leg, Value
from milpwaste.core.wording import listing
from milpwaste.errors import InputError
from milpwaste.io.assembly import from_dataset
from milpwaste.io.changes import still_relevant
from milpwaste.io.distances.places import GLOBE, namesakes, place_tables, points
from milpwaste.io.streets.extract import CREDIT, OnProgress, read_streets
from milpwaste.io.streets.joining import joined
from milpwaste.io.streets.messages import OUT_OF_REACH_KM, far_places, missing_routes
from milpwaste.io.streets.routing import driven
from milpwaste.io.streets.truck import Truck
from milpwaste.io.unit_names import unit_names

OLD_DISTANCE_SETTINGS = ("metric", "symmetric", "distance_scale", "no_route")


def with_road_distances(instance: Instance, path: Path, truck: Truck, progress: OnProgress) -> Instance:
    data = instance.data
    legs = [leg for leg in data.used_legs if all(len(data[name]) for name in leg)]
    tables = [table for table in place_tables(data) if any(table.spec.name in leg for leg in legs)]
    if faults := [fault for table in tables for fault in _unlocated(table)]:
        raise InputError(
            *faults, "Roads are found by lat and lon, in degrees. `milpwaste import --locate` finds those of towns."
        )
    spots, spot_of = _spots(tables)
    streets = read_streets(path, truck, progress)
    progress("Joining places to roads", 0, None)
    joins = joined(spots, streets)
    if (joins.gaps > OUT_OF_REACH_KM).all():
        raise InputError(
            f"{path}: its roads are {joins.gaps.min():,.0f} km from the nearest of the places. "
            "Is it an extract of another area, or are lat and lon swapped?"
        )
    origins, destinations = (np.unique(np.concatenate([spot_of[leg[end]] for leg in legs])) for end in (0, 1))
    gaps = np.where(joins.gaps > OUT_OF_REACH_KM, np.inf, joins.gaps)
    km = gaps[origins, None] + driven(streets, joins, origins, destinations, progress) + gaps[destinations]
    km[origins[:, None] == destinations] = 0
    lengths = {
        (start, end): km[np.ix_(origins.searchsorted(spot_of[start]), destinations.searchsorted(spot_of[end]))].round(3)
        for start, end in legs
    }
    gaps_of = {name: joins.gaps[rows] for name, rows in spot_of.items()}
    warnings = (*far_places(data, gaps_of, path), *missing_routes(data, lengths, gaps_of), CREDIT)
    return instance.rebuilt(from_dataset(_with_table(data, _distance_table(data, lengths), warnings)))


def _unlocated(table: Table) -> Iterator[str]:
    is_blank = np.isnan(points(table, GLOBE)).any(axis=1)
    if is_blank.all():
        yield f"{table.origin}: its places have no lat and lon."
    else:
        for row in np.flatnonzero(is_blank).tolist():
            yield f"{table.where(row, 'lat')}: '{table.cells['id'][row]}' needs both lat and lon."


def _spots(tables: list[Table]) -> tuple[Floats, Mapping[str, Ints]]:
    """The distinct coordinates, and where each table's places stand among them."""
    spots, numbers = np.unique(np.vstack([points(table, GLOBE) for table in tables]), axis=0, return_inverse=True)
    by_table = np.split(numbers.ravel(), np.cumsum([len(table) for table in tables])[:-1])
    return spots, {table.spec.name: rows for table, rows in zip(tables, by_table)}


def _distance_table(data: Dataset, lengths: Distances) -> Table:
    """A pair with no route is blank. Rows name their tables only if some id stands for two places."""
    names_tables = any(namesakes(one, other) for one, other in combinations(place_tables(data), 2))

    def rows_of(leg: Leg) -> Iterator[tuple[Value, ...]]:
        ends, tables = data[leg[1]].texts("id"), leg if names_tables else ()
        for start, row in zip(data[leg[0]].texts("id"), lengths[leg].tolist()):
            yield from ((start, end, km if km < np.inf else None, *tables) for end, km in zip(ends, row))

    rows = dict.fromkeys(row for leg in lengths for row in rows_of(leg))
    cells = dict(zip((column.name for column in DISTANCES.columns), zip(*rows)))
    return Table(DISTANCES, cells, DISTANCES.name, range(2, len(rows) + 2))


def _with_table(data: Dataset, distances: Table, warnings: tuple[str, ...]) -> Dataset:
    """In place of any distances or roads, and without the settings that described them."""
    old = [data[name].origin for name in (DISTANCES.name, ROADS.name) if name in data.tables]
    dropped = [name for name in OLD_DISTANCE_SETTINGS if name in data.settings]
    if data.schema.priced_by in data.tables and "no_route" in dropped:  # it marks that table's cells too
        dropped.remove("no_route")
    earlier = [each for each in still_relevant(data.warnings, OLD_DISTANCE_SETTINGS) if not each.startswith(tuple(old))]
    earlier += [f"The road distances replace {origin}, and so any routes that it ruled out." for origin in old]
    earlier += [f"The road distances need no setting {listing(dropped)}, so that is left out."] * bool(dropped)
    if unit_names(data).distance_unit != "km":
        earlier.append("Distances are now in km. Check that transport_cost and max_distance are for km.")
    return replace(
        data,
        settings={name: value for name, value in data.settings.items() if name not in dropped}
        | {"distance_unit": "km"},
        tables={name: table for name, table in data.tables.items() if name != ROADS.name} | {DISTANCES.name: distances},
        warnings=(*earlier, *warnings),
    )
