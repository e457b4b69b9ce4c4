"""What the studies share."""

from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any

from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Opening, Plan
from milpwaste.core.result import Result
from milpwaste.io.changes import with_design

Solve = Callable[..., Result]
"""`milpwaste.solve`, with the user's options filled in."""
Spread = Callable[[Mapping[int, Callable[[], Any]]], Generator[tuple[int, Any], None, None]]
"""Runs numbered tasks on a cluster, and yields each number and its outcome as they end."""
Row = dict[str, Any]


def labels(plan: Plan | None) -> list[str]:
    """What a plan opens, as on the command line. The table is named only where a name alone would not tell."""
    openings = [Opening.of(key) for key in plan.runs] if plan else []
    uses = Counter(site.label for site in openings)
    return [site.label if uses[site.label] == 1 else f"{site.table}:{site.label}" for site in openings]


def changes(before: Plan | None, after: Plan | None) -> Row:
    """What only one of them opens; and if they have periods, what both open but at other times."""
    if before is None or after is None:
        return {"opens": [], "closes": [], "retimed": []}
    old, new = before.runs, after.runs
    names = dict(zip(old, labels(before))) | dict(zip(new, labels(after)))
    return {
        "opens": [names[key] for key in new if key not in old],
        "closes": [names[key] for key in old if key not in new],
        "retimed": [
            f"{names[key]} ({_span(run)}, was {_span(old[key])})"
            for key, run in new.items()
            if set(run) != set(old.get(key, run))
        ],
    }


def _span(run: Sequence[str | None]) -> str:
    return f"{run[0]} only" if len(run) == 1 else f"{run[0]} to {run[-1]}"


def expected_cost(result: Result) -> float | None:
    """With random data, the estimate: the objective is then only the first sample's."""
    estimate = cost_estimate(result.model, result.details)
    return estimate.cost.value if estimate and estimate.cost else result.objective


def with_best_flows(instance: Instance, design: Plan, solve: Solve, seconds: float) -> Result:
    """The best flows through what a plan opens."""
    return solve(with_design(instance, design), method="auto", time_limit=seconds)
