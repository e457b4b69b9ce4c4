"""The map of a page."""

from collections.abc import Iterator

from milpwaste.core.wording import figure, listing
from milpwaste.reports.drawing import IDLE_GREY, Drawing, LineGroup, MarkerGroup
from milpwaste.reports.html.charts import Chart, Switch, Trace, safe
from milpwaste.reports.phrases import amount_words, axis_title, flows_note, readable_name, tier_title
from milpwaste.reports.plan_graph import Link, PlaceNode, PlanGraph

MOST_HOVERING_LINKS = 1500
"""Each is an element of the page. The heaviest get one; the table has them all."""
SYMBOLS = {"circle": "●", "square": "■", "triangle": "▲", "diamond": "◆", "hexagon": "⬢", "star": "★", "cross": "✚"}
SYMBOLS |= {"triangle-down": "▼", "pentagon": "⬟", "x": "✖", "triangle-left": "◀"}
SIZE_FACTORS = {"triangle": 1.35, "hexagon": 1.1, "star": 1.2, "triangle-down": 1.35, "triangle-left": 1.35}
"""So that the shapes look equally large."""
CLOSED = "closed"


def map_chart(drawing: Drawing) -> Chart:
    strokes, marks, graph = list(drawing.strokes()), list(drawing.marks()), drawing.graph
    amounts = sorted(link.amount.mean for link in graph.links)[-MOST_HOVERING_LINKS:]
    traces = [
        *(_points(each, drawing) for each in marks if not each.is_used),
        *(_lines(each, drawing) for each in strokes),
        *(_midpoints(each, drawing, amounts[0]) for each in strokes),
        *(_points(each, drawing) for each in marks if each.is_used),
    ]
    note = "Drag to pan, scroll to zoom, and point at a place or a line for its amounts. Wider lines carry more."
    note += " Plants that share a site are drawn in a ring around it." * bool(drawing.shared_sites)
    note = f"{note} {flows_note(graph.period, graph.scenarios)}".strip()
    layout = {"height": 640, "dragmode": "pan", "showlegend": False, "hovermode": "closest", **_axes(drawing)}
    layout["margin"] = {"l": 64, "r": 10, "t": 10, "b": 52} if drawing.axes else {"l": 10, "r": 10, "t": 60, "b": 10}
    switches = [list(_tier_switches(marks)), list(_material_switches(drawing))]
    return Chart("Map" if drawing.axes else "Network", traces, layout, note, switches, "map")


def _axes(drawing: Drawing) -> dict[str, object]:
    if drawing.axes is None:
        tiers = drawing.graph.tiers
        names = {"tickvals": list(range(len(tiers))), "ticktext": [safe(tier_title(tier)) for tier in tiers]}
        across = {**names, "side": "top", "showgrid": False, "zeroline": False, "range": [-0.5, len(tiers) - 0.5]}
        return {"xaxis": across, "yaxis": {"visible": False, "range": [-0.03, 1.03]}}
    across, up = (
        {"title": {"text": axis_title(axis)}, "zeroline": False, "exponentformat": "none"} for axis in drawing.axes
    )
    return {"xaxis": across, "yaxis": {**up, "scaleanchor": "x", "scaleratio": drawing.aspect}}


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


def _needs(strokes: LineGroup) -> dict[str, list[str]]:
    return {"needs": [f"material:{strokes.material}", *(f"tier:{tier}" for tier in strokes.tiers)]}


def _lines(strokes: LineGroup, drawing: Drawing) -> Trace:
    """One trace, broken between its links: a trace for each would not stay usable with thousands."""
    points = [point for path in strokes.paths for point in (*path, (None, None))]
    dash = "dash" if drawing.is_dashed(strokes.material) else "solid"
    return {
        "mode": "lines",
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "line": {"color": drawing.colour(strokes.material), "width": strokes.width, "dash": dash},
        "opacity": 0.8,
        "hoverinfo": "skip",
        "meta": _needs(strokes),
    }


def _midpoints(strokes: LineGroup, drawing: Drawing, least: float) -> Trace:
    kept = [(link, path) for link, path in zip(strokes.links, strokes.paths) if link.amount.mean >= least]
    middles = [(path[(len(path) - 1) // 2], path[len(path) // 2]) for _, path in kept[:MOST_HOVERING_LINKS]]
    return {
        "mode": "markers",
        "x": [(one[0] + other[0]) / 2 for one, other in middles],
        "y": [(one[1] + other[1]) / 2 for one, other in middles],
        "marker": {"opacity": 0, "size": 6, "color": drawing.colour(strokes.material)},
        "hovertext": [_link_words(link, drawing.graph) for link, _ in kept[:MOST_HOVERING_LINKS]],
        "hoverinfo": "text",
        "meta": _needs(strokes),
    }


def _points(marks: MarkerGroup, drawing: Drawing) -> Trace:
    face, edge = (marks.colour, "white") if marks.is_used else ("white", marks.colour)
    names = [node.place.id[:40] for node in marks.nodes]
    labels = {
        "names": names,
        "sites": [drawing.named_with(node.place[:2]) for node in marks.nodes],
        "texts": [safe(name) for name in names],
        "weights": [node.received + node.sent for node in marks.nodes],
        "sides": [drawing.sides(node.place[:2]) for node in marks.nodes],
        "rank": 2 if not marks.is_used else int(marks.is_source),
    }
    return {
        "mode": "markers",
        "x": [x for x, _ in marks.points],
        "y": [y for _, y in marks.points],
        "marker": {
            "symbol": "triangle-up" if marks.shape == "triangle" else marks.shape,
            "size": [round(size * SIZE_FACTORS.get(marks.shape, 1), 1) for size in marks.sizes],
            "color": face,
            "opacity": 1,
            "line": {"color": edge, "width": 1},
        },
        "hovertext": [_node_words(node) for node in marks.nodes],
        "hoverinfo": "text",
        "meta": {"needs": [f"tier:{marks.tier}", *[CLOSED] * (not marks.is_used)], "labels": labels},
    }


def _link_words(link: Link, graph: PlanGraph) -> str:
    ends = f"{safe(graph.end_name(link.origin))} → {safe(graph.end_name(link.destination))}"
    return f"<b>{ends}</b><br>{safe(readable_name(link.material))}: {amount_words(*link.amount)}"


def _node_words(node: PlaceNode) -> str:
    capacity = f" of {figure(node.place.capacity)}" if node.place.capacity else ""
    lines = [
        tier_title(node.place.table) + ", not opened" * (not node.is_used),
        listing([*node.options, *(site.size for site in node.openings if site.size)]),
        f"Receives {amount_words(node.received)}{capacity}" if node.received else "",
        f"Sends {amount_words(node.sent)}" if node.sent else "",
    ]
    return "<br>".join([f"<b>{safe(node.place.id)}</b>", *map(safe, filter(None, lines))])
