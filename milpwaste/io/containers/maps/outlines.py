"""The shapes in a GIS file, as lines to draw. Their properties are not read."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.errors import InputError
from milpwaste.io.containers.json_text import read_json_object
from milpwaste.io.containers.maps.features import DEGREES, geo_library, to_degrees
from milpwaste.io.containers.maps.geojson import crs_named
from milpwaste.io.containers.maps.geometry import from_wkb, lines_of
from milpwaste.io.containers.maps.gis_file import SIGNATURES, layer_names, reading, stated_crs, unpacked

_GEOJSON, _ARCHIVES = (".geojson", ".json"), (".zip", ".kmz")
_BREAK = np.full((1, 2), np.nan)
_MAIN_ROADS_AND_STREETS = "highway NOT IN ('footway', 'path', 'cycleway', 'steps', 'service', 'track', 'pedestrian')"


@dataclass(frozen=True, eq=False)
class Outlines:
    """Each array has a row for each corner, east and north, and a row of NaN after each line."""

    path: Path
    as_saved: Floats
    in_degrees: Floats
    """Empty if the study has no use for them."""
    warnings: tuple[str, ...] = ()

    @property
    def credit(self) -> str:
        return "© OpenStreetMap contributors" if self.path.suffix.lower() == ".pbf" else self.path.name


class _Shapes(NamedTuple):
    origin: str
    geometries: list[Any]
    crs: str | None


def read_outlines(path: Path, needs_degrees: bool = True) -> Outlines:
    """Of all its layers: the lines, and the edges of the polygons."""
    as_saved, in_degrees, warnings = [], [np.empty((0, 2))], []
    for origin, geometries, crs in _layers(path):
        if not len(corners := _corners(geometries, origin)):
            continue
        as_saved.append(corners)
        if needs_degrees:
            in_degrees.append(_on_the_globe(corners, crs, origin))
            warnings += [f"{origin} names no coordinate system, so it is read as lon,lat."] * (crs is None)
    if not as_saved:
        raise InputError(f"{path}: there are no lines or polygons in it, so it cannot be a base map.")
    return Outlines(path, np.concatenate(as_saved), np.concatenate(in_degrees), tuple(warnings))


def _layers(path: Path) -> list[_Shapes]:
    suffix = path.suffix.lower()
    if suffix in _GEOJSON:
        content, _ = read_json_object(path)
        return [_Shapes(str(path), [content], crs_named(content.get("crs")))]
    if suffix in SIGNATURES:
        return list(_gdal_layers(path, str(path)))
    if suffix not in _ARCHIVES:
        kinds = ", ".join((*_GEOJSON, *SIGNATURES, *_ARCHIVES))
        raise InputError(f"{path}: a base map can be read from {kinds}. Save it as one of these in your GIS.")
    with TemporaryDirectory() as folder:
        files = unpacked(path, Path(folder), tuple(SIGNATURES))
        return [layer for each in files for layer in _gdal_layers(each, f"{path}, {each.name}")]


def _gdal_layers(path: Path, origin: str) -> Iterator[_Shapes]:
    names = layer_names(path, origin)
    pyogrio = geo_library("pyogrio", origin, "reading it")
    is_osm = path.suffix.lower() == ".pbf"
    for name in ["lines"] if is_osm else names:
        where = f"{origin}, layer {name}" if len(names) > 1 and not is_osm else origin
        only = {"columns": ["highway"], "where": _MAIN_ROADS_AND_STREETS} if is_osm else {"columns": []}
        with reading(where):
            meta, _, shapes, _ = pyogrio.raw.read(path.absolute(), layer=name, force_2d=True, **only)
        if shapes is not None:
            yield _Shapes(where, [from_wkb(shape) for shape in shapes if shape], stated_crs(meta["crs"]))


def _corners(geometries: list[Any], origin: str) -> Floats:
    try:
        lines = [np.array([corner[:2] for corner in line], float) for each in geometries for line in lines_of(each)]
        parts = [part for line in lines if len(line) > 1 for part in (line, _BREAK)]
        return np.concatenate([np.empty((0, 2)), *parts])
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError(f"{origin}: its coordinates are damaged.") from None


def _on_the_globe(corners: Floats, crs: str | None, origin: str) -> Floats:
    if crs is not None and crs != DEGREES:
        corners = np.column_stack(to_degrees(corners[:, 0], corners[:, 1], crs, origin))
        corners[~np.isfinite(corners).all(axis=1)] = np.nan
    if (abs(corners) > (360, 90.001)).any() or np.isnan(corners).all():
        raise InputError(
            f"{origin}: its coordinates are not longitudes and latitudes, and it does not say rightly what they are. "
            "Set its coordinate system in your GIS, and save it again; a shapefile keeps that in its .prj file."
        )
    return corners
