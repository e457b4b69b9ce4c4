"""The smaller charts of a result's page."""

from collections.abc import Iterator

from milpwaste.core.result import Result
from milpwaste.reports.bars import Bars, decimals_for
from milpwaste.reports.council.terms import Terms, three_digits
from milpwaste.reports.drawing import COLOURS, INK
from milpwaste.reports.html.charts import ROW_PIXELS, Chart, bar_chart, category_axis, labels_beside, safe
from milpwaste.reports.periods.words import plant_name
from milpwaste.reports.phrases import amount_words, readable_name
from milpwaste.reports.plan_graph import PlanGraph, SiteLoad

MOST_ROWS = 60


def cost_chart(result: Result) -> Chart:
    terms = Terms(result)
    costs = [three_digits(terms.yearly(cost)) for cost in result.costs.values()]
    bars = Bars(
        "Cost by part", f"Cost{terms.a_year}", list(result.costs), {"cost": costs}, decimals=decimals_for(costs)
    )
    return bar_chart(bars._replace(note=terms.level_note(), measure="money").in_units(result.units))._replace(
        kind="narrow"
    )


def load_charts(graph: PlanGraph) -> Iterator[Chart]:
    loads = list(graph.loads())
    limited = [load for load in loads if load.site.capacity]
    if limited:
        yield _fill_chart(limited, bool(graph.scenarios), graph.units.heading("Load against capacity", "mass"))
    # A site with options has no capacity of its own, and theirs are shown.
    hosts = {node.place[:2] for node in graph.nodes.values() if node.options}
    if unlimited := [load for load in loads if not load.site.capacity and load.site[:2] not in hosts][:MOST_ROWS]:
        amounts = [load.amount.mean for load in unlimited]
        names = [_name(load, loads) for load in unlimited]
        title = "Loads with no yearly limit" if graph.technologies else "Loads with no limit"
        yield bar_chart(
            Bars(title, graph.units.heading("Load", "mass"), names, {"load": amounts}, decimals=decimals_for(amounts))
        )


def _name(load: SiteLoad, all_loads: list[SiteLoad]) -> str:
    site = load.site
    if site.peak_load is not None:
        return plant_name(site.id, site.table, site.size)
    if site.option:
        return f"{site.id}: {readable_name(site.option)}"
    return (
        site.id
        if all(other.site.table == site.table for other in all_loads)
        else f"{site.id} ({readable_name(site.table)})"
    )


def _fill_chart(loads: list[SiteLoad], has_scenarios: bool, title: str) -> Chart:
    note = "The whiskers reach from the quietest scenario to the busiest." if has_scenarios else ""
    if len(loads) > MOST_ROWS:
        note += f" There are {len(loads):,} sites: scroll for the rest."
    rows = list(range(len(loads)))
    mean, low, high = ([100 * load.amount[at] / (load.site.capacity or 1) for load in loads] for at in range(3))
    words = [f"{amount_words(load.amount.mean)} of {amount_words(load.site.capacity or 0)}" for load in loads]
    bar = {"type": "bar", "orientation": "h", "y": rows, "width": 0.66}
    whiskers = {"array": [b - a for a, b in zip(mean, high)], "arrayminus": [a - b for a, b in zip(mean, low)]}
    traces = [
        {**bar, "x": [100] * len(rows), "marker": {"color": "#E3E8EC"}, "hoverinfo": "skip"},
        {
            **bar,
            "x": mean,
            "marker": {"color": COLOURS[5] if has_scenarios else COLOURS[0]},
            "error_x": {**whiskers, "visible": has_scenarios, "color": INK, "thickness": 1.2},
            "hovertext": [f"{safe(load.site.label)}: {amount_words(*load.amount)}" for load in loads],
            "hoverinfo": "text",
        },
    ]
    edge, ticks = max(100, *high), {"tickvals": [0, 50, 100], "ticktext": ["0%", "50%", "100%"]}
    traces.append(labels_beside([edge] * len(rows), rows, words))
    layout = {
        "barmode": "overlay",
        "showlegend": False,
        "height": 70 + ROW_PIXELS * len(rows),
        "xaxis": {**ticks, "range": [0, 1.28 * edge], "side": "top"},
        "yaxis": category_axis([_name(load, loads) for load in loads]),
    }
    return Chart(title, traces, layout, note.strip(), kind="long" if len(loads) > MOST_ROWS else "plain")


def scenario_chart(graph: PlanGraph) -> Chart:
    arising = graph.arising()
    totals = {name: sum(amounts.get(name, 0.0) for amounts in arising.values()) for name in graph.scenarios}
    ranked = sorted(totals, key=totals.__getitem__)
    count = min(len(ranked), 11)
    shown = [ranked[round(at * (len(ranked) - 1) / max(count - 1, 1))] for at in range(count)]
    series = {
        readable_name(material): [amounts.get(name, 0.0) for name in shown] for material, amounts in arising.items()
    }
    note = f"{count} of the {len(ranked):,} scenarios, in even steps from the quietest to the busiest."
    names = [f"scenario {name}" if name.isdigit() else name for name in shown]
    decimals = decimals_for(list(totals.values()))
    return bar_chart(
        Bars(
            "The spread over scenarios",
            graph.units.heading("Waste", "mass"),
            names,
            series,
            True,
            decimals,
            note * (count < len(ranked)),
        )
    )


def progress_chart(result: Result) -> Chart:
    assert result.objective is not None
    points = [
        *result.history,
        (max(result.seconds, *(point.seconds for point in result.history)), result.objective, result.bound),
    ]
    seconds, plans, bounds = map(list, zip(*points))
    line = {
        "mode": "lines+markers" if len(seconds) < 30 else "lines",
        "x": seconds,
        "hovertemplate": "%{y:,.2f} at %{x:.2f} s<extra></extra>",
    }
    traces = [{**line, "name": "Best plan", "y": plans, "line": {"shape": "hv", "color": COLOURS[0], "width": 2.5}}]
    if result.bound is not None:
        look = {"shape": "hv", "color": COLOURS[1], "width": 2.5, "dash": "dot"}
        traces.append({**line, "name": "Proven bound", "y": bounds, "line": look})
    # The first values can be so far out that the end would be one flat line.
    floor = result.objective if result.bound is None else result.bound
    reach, values = (
        max(4 * abs(result.objective - floor), 0.08 * abs(result.objective)),
        [v for v in plans + bounds if v is not None],
    )
    low, high = max(min(values), floor - reach), min(max(values), result.objective + reach)
    margin = 0.08 * (high - low) or 0.01 * abs(high) or 1.0
    title = "Your objective" if "own_objective" in result.details else result.units.heading("Cost", "money")
    layout = {
        "height": 320,
        "showlegend": True,
        "xaxis": {"title": {"text": "Seconds"}},
        "yaxis": {
            "title": {"text": safe(title), "standoff": 14},
            "range": [low - margin, high + margin],
            "tickformat": ",~r",
        },
    }
    return Chart(
        "Plan and bound over time", traces, layout, "The best possible cost lies between the lines." * (len(traces) > 1)
    )
