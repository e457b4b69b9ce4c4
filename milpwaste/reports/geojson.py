"""A result for a GIS: a point for each place, and a line for each flow."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from milpwaste.core.result import Result
from milpwaste.io.saving import json_text, save_text
from milpwaste.reports.plan_graph import Key, PlanGraph

Feature = dict[str, Any]


def write_geojson(result: Result, path: Path) -> None:
    graph = PlanGraph(result)
    points = _points(graph, "lon", "lat")
    if not points and (points := _points(graph, "x", "y")):
        _warn(f"{path} holds x and y as they were typed. Tell your GIS which projection they are in.")
    if missing := len(graph.nodes) - len(points):
        _warn(f"{path}: {missing:,} places have no coordinates, so they and their flows have no geometry.")
    features = [*_places(graph, points), *_flows(graph, points)]
    save_text(json_text({"type": "FeatureCollection", "name": result.instance, "features": features}), path)


def _warn(message: str) -> None:
    logging.getLogger("milpwaste").warning(message)


def _points(graph: PlanGraph, *axes: str) -> dict[Key, list[float]]:
    given = {key: [getattr(node.place, axis) for axis in axes] for key, node in graph.nodes.items()}
    return {key: point for key, point in given.items() if None not in point}


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _places(graph: PlanGraph, points: dict[Key, list[float]]) -> Iterator[Feature]:
    for key, node in graph.nodes.items():
        state = {"open": node.is_used if node.place.opened_in else None, "options": ", ".join(node.options) or None}
        amounts = {"received": node.received, "sent": node.sent, "capacity": node.place.capacity}
        yield _feature("Point", points.get(key), {"kind": "place", "table": key[0], "id": key[1], **state, **amounts})


def _flows(graph: PlanGraph, points: dict[Key, list[float]]) -> Iterator[Feature]:
    for origin, destination, material, amount in graph.links:
        line = [points[origin], points[destination]] if origin in points and destination in points else None
        ends = dict(zip(("from_table", "from", "to_table", "to"), (*origin, *destination)))
        spread = {"least": amount.low, "most": amount.high} if graph.scenarios else {}
        yield _feature(
            "LineString", line, {"kind": "flow", **ends, "material": material, "amount": amount.mean, **spread}
        )
