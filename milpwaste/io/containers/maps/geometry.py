"""The one point that stands for a geometry, which is given as in GeoJSON or in well-known binary (WKB)."""

import io
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

Point = tuple[float, float]

AREAS = ("Polygon", "MultiPolygon")
_WKB_KINDS = {1: "Point", 2: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon"}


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


def from_wkb(binary: bytes) -> dict[str, Any]:
    """A geometry of two dimensions. Only points and polygons get their coordinates."""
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
        case "Polygon":
            return {"type": kind, "coordinates": [corners(count()) for _ in range(count())]}
        case "MultiPoint" | "MultiPolygon":
            return {"type": kind, "coordinates": [_next_geometry(stream)["coordinates"] for _ in range(count())]}
    return {"type": kind}
