"""The experiments of Kim, Choi and Lee (2009): Tables 1 and 2, and the Gaps that the paper lacks."""

from collections.abc import Mapping
from typing import NamedTuple

from milpwaste.core.experiments.measures import gap, improvement, mean
from milpwaste.core.experiments.trials import Outcome, Scope, Trial, TrialRunner
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.io.generating import generate
from milpwaste.models.collection.published.printed import IMPROVEMENT, SEARCHES, SECONDS

METHODS = ("pfl-g", *SEARCHES)


class CollectionSample(NamedTuple):
    instances: int
    """Of each capacity."""
    exact_seconds: float


GRIDS: dict[Scope, dict[int, CollectionSample]] = {
    "quick": {10: CollectionSample(2, 2), 30: CollectionSample(1, 2), 50: CollectionSample(1, 2)},
    "subset": {
        10: CollectionSample(3, 3),
        30: CollectionSample(3, 3),
        50: CollectionSample(3, 3),
        100: CollectionSample(2, 5),
        500: CollectionSample(1, 15),
    },
    "full": {size: CollectionSample(10, 60 if size <= 50 else 300) for size in SECONDS},
}

Runs = Mapping[tuple[str, int, str], list[Outcome]]
"""By capacity, size and method: an outcome for each instance."""


def reproduce(runner: TrialRunner, scope: Scope) -> list[Sheet]:
    grid = GRIDS[scope]
    groups = {}
    for size, sample in sorted(grid.items(), reverse=True):  # the long runs first, so that the cores end together
        for capacity in IMPROVEMENT:
            recipe = {"size": size, "capacity": capacity}
            instances = [generate("collection", seed, recipe) for seed in range(sample.instances)]
            for method in ("auto", *METHODS):
                limit = sample.exact_seconds if method == "auto" else None
                groups[capacity, size, method] = [Trial(instance, method, time_limit=limit) for instance in instances]
    runs = runner.run_groups(groups)
    counts = ", ".join(f"{sample.instances} at n = {size}" for size, sample in grid.items())
    subset = f"Means over regenerated instances, one run each. For each capacity: {counts}; the paper has 10."
    return [_improvements(runs, grid, subset), _seconds(runs, grid, subset), _gaps(runs, grid, subset)]


def _improvements(runs: Runs, grid: dict[int, CollectionSample], subset: str) -> Sheet:
    rows: list[list[Cell]] = []
    for capacity, published in IMPROVEMENT.items():
        for size in grid:
            starts = runs[capacity, size, "pfl-g"]
            ours = [
                mean(improvement(run.value, start.value) for run, start in zip(runs[capacity, size, method], starts))
                for method in SEARCHES
            ]
            rows += [[capacity, size, "ours", *ours], [capacity, size, "paper", *published[size]]]
    fields = [Field("Capacity"), Field("n", 0), Field("Figures"), *(Field(method, 2) for method in SEARCHES)]
    why = (
        "The paper's instances are not published, and its text can be read in several ways. "
        "The methods ran with their defaults, the reading that comes closest to this table."
    )
    return Sheet("Table 1: improvement over PFL-G, in percent", fields, rows, f"{subset} {why}")


def _seconds(runs: Runs, grid: dict[int, CollectionSample], subset: str) -> Sheet:
    rows: list[list[Cell]] = []
    for size in grid:
        ours = [mean(run.seconds for kind in IMPROVEMENT for run in runs[kind, size, method]) for method in METHODS]
        rows += [[size, "ours", *ours], [size, "paper", None, *SECONDS[size]]]
    fields = [Field("n", 0), Field("Figures"), *(Field(method, 2) for method in METHODS)]
    why = "Ours are elapsed seconds over all three capacities, PFL-G included; the paper's are from a 3.2 GHz Xeon."
    return Sheet("Table 2: seconds", fields, rows, f"{subset} {why}")


def _gaps(runs: Runs, grid: dict[int, CollectionSample], subset: str) -> Sheet:
    rows: list[list[Cell]] = []
    for capacity in IMPROVEMENT:
        for size in grid:
            exact = runs[capacity, size, "auto"]
            references = {"optimum": [run.value for run in exact]}
            if any(run.status != "optimal" for run in exact):
                references = {"auto's plan": references["optimum"], "auto's bound": [run.bound for run in exact]}
            for label, values in references.items():
                gaps = [
                    mean(gap(run.value, value) for run, value in zip(runs[capacity, size, method], values))
                    for method in METHODS
                ]
                rows.append([capacity, size, label, *gaps])
    fields = [Field("Capacity"), Field("n", 0), Field("Against"), *(Field(method, 2) for method in METHODS)]
    limits = ", ".join(f"{sample.exact_seconds:g} s at n = {size}" for size, sample in grid.items())
    why = (
        f"auto had {limits}. Where it left an instance unproven, the true Gap lies between the two rows. "
        "The paper gives no Gaps, but cites 2% for PFL-G on small instances."
    )
    return Sheet("Gap, in percent", fields, rows, f"{subset} {why}")
