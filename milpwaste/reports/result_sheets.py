"""A result as tables, for a workbook, a page or a notebook."""

from collections.abc import Iterator, Mapping
from typing import Any

from milpwaste.core.plan import FLOW_KEYS, PERIOD_FLOW_KEYS, PRICE_KEYS, cells_of
from milpwaste.core.result import Result
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.core.wording import figure
from milpwaste.reports.bars import decimals_for
from milpwaste.reports.council.decision import assumptions, decision
from milpwaste.reports.phrases import start_note, summary_sentence
from milpwaste.reports.plan_graph import PlanGraph
from milpwaste.reports.savings import STUDIES


def summary_sheet(result: Result) -> Sheet:
    heading, words = result.units.heading, decision(result)
    rows: list[tuple[str, Cell]] = [
        ("Study", result.instance),
        ("Answer", summary_sentence(result)),
        *(("Step", step) for step in words.steps if result.plan),
        *words.paragraphs.items(),
        ("Status", result.status),
        (heading("Cost", "money"), result.cost),
        *([("Your objective", result.objective)] if "own_objective" in result.details else []),
        *((heading(f"of which {part}", "money"), cost) for part, cost in result.costs.items()),
        (heading("Proven bound", "" if "own_objective" in result.details else "money"), result.bound),
        ("Gap %", result.gap_percent),
        *details(result.details),
        ("Model", result.model),
        ("Method", f"{result.method}, seed {result.seed}"),
        ("Seconds", result.seconds),
        *([("Warm start and proof", note)] if (note := start_note(result)) else []),
        *(("Assumption", each) for each in assumptions(result) if result.plan),
        *(("Message", message) for message in result.messages),
    ]
    return Sheet("Summary", [Field("Item"), Field("Value", 2)], rows)


def costs_sheet(result: Result) -> Sheet:
    rows = [*result.costs.items(), ("total", result.cost)]
    return Sheet(
        "Cost by part", [Field("Part"), Field("Cost", 6 if abs(result.objective or 1) < 0.1 else 2, "money")], rows
    )


def sites_sheet(graph: PlanGraph) -> Sheet:
    loads = list(graph.loads())
    decimals = decimals_for([load.amount.mean / 10 for load in loads])
    fields = {
        "table": Field("Table"),
        "id": Field("Id"),
        "option": Field("Option"),
        "mean": Field("Load", decimals, "mass"),
    }
    if not any(load.site.option for load in loads):
        del fields["option"]
    if graph.scenarios:
        fields |= {"low": Field("Least", decimals, "mass"), "high": Field("Most", decimals, "mass")}
    fields |= {"capacity": Field("Capacity", decimals, "mass"), "used": Field("Used %", 0)}
    rows = ({**load.site._asdict(), **load.amount._asdict(), "used": load.share and 100 * load.share} for load in loads)
    return Sheet.of("Sites", fields, rows, _over_scenarios(graph, "Load"))


def flows_sheet(result: Result) -> Sheet:
    """Every flow of the plan. `milpwaste check` reads this table back."""
    flows = result.plan.movements if result.plan else ()
    decimals = max(1, decimals_for([flow.amount / 10 for flow in flows]))
    keys = (*FLOW_KEYS, *PERIOD_FLOW_KEYS, *PRICE_KEYS)
    numbers = {"amount": (decimals, "mass"), "distance": (1, "length"), "cost": (2, "money")}
    fields = [Field(key.replace("_", " ").capitalize(), *numbers.get(key, (None, ""))) for key in keys]
    rows = cells_of(flows, keys)
    kept = [at for at in range(len(fields)) if at < 6 or any(row[at] for row in rows)]
    return Sheet("Flows", [fields[at] for at in kept], [[row[at] for at in kept] for row in rows])


def expected_flows_sheet(graph: PlanGraph) -> Sheet:
    decimals = max(1, decimals_for([link.amount.mean / 10 for link in graph.links]))
    fields = [*map(Field, ("From table", "From", "To table", "To", "Material"))]
    fields += [Field(heading, decimals, "mass") for heading in ("Amount", "Least", "Most")]
    rows = [(*link.origin, *link.destination, link.material, *link.amount) for link in graph.links]
    return Sheet("Expected flows", fields, rows, _over_scenarios(graph, "Amount"))


def details(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Cell]]:
    """What only one model reports, flattened. A list is a curve, which is for the JSON."""
    for key, value in content.items():
        label = f"{prefix}{key.replace('_', ' ')}"
        if isinstance(value, Mapping) and key not in STUDIES:
            yield from details(value, f"{label}: ")
        elif not isinstance(value, list | Mapping):
            is_brief = type(value) is int or (
                isinstance(value, float) and abs(value) < 1
            )  # two decimals would not suit
            yield label.capitalize(), figure(value) if is_brief else value


def _over_scenarios(graph: PlanGraph, heading: str) -> str:
    return f"{heading} is the mean over {len(graph.scenarios):,} scenarios." if graph.scenarios else ""
