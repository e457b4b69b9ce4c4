"""Distances in one unit, and a rate for another."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from milpwaste.core.dataset import Dataset
from milpwaste.io.distances.metrics import haversine
from milpwaste.io.distances.places import FLAT, GLOBE, all_points, measures_on, place_tables, points

_KM = {"m": 0.001, "km": 1.0, "miles": 1.609344, "feet": 0.0003048}
_SPELLINGS = {
    "km": r"t?kms?|kilomet\w+",
    "m": r"m|met(er|re|ro)s?",
    "miles": r"mi|miles?",
    "feet": r"ft|feet|foot",
}
SMALLEST_RATE_PER_KM = 0.005
"""A `transport_cost` below this has been worked out for metres."""
SAMPLE = 200


def length_unit(text: str) -> str | None:
    """The one that stands in a unit such as `EUR/t/km`."""
    words = re.findall(r"\w+", text.casefold())
    return next((unit for unit, forms in _SPELLINGS.items() if any(re.fullmatch(forms, word) for word in words)), None)


def length_conflicts(data: Dataset, stated: Mapping[str, str]) -> Iterator[str]:
    """`stated` has the units that the file gives: by table for its distances or its x, and by setting."""
    if data.schema.priced_by in data.tables:
        return
    grids = {table.origin: stated[table.spec.name] for table in place_tables(data) if table.spec.name in stated}
    if len(set(grids.values())) > 1:
        each = "; ".join(f"{origin} is in {unit}" for origin, unit in grids.items())
        yield f"The units of x and y disagree, and none is converted: {each}. `milpwaste import --scale` converts them."
    elif "distance_scale" not in data.settings:
        yield from _against_the_settings(data, stated)


def _against_the_settings(data: Dataset, stated: Mapping[str, str]) -> Iterator[str]:
    if (found := _unit_of_distances(data, stated)) is None:
        return
    unit, evidence = found
    setting = next((name for name in ("transport_cost", "max_distance") if stated.get(name, unit) != unit), None)
    if setting:
        wanted, conflict = stated[setting], f"but {setting} is given for {stated[setting]}"
    elif unit == "m" and "transport_cost" not in stated and _has_rate_for_km(data, stated):
        wanted, conflict = "km", "so transport_cost is paid for each metre"
    else:
        return
    yield (
        f"{evidence}, {conflict}. Nothing is converted. To work in {wanted}, set "
        f"distance_scale={_KM[unit] / _KM[wanted]:.7g}; to keep the distances as they are, set distance_scale=1."
    )


def _has_rate_for_km(data: Dataset, stated: Mapping[str, str]) -> bool:
    """A guess. A user who gives both kinds of coordinates, and names a metric, has chosen the unit on purpose."""
    has_chosen = "metric" in data.settings and measures_on(data) == FLAT and np.isfinite(all_points(data, GLOBE)).all()
    return data.number("transport_cost") >= SMALLEST_RATE_PER_KM and not has_chosen


def _unit_of_distances(data: Dataset, stated: Mapping[str, str]) -> tuple[str, str] | None:
    """With the sentence that says how it is known."""
    for name in ("distances", "roads"):
        if name in data.tables:
            if name in stated:
                return stated[name], f"{data[name].origin}: the distances are in {stated[name]}"
            if 500 < (ratio := float(np.median(times_the_straight_line(data, name) or 0))) < 5000:
                return "m", (
                    f"{data[name].origin}: the distances look like metres, at {ratio:,.0f} times the km between "
                    "the places"
                )
            return None
    first = place_tables(data)[0]
    if measures_on(data) == GLOBE:
        return "km", f"{first.origin}: distances from lat and lon are in km"
    if "metric" not in data.settings and np.isfinite(all_points(data, GLOBE)).all():
        return None  # the choice between the two kinds of coordinates comes first
    if first.spec.name in stated:
        return stated[first.spec.name], f"{first.origin}: x and y are in {stated[first.spec.name]}"
    flat = all_points(data, FLAT)
    if (np.abs(flat).max(axis=1) > 1e5).all() and np.ptp(flat, axis=0).max() > 500:
        return "m", f"{first.origin}: x and y look like the metres of a map grid such as UTM"
    return None


def times_the_straight_line(data: Dataset, name: str) -> list[float]:
    """For a sample of a table's rows between two places that have lat and lon: the distance over the km."""
    located = {
        place: point
        for table in place_tables(data)
        for place, point in zip(table.texts("id"), points(table, GLOBE))
        if np.isfinite(point).all()
    }
    listed, ratios = data[name], []
    columns = (listed.cells.get(column, ())[:: len(listed) // SAMPLE + 1] for column in ("from", "to", "distance"))
    for start, end, length in zip(*columns):
        if length and start in located and end in located:
            km = haversine(located[str(start)][None], located[str(end)][None])[0, 0]
            ratios += [float(length) / km] if km else []
    return ratios
