"""The map of a page: the places and links from which the scripts in templates/map draw it."""

import base64
import hashlib
import json
import math
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

from milpwaste.reports import drawing as looks
from milpwaste.reports.basemap.backdrop import CITY_KM, backdrop_of
from milpwaste.reports.basemap.window import KM_A_DEGREE
from milpwaste.reports.drawing import IDLE_GREY, SIDES, Drawing, LineGroup, MarkerGroup, Point
from milpwaste.reports.html.backdrop import MOST_CORNERS, packed
from milpwaste.reports.html.charts import Chart, Switch, safe
from milpwaste.reports.html.map_words import MapWords
from milpwaste.reports.phrases import axis_title, flows_note, printable, readable_name, tier_title
from milpwaste.reports.plan_graph import Key

SYMBOLS = {"circle": "●", "square": "■", "triangle": "▲", "diamond": "◆", "hexagon": "⬢", "star": "★", "cross": "✚"}
SYMBOLS |= {"triangle-down": "▼", "pentagon": "⬟", "x": "✖", "triangle-left": "◀"}
SIZE_FACTORS = {"triangle": 1.35, "hexagon": 1.1, "star": 1.2, "triangle-down": 1.35, "triangle-left": 1.35}
"""So that the shapes look equally large."""
CLOSED = "closed"


def map_chart(drawing: Drawing) -> Chart:
    marks, graph, window = list(drawing.marks()), drawing.graph, drawing.window
    numbers = {node.place[:2]: at for at, node in enumerate(node for each in marks for node in each.nodes)}
    backdrop, words = backdrop_of(drawing, MOST_CORNERS), MapWords(graph)
    stored = packed(backdrop, window) if window and backdrop.layers else None
    name = hashlib.sha256(repr(stored).encode()).hexdigest()[:12]
    plan = {
        "marks": [_marks(each, drawing, numbers, words) for each in marks],
        "strokes": [_strokes(each, drawing, numbers, words) for each in drawing.strokes()],
    }
    content = {
        "plan": _compressed(plan),
        "inWater": [numbers[key] for key, is_wet in zip(drawing.position, backdrop.in_water) if is_wet],
        "backdrop": name,
        "caption": printable(backdrop.caption),
        "kmADegree": KM_A_DEGREE if window and window.is_globe else None,
        "cityKm": CITY_KM,
        "naming": {"sides": SIDES, "leads": looks.LEADS, "bearings": looks.BEARINGS, "most": looks.MOST_SOURCES_NAMED},
    }
    note = "Wider lines carry more."
    note += " Plants that share a site are drawn in a ring around it." * bool(drawing.shared_sites)
    note = f"{note} {flows_note(graph.period, graph.scenarios, graph.units)}".strip()
    layout = {"height": 640, "showlegend": False, "meta": content, **_frame(drawing)}
    switches = [list(_tier_switches(marks)), list(_material_switches(drawing))]
    title = "Map" if drawing.axes else "Network"
    return Chart(title, [], layout, note, switches, "map", backdrops={name: stored} if stored else {})


def _compressed(content: dict[str, Any]) -> str:
    """To a third of its size. Plotly leaves a page about 1 MB for the maps of all periods, and all else."""
    return base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 9)).decode()


def _frame(drawing: Drawing) -> dict[str, object]:
    """On the globe a scale bar takes the place of the axes."""
    if drawing.axes is None or drawing.window is None:
        tiers = drawing.graph.tiers
        names = [safe(tier_title(tier)).replace(" ", "<br>") for tier in tiers]
        ticks = {"tickvals": list(range(len(tiers))), "ticktext": names, "side": "top"}
        tallest = max(Counter(tier for tier, _ in drawing.position).values())
        return {
            "height": 140 + 15 * min(max(tallest, 24), looks.MOST_SOURCES_NAMED),
            "xaxis": {**ticks, "showgrid": False, "zeroline": False, "range": [-0.9, len(tiers) - 0.3]},
            "yaxis": {"visible": False, "range": [-0.03, 1.03]},
            "margin": {"l": 4, "r": 4, "t": 70, "b": 10},
        }
    west, south, east, north, is_globe = drawing.window.widened(0.08)
    across, up = (
        {"title": {"text": axis_title(axis)}, "visible": not is_globe, "zeroline": False, "exponentformat": "none"}
        for axis in drawing.axes
    )
    return {
        "xaxis": {**across, "range": [west, east]},
        "yaxis": {**up, "range": [south, north], "scaleanchor": "x", "scaleratio": drawing.aspect},
        "margin": dict.fromkeys("lrtb", 0) if is_globe else {"l": 52, "r": 10, "t": 10, "b": 44},
    }


def _tier_switches(groups: list[MarkerGroup]) -> Iterator[Switch]:
    tiers = [marks for marks in groups if marks.is_used or marks.shape != "circle"]  # a bare site is of no tier
    looks = {marks.tier: marks for marks in sorted(tiers, key=lambda marks: not marks.is_used)}
    for tier, marks in looks.items():
        colour = next((each.colour for each in groups if each.tier == tier and each.is_used), marks.colour)
        yield Switch(f"tier:{tier}", tier_title(tier), SYMBOLS[marks.shape], colour)
    if not all(marks.is_used for marks in groups):
        yield Switch(CLOSED, "Not used", "□" if tiers == groups else "○", IDLE_GREY)


def _material_switches(drawing: Drawing) -> Iterator[Switch]:
    for name in drawing.graph.moved_materials:
        yield Switch(
            f"material:{name}", readable_name(name), "╍╍" if drawing.is_dashed(name) else "━━", drawing.colour(name)
        )


def _rounded(point: Point, drawing: Drawing) -> list[float]:
    """To a hundred thousandth of the map: more digits would only make the page larger."""
    digits = 5 - math.floor(math.log10(drawing.window.extent if drawing.window else 1))
    return [round(each, digits) for each in point]


def _marks(marks: MarkerGroup, drawing: Drawing, numbers: dict[Key, int], words: MapWords) -> dict[str, Any]:
    """Places are numbered through all the groups."""
    face, edge = (marks.colour, "white") if marks.is_used else ("white", marks.colour)
    places = [
        [
            printable(node.place.id),
            *_rounded(point, drawing),
            round(size * SIZE_FACTORS.get(marks.shape, 1), 1),
            float(f"{node.received + node.sent:.3g}"),
            numbers[drawing.named_with(node.place[:2])],
            "".join(str(SIDES.index(side)) for side in drawing.sides(node.place[:2])),
            *words.of_place(node),
        ]
        for node, point, size in zip(marks.nodes, marks.points, marks.sizes)
    ]
    return {
        "title": words.kind(marks.tier) + ", not used" * (not marks.is_used),
        "symbol": "triangle-up" if marks.shape == "triangle" else marks.shape,
        "face": face,
        "edge": edge,
        "rank": 2 if not marks.is_used else int(marks.is_source),
        "needs": [f"tier:{marks.tier}", *[CLOSED] * (not marks.is_used)],
        "places": places,
    }


def _strokes(strokes: LineGroup, drawing: Drawing, numbers: dict[Key, int], words: MapWords) -> dict[str, Any]:
    """A link that bends also has its middle."""
    links = [
        [
            numbers[link.origin],
            numbers[link.destination],
            float(f"{link.amount.mean:.4g}"),
            words.of_link(link),
            *(_rounded(path[len(path) // 2], drawing) if len(path) > 2 else ()),
        ]
        for link, path in zip(strokes.links, strokes.paths)
    ]
    return {
        "material": printable(readable_name(strokes.material)) if len(drawing.graph.materials) > 1 else "",
        "colour": drawing.colour(strokes.material),
        "width": round(strokes.width, 2),
        "dash": "dash" if drawing.is_dashed(strokes.material) else "solid",
        "needs": [f"material:{strokes.material}", *(f"tier:{tier}" for tier in strokes.tiers)],
        "links": links,
    }
