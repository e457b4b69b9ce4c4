"""What the studies share."""

from collections.abc import Callable
from typing import Any

from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.io.changes import with_design

Solve = Callable[..., Result]
"""`milpwaste.solve`, with the user's options filled in."""
Row = dict[str, Any]


def labels(plan: Plan | None) -> list[str]:
    """What a plan opens, as on the command line. The table is named only where a name alone would not tell."""
    openings = plan.openings if plan else ()
    alone = [site.label for site in openings]
    return [label if alone.count(label) == 1 else f"{site.table}:{label}" for site, label in zip(openings, alone)]


def changes(before: Plan | None, after: Plan | None) -> Row:
    def only_in(plan: Plan | None, other: Plan | None) -> list[str]:
        if plan is None or other is None:
            return []
        others = {site[:3] for site in other.openings}
        return [label for site, label in zip(plan.openings, labels(plan)) if site[:3] not in others]

    return {"opens": only_in(after, before), "closes": only_in(before, after)}


def expected_cost(result: Result) -> float | None:
    """With random data, the estimate: the objective is then only the first sample's."""
    estimate = cost_estimate(result.model, result.details)
    return estimate.cost.value if estimate and estimate.cost else result.objective


def with_best_flows(instance: Instance, design: Plan, solve: Solve, seconds: float) -> Result:
    """The best flows through what a plan opens."""
    return solve(with_design(instance, design.openings), method="auto", time_limit=seconds)
