"""A GeoJSON file, as a table. One in longitude and latitude needs no extra library."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from milpwaste.errors import InputError
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.json_text import read_json_object
from milpwaste.io.containers.maps.features import DEGREES, Feature, feature, feature_table

_LIKE_GPS = re.compile(r"\b(CRS:?8[34]|4326|4979|4258|4269|4617|4674|4283|7844|4167)$")
"""WGS 84, and the systems in degrees of Europe, the Americas, Australia and New Zealand that are within 2 m of it."""


def read_geojson(path: Path, encoding: str | None) -> RawTable:
    content, warnings = read_json_object(path, encoding)
    listed = [content] if content.get("type") == "Feature" else content.get("features")
    if not isinstance(listed, list):
        raise InputError(f"{path}: expected a GeoJSON FeatureCollection of points or polygons.")
    features = [_feature(each, f"{path}, row {number}") for number, each in enumerate(listed, 1)]
    table = feature_table(path.stem, str(path), features, crs_named(content.get("crs")))
    return replace(table, warnings=(*warnings, *table.warnings))


def _feature(content: Any, where: str) -> Feature:
    if not isinstance(content, dict):
        raise InputError(f"{where}: expected a GeoJSON Feature.")
    properties = content["properties"] if isinstance(content.get("properties"), dict) else {}
    if "id" in content and "id" not in map(plain_name, properties):
        properties["id"] = content["id"]
    return feature(properties, content.get("geometry"), where)


def crs_named(stated: Any) -> str | None:
    match stated:
        case {"properties": {"name": str(name)}} | str(name):
            pass
        case {"properties": {"code": code}}:
            name = f"EPSG:{code}"
        case _:
            return None if stated else DEGREES
    return DEGREES if _LIKE_GPS.search(name) else name
