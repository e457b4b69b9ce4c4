"""The features of a map as a table: a row for each, with its properties and the point where it lies."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from milpwaste.errors import InputError
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.maps.geometry import AREAS, NoPlace, Point, point_of

DEGREES = "OGC:CRS84"
"""Longitude and latitude, as a GPS gives them."""

Axes = dict[str, Sequence[float]]
"""Coordinates by our column. NaN where a feature has no geometry."""


class Feature(NamedTuple):
    properties: Mapping[str, Any]
    point: Point | None
    is_area: bool


def feature(properties: Mapping[str, Any], geometry: Any, where: str) -> Feature:
    try:
        point = point_of(geometry)
    except NoPlace as fault:
        raise InputError(f"{where}, column geometry: {fault}") from None
    return Feature(properties, point, point is not None and geometry["type"] in AREAS)


def geo_library(name: str, origin: object, purpose: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        advice = 'Install milpwaste[geo]: in its source folder, run pip install ".[geo]".'
        raise InputError(f"{origin}: {purpose} needs the geo extra. {advice}") from None


def feature_table(name: str, origin: str, features: Sequence[Feature], crs: str | None) -> RawTable:
    """`crs` is the coordinate reference system: `DEGREES`, another that PROJ knows, or None if the file has none."""
    east, north = np.array([feature.point or (np.nan, np.nan) for feature in features]).reshape(-1, 2).T
    axes, warnings = _axes(east, north, crs, origin)
    if areas := sum(feature.is_area for feature in features):
        warnings.append(f"{origin}: each polygon is replaced by its centroid ({areas:,} of {len(features):,} rows).")
    rows = [_row(feature, zip(axes, point)) for feature, *point in zip(features, *axes.values())]
    return replace(RawTable.from_records(name, origin, rows), warnings=warnings)


def _row(feature: Feature, coordinates: Iterable[tuple[str, float]]) -> dict[str, Any]:
    """The geometry overrules properties of the same names, which go stale when a point is moved."""
    place = {axis: float(value) if feature.point else None for axis, value in coordinates}
    stated = {plain_name(key): value for key, value in feature.properties.items() if plain_name(key) in place}
    others = {key: value for key, value in feature.properties.items() if plain_name(key) not in place}
    return others | place | ({} if feature.point else stated)


def _axes(east: Any, north: Any, crs: str | None, origin: str) -> tuple[Axes, list[str]]:
    if crs == DEGREES:
        return {"lon": east, "lat": north}, []
    could_be_degrees = not (abs(east) > 180).any() and not (abs(north) > 90).any()
    if crs is None:
        axes = ("lon", "lat") if could_be_degrees else ("x", "y")
        advice = " If they are on a flat map, give --column x=lon --column y=lat." * could_be_degrees
        guess = f"{origin} names no coordinate system, so its coordinates are read as {','.join(axes)}.{advice}"
        return dict(zip(axes, (east, north))), [guess]
    try:
        return _converted(east, north, crs, origin), []
    except InputError as fault:
        if could_be_degrees:
            raise
        return {"x": east, "y": north}, [f"{fault} For now its coordinates are read as x,y, in the map's own unit."]


def _converted(east: Any, north: Any, crs: str, origin: str) -> Axes:
    """A projection keeps its x and y too, for use beside tables that have nothing else."""
    lon, lat = to_degrees(list(east), list(north), crs, origin)
    system = import_module("pyproj").CRS(crs)
    if len(lost := np.flatnonzero(np.isfinite(east) & ~(np.abs(lat) <= 90))):
        raise InputError(f"{origin}, row {lost[0] + 1}: the point lies outside its coordinate system, {system.name}.")
    return {"lon": lon, "lat": lat} | ({"x": east, "y": north} if system.is_projected else {})


def to_degrees(east: Any, north: Any, crs: str, origin: str) -> tuple[Any, Any]:
    """Longitudes and latitudes. They are infinite for a point outside its coordinate system."""
    pyproj = geo_library("pyproj", origin, "converting its coordinates to lat,lon")
    try:
        lon, lat = pyproj.Transformer.from_crs(pyproj.CRS(crs), DEGREES, always_xy=True).transform(east, north)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{origin}: its coordinate system '{crs[:60]}' cannot be converted to lat,lon.") from None
    return lon, lat
