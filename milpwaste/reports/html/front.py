"""A chart of cost against emissions."""

from milpwaste.reports.bars import Front
from milpwaste.reports.drawing import COLOURS
from milpwaste.reports.html.charts import Chart, Trace, safe
from milpwaste.reports.phrases import amount_words, money


def front_chart(front: Front) -> Chart:
    def points(name: str, pairs: list[tuple[float, float]]) -> Trace:
        words = [f"Emissions {amount_words(x)}, cost {money(y)}" for x, y in pairs]
        return {
            "name": name,
            "x": [x for x, _ in pairs],
            "y": [y for _, y in pairs],
            "hovertext": words,
            "hoverinfo": "text",
        }

    plans = points("Plans", front.plans) | {
        "mode": "lines+markers+text",
        "text": [str(number) for number in range(1, len(front.plans) + 1)],
        "textposition": "top right",
        "cliponaxis": False,
        "line": {"color": COLOURS[0], "dash": "dot"},
        "marker": {"size": 10},
    }
    mark = {"symbol": "line-ew-open", "size": 14, "color": COLOURS[1]}
    bounds = points(front.bounds_name, front.bounds) | {"mode": "markers", "marker": mark}
    layout = {
        "height": 380,
        "margin": {"l": 10, "r": 30, "t": 20, "b": 10},
        "showlegend": bool(front.bounds),
        "xaxis": {"title": {"text": "Emissions"}, "zeroline": False},
        "yaxis": {"title": {"text": safe(front.cost_title)}, "zeroline": False},
    }
    note = "Each point is a plan of the table below. A plan on the line between two of them need not exist."
    return Chart(front.title, [plans, bounds] if front.bounds else [plans], layout, note)
