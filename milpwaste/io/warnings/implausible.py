"""What is allowed, but probably a mistake."""

from collections.abc import Iterator

import numpy as np

from milpwaste.core.arrays import Floats, flagged
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.schema import CAPACITY, MINIMUM
from milpwaste.core.wording import figure
from milpwaste.io.distances.metrics import euclidean, haversine
from milpwaste.io.distances.places import FLAT, GLOBE, all_points, place_tables, points

FAR, FAR_KM = 20, 100
"""A place is implausibly far at this many times the usual distance from the middle, and at least this many km."""
OUT_OF_SCALE = 500
"""About the step from tonnes to kilograms, or from a day to a year."""
MOST_NAMED = 3


def misplaced(data: Dataset) -> Iterator[str]:
    """Coordinates that are swapped, or far from all the others. Every reading warns of these."""
    located = [(table, points(table, GLOBE)) for table in place_tables(data)]
    located = sorted(((table, at) for table, at in located if np.isfinite(at).all()), key=lambda pair: -len(pair[0]))
    if not located:
        return
    largest, reference = located[0]
    middle = np.median(reference, axis=0, keepdims=True)
    limit = max(FAR_KM, FAR * float(np.median(haversine(reference, middle))))
    for table, at in located:
        distance, swapped = (haversine(each, middle)[:, 0] for each in (at, at[:, ::-1]))
        far = flagged(distance > limit)
        is_swapped = 10 * swapped < distance
        if len(far) == len(table) and (is_swapped.all() or len(largest) > 2):
            hint = "Are lat and lon swapped in one of them?" if is_swapped.all() else "Is a sign or a column wrong?"
            yield (
                f"{table.origin}: its places lie about {np.median(distance):,.0f} km from those of {largest.origin}, "
                f"which is an implausible distance. {hint}"
            )
        elif len(largest) > 2:
            for row in far[:MOST_NAMED]:
                hint = "Are its lat and lon swapped?" if is_swapped[row] else "Is a sign or a digit wrong?"
                name = table.cells["id"][row]
                yield f"{table.where(row, 'lat')}: '{name}' lies {distance[row]:,.0f} km from the other places. {hint}"


def axis_warnings(data: Dataset) -> Iterator[str]:
    """For places that are measured on x and y, though no metric was named."""
    flat, globe, origin = all_points(data, FLAT), all_points(data, GLOBE), place_tables(data)[0].origin
    if np.isfinite(globe).all():
        if not np.allclose(euclidean(flat, flat[:3]), haversine(globe, globe[:3]), rtol=0.02, atol=0.01):
            yield (
                f"{origin}: distances are measured on x and y, in their own unit, and lat and lon are ignored. "
                "For km from lat and lon, set metric=haversine; to keep x and y, set metric=euclidean."
            )
    elif _look_like_degrees(flat):
        is_lon_lat = (np.abs(flat[:, 1]) <= 90).all()
        advice = (
            "x is the longitude and y the latitude, set metric=haversine"
            if is_lon_lat
            else "so, rename them lat and lon"
        )
        yield (
            f"{origin}: x and y look like degrees, but are measured as on a flat map, so distances are not in km. "
            f"If {advice}; if the map is flat, set metric=euclidean."
        )


def _look_like_degrees(flat: Floats) -> bool:
    """A region in degrees is small for how far it lies from (0, 0), whereas a made-up map starts near there."""
    low, high = flat.min(axis=0), flat.max(axis=0)
    is_in_range = (np.sort(np.abs(flat).max(axis=0)) <= (90, 180)).all()
    span, offset = (high - low).max(), np.hypot(*np.clip(0, low, high))
    has_gps_digits = (flat.round(7) == flat).all() and (flat.round(3) != flat).any()
    is_likely = len(flat) >= 10 or (high < 0).any() or has_gps_digits
    is_in_usual_square = (low >= 0).all() and (high <= 100).all() and span > 15  # as degrees, over 1,600 km
    margin = 4 if not is_likely else 2 if is_in_usual_square else 1
    return bool(is_in_range and (flat % 1).any() and 0 < span * margin < offset)


def implausible(data: Dataset) -> Iterator[str]:
    """Numbers that are out of scale. `check` warns of these."""
    waste = sum(float(table.numbers("amount").sum()) for table in place_tables(data) if "amount" in table.cells)
    for table in data.tables.values():
        for column in table.spec.columns:
            if column.name in table.cells and (column.measure == "mass" or column.name.endswith("cost")):
                yield from _outliers(table, column.name)
        if table.spec.has(CAPACITY.name):
            yield from _odd_capacities(table, waste)
    has_rates = any(any(table.cells.get("transport_cost", ())) for table in data.tables.values())
    if data.setting("transport_cost") == 0 and not has_rates:
        yield "transport_cost is 0, so distances do not count."
    for (start, end), lengths in data.lengths.items():
        counts = (start, end) in data.used_legs and data.schema.priced_by not in data.tables
        if counts and lengths.size > 1 and not lengths.any():
            yield f"Every distance from {start} to {end} is 0."


def _outliers(table: Table, column: str) -> Iterator[str]:
    """Those that stand far above the next in size. Towns differ a thousandfold, but not in one step."""
    values: Floats = table.numbers(column)
    sizes = np.sort(values[np.isfinite(values) & (values > 0)])
    steps = np.flatnonzero(sizes[1:] > OUT_OF_SCALE / 5 * sizes[:-1])
    if len(sizes) > 3 and len(steps) and 2 * (steps[-1] + 1) > len(sizes):
        for row in flagged(np.isfinite(values) & (values > sizes[steps[-1]]))[:MOST_NAMED]:
            yield (
                f"{table.where(row, column)}: {figure(values[row])} is far above the rest, which go up to "
                f"{figure(sizes[steps[-1]])}. Is it in another unit?"
            )


def _odd_capacities(table: Table, waste: float) -> Iterator[str]:
    capacity = table.numbers("capacity")
    if MINIMUM in table.spec.columns:
        for row in flagged(table.numbers("minimum") > capacity)[:MOST_NAMED]:
            yield f"{table.where(row, 'minimum')}: it is above the capacity, {figure(capacity[row])}."
    for row in flagged(capacity == 0)[:MOST_NAMED]:
        yield f"{table.where(row, 'capacity')}: 0 means that it takes nothing. For no limit, leave it blank."
    if waste and np.isfinite(capacity).all() and capacity.sum() > OUT_OF_SCALE * waste:
        yield (
            f"{table.origin}: the capacities add up to {figure(capacity.sum())}, for {figure(waste)} of waste. "
            "Are both in the same unit, and for the same period?"
        )
