"""The Sankey diagram of a page."""

from collections import Counter, defaultdict

from milpwaste.reports.drawing import INK, SOURCE_GREY, Drawing
from milpwaste.reports.html.charts import Chart, safe
from milpwaste.reports.phrases import amount_words, readable_name
from milpwaste.reports.plan_graph import Key

MOST_NAMED = 14
"""A tier with more places than this is drawn as one."""


def sankey_chart(drawing: Drawing) -> Chart:
    graph = drawing.graph
    counts = Counter(table for (table, _), node in graph.nodes.items() if node.sent or node.received)

    def box(key: Key, comes_back: bool) -> tuple[str, str, bool]:
        """What returns to an earlier tier gets a box of its own, so that the diagram reads from left to right."""
        table, name = key
        return table, name if counts[table] <= MOST_NAMED else f"{counts[table]:,} {readable_name(table)}", comes_back

    bands: dict[tuple[tuple[str, str, bool], tuple[str, str, bool], str], float] = defaultdict(float)
    for origin, destination, material, amount in graph.links:
        comes_back = graph.tiers.index(destination[0]) == 0
        bands[box(origin, False), box(destination, comes_back), material] += amount.mean
    boxes = list(dict.fromkeys(end for band in bands for end in band[:2]))
    through = [max(sum(a for band, a in bands.items() if band[side] == each) for side in (0, 1)) for each in boxes]
    nodes = {
        "label": [f"{safe(name[:40])}: {amount_words(amount)}" for (_, name, _), amount in zip(boxes, through)],
        "color": [SOURCE_GREY if table == graph.tiers[0] else INK for table, _, _ in boxes],
        "pad": 16,
        "thickness": 12,
        "line": {"width": 0},
        "hoverinfo": "none",
    }
    links = {
        "source": [boxes.index(band[0]) for band in bands],
        "target": [boxes.index(band[1]) for band in bands],
        "value": list(bands.values()),
        "color": [_translucent(drawing.colour(band[2])) for band in bands],
        "customdata": [
            f"{safe(start[1])} → {safe(end[1])}<br>{safe(readable_name(material))}: {amount_words(amount)}"
            for (start, end, material), amount in bands.items()
        ],
        "hovertemplate": "%{customdata}<extra></extra>",
    }
    tallest = max(Counter((table, back) for table, _, back in boxes).values())
    trace = {"type": "sankey", "node": nodes, "link": links, "textfont": {"color": INK, "size": 12}}
    layout = {"height": 260 + 24 * tallest + 6 * len(boxes), "margin": {"l": 4, "r": 4, "t": 10, "b": 24}}
    return Chart("Where the tonnage goes", [trace], layout, "Bands have the colours of the materials on the map.")


def _translucent(colour: str) -> str:
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:], 16)},0.4)"
