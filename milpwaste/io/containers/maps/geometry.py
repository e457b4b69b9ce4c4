"""A geometry, given as in GeoJSON or in well-known binary (WKB): the one point that stands for it, or its lines."""

import io
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

Point = tuple[float, float]

AREAS = ("Polygon", "MultiPolygon")
_WKB_KINDS = {1: "Point", 2: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon"}
_WKB_KINDS |= {7: "GeometryCollection"}


class NoPlace(ValueError):
    """Says why a geometry is no place; the caller knows where it is."""


def point_of(geometry: Any) -> Point | None:
    """None if it is empty."""
    try:
        match geometry:
            case None | {"coordinates": []}:
                return None
            case {"type": "Point", "coordinates": point} | {"type": "MultiPoint", "coordinates": [point]}:
                east, north = float(point[0]), float(point[1])
                return None if np.isnan(east) else (east, north)
            case {"type": "Polygon", "coordinates": rings}:
                return _centroid([rings])
            case {"type": "MultiPolygon", "coordinates": polygons}:
                return _centroid(polygons)
    except (TypeError, ValueError, LookupError, OverflowError):
        raise NoPlace("its coordinates are damaged.") from None
    raise NoPlace("the feature is neither one point nor a polygon. Export its centroid instead.")


def _centroid(polygons: Sequence[Sequence[Any]]) -> Point:
    """By the shoelace formula. A polygon's first ring is its outline, and the others are holes."""
    origin = np.array(polygons[0][0][0][:2], dtype=float)  # small differences keep their digits
    area, moment = 0.0, np.zeros(2)
    for rings in polygons:
        for position, ring in enumerate(rings):
            here = np.array([corner[:2] for corner in ring], dtype=float) - origin
            ahead = np.roll(here, -1, axis=0)
            cross = here[:, 0] * ahead[:, 1] - ahead[:, 0] * here[:, 1]
            cross *= np.sign(cross.sum()) * (-1 if position else 1)  # files wind their rings either way
            area, moment = area + cross.sum() / 2, moment + cross @ (here + ahead) / 6
    east, north = origin + moment / area if area > 0 else origin
    return float(east), float(north)


def lines_of(geometry: Any) -> Iterator[Any]:
    """Its lines and the rings of its polygons, each as a list of corners. It may be a feature, or a collection."""
    match geometry:
        case {"type": "LineString", "coordinates": line}:
            yield line
        case {"type": "MultiLineString" | "Polygon", "coordinates": lines}:
            yield from lines
        case {"type": "MultiPolygon", "coordinates": polygons}:
            yield from (ring for rings in polygons for ring in rings)
        case {"features": members} | {"geometries": members}:
            yield from (line for member in members for line in lines_of(member))
        case {"geometry": inner}:
            yield from lines_of(inner)


def from_wkb(binary: bytes) -> dict[str, Any]:
    """A geometry of two dimensions."""
    return _next_geometry(io.BytesIO(binary))


def _next_geometry(stream: io.BytesIO) -> dict[str, Any]:
    order = "<" if stream.read(1) == b"\1" else ">"

    def count() -> int:
        return int(struct.unpack(f"{order}I", stream.read(4))[0])

    def corners(number: int) -> Any:
        return np.frombuffer(stream.read(16 * number), f"{order}f8").reshape(-1, 2).tolist()

    match kind := _WKB_KINDS.get(count()):
        case "Point":
            return {"type": kind, "coordinates": corners(1)[0]}
        case "LineString":
            return {"type": kind, "coordinates": corners(count())}
        case "GeometryCollection":
            return {"type": kind, "geometries": [_next_geometry(stream) for _ in range(count())]}
        case "Polygon":
            return {"type": kind, "coordinates": [corners(count()) for _ in range(count())]}
        case "MultiPoint" | "MultiLineString" | "MultiPolygon":
            return {"type": kind, "coordinates": [_next_geometry(stream)["coordinates"] for _ in range(count())]}
    return {"type": kind}
