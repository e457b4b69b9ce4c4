"""The points of a GeoJSON file, as a table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from milpwaste.errors import InputError
from milpwaste.instances.json_text import read_json_object
from milpwaste.instances.names import plain_name
from milpwaste.instances.raw import RawTable


def read_points(path: Path, encoding: str | None) -> RawTable:
    """A row is a feature: its properties, its id, and its coordinates. Those of a projection are x and y."""
    content, warnings = read_json_object(path, encoding)
    features = [content] if content.get("type") == "Feature" else content.get("features")
    if not isinstance(features, list):
        raise InputError(f"{path}: expected a GeoJSON FeatureCollection of points.")
    is_projected = content.get("crs") and not any(
        code in str(content["crs"]) for code in ("CRS84", "4326", "4258", "4674")
    )
    axes = ("x", "y") if is_projected else ("lon", "lat")
    rows = [_row(feature, axes, f"{path}, row {number}") for number, feature in enumerate(features, 1)]
    return replace(RawTable.from_records(path.stem, str(path), rows), warnings=warnings)


def _row(feature: Any, axes: tuple[str, str], where: str) -> dict[str, Any]:
    match feature:
        case {"geometry": {"type": "Point", "coordinates": [east, north, *_]}}:
            pass
        case {"geometry": {"type": "MultiPoint", "coordinates": [[east, north, *_]]}}:
            pass
        case _:
            raise InputError(f"{where}, column geometry: the feature is not a point. Export its centroid instead.")
    properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
    row = {key: value for key, value in properties.items() if plain_name(key) not in axes}
    if "id" in feature and "id" not in map(plain_name, row):
        row["id"] = feature["id"]
    return row | dict(zip(axes, (east, north)))
