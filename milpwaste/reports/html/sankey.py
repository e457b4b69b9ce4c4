"""The Sankey diagram of a page."""

from milpwaste.reports.bands import TITLE, Bands
from milpwaste.reports.drawing import INK, Drawing
from milpwaste.reports.html.charts import Chart, safe
from milpwaste.reports.phrases import amount_words, flows_note, readable_name


def sankey_chart(drawing: Drawing) -> Chart:
    graph, diagram = drawing.graph, Bands(drawing.graph)
    bands, boxes = diagram.amounts, list(diagram.boxes)
    nodes = {
        "label": [safe(diagram.label(box)) for box in boxes],
        "color": [diagram.colour(box) for box in boxes],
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
            f"{safe(start.name)} → {safe(end.name)}<br>{safe(readable_name(material))}: {amount_words(amount)}"
            for (start, end, material), amount in bands.items()
        ],
        "hovertemplate": "%{customdata}<extra></extra>",
    }
    tallest = max(map(len, diagram.columns()))
    trace = {"type": "sankey", "node": nodes, "link": links, "textfont": {"color": INK, "size": 12}}
    layout = {"height": 260 + 24 * tallest + 6 * len(boxes), "margin": {"l": 4, "r": 4, "t": 10, "b": 24}}
    note = (
        f"Bands have the colours of the materials on the map. {flows_note(graph.period, graph.scenarios, graph.units)}"
    )
    return Chart(TITLE, [trace], layout, note.strip())


def _translucent(colour: str) -> str:
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:], 16)},0.4)"
