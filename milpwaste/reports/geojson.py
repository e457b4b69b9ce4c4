"""A result for a GIS: a point for each place, and a line for each flow."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from milpwaste.core.result import Result
from milpwaste.io.saving import json_text, save_text
from milpwaste.reports.council.terms import Terms
from milpwaste.reports.periods.graph import graph_of, graphs_of
from milpwaste.reports.plan_graph import Key, PlaceNode, PlanGraph

Feature = dict[str, Any]


def write_geojson(result: Result, path: Path, period: str | None = None) -> None:
    """With periods, each has its own features, unless one is named."""
    graphs = graphs_of(result) if period is None else [graph_of(result, period)]
    nodes = {key: node for graph in graphs for key, node in graph.nodes.items()}
    points = _points(nodes, "lon", "lat")
    if not points and (points := _points(nodes, "x", "y")):
        _warn(f"{path} holds x and y as they were typed. Tell your GIS which projection they are in.")
    if missing := len(nodes) - len(points):
        _warn(f"{path}: {missing:,} places have no coordinates, so they and their flows have no geometry.")
    features = [
        feature for graph in graphs for feature in (*_places(graph, points, _payments(result)), *_flows(graph, points))
    ]
    save_text(
        json_text(
            {"type": "FeatureCollection", "name": result.instance, **result.units._asdict(), "features": features}
        ),
        path,
    )


def _warn(message: str) -> None:
    logging.getLogger("milpwaste").warning(message)


def _points(nodes: dict[Key, PlaceNode], *axes: str) -> dict[Key, list[float]]:
    given = {key: [getattr(node.place, axis) for axis in axes] for key, node in nodes.items()}
    return {key: point for key, point in given.items() if None not in point}


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _payments(result: Result) -> dict[Key, dict[str, float | None]]:
    """What each source pays, as in the page's table by town."""
    terms, shares = Terms(result), result.accounts.by_source if result.accounts and result.places else ()
    return {
        (result.places[0].table, each.id): {
            "pays": terms.yearly(each.cost),
            "pays_per_unit": terms.unit_cost(each.cost, each.amount),
        }
        for each in shares
    }


def _places(
    graph: PlanGraph, points: dict[Key, list[float]], payments: dict[Key, dict[str, float | None]]
) -> Iterator[Feature]:
    for key, node in graph.nodes.items():
        state = {"open": node.is_used if node.place.opened_in else None, "options": ", ".join(node.options) or None}
        amounts = {
            "received": node.received,
            "sent": node.sent,
            "capacity": node.place.capacity,
            **payments.get(key, {}),
        }
        yield _feature("Point", points.get(key), {"kind": "place", **graph.properties(key), **state, **amounts})


def _end(side: str, properties: dict[str, str | None]) -> dict[str, str | None]:
    """A place's properties, as those of the flows from it or to it."""
    return {{"id": side, "period": "period"}.get(name, f"{side}_{name}"): value for name, value in properties.items()}


def _flows(graph: PlanGraph, points: dict[Key, list[float]]) -> Iterator[Feature]:
    for link in graph.links:
        origin, destination, material, amount = link
        line = [points[origin], points[destination]] if origin in points and destination in points else None
        ends = {**_end("from", graph.properties(origin)), **_end("to", graph.properties(destination))}
        spread = {"least": amount.low, "most": amount.high} if graph.scenarios else {}
        haul = dict(zip(("distance", "cost"), graph.distance_and_cost(link)))
        properties = {"kind": "flow", **ends, "material": material, "amount": amount.mean, **spread, **haul}
        if line and graph.nodes[origin].place.lon is not None and abs(line[0][0] - line[1][0]) > 180:
            yield _feature("MultiLineString", _cut_at_the_date_line(*line), properties)
        else:
            yield _feature("LineString", line, properties)


def _cut_at_the_date_line(start: list[float], end: list[float]) -> list[list[list[float]]]:
    """As RFC 7946 asks. In one piece, a GIS would draw the line the long way round the world."""
    edge = 180.0 if start[0] > end[0] else -180.0
    share = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    north = start[1] + share * (end[1] - start[1])
    return [[start, [edge, north]], [[-edge, north], end]]
