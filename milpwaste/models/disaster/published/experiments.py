"""The disaster paper's experiments: the sizes with and without limits, PSO against DE, and the separation modes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from milpwaste.core.experiments.measures import gap, improvement, summarise
from milpwaste.core.experiments.trials import Outcome, Scope, Trial, TrialRunner
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.io.changes import changed
from milpwaste.io.generating import generate
from milpwaste.models.disaster.published import printed

METHODS = ("pso", "de")
COSTS = ("fixed", "transport", "operating", "penalty", "revenue")
WHY = "The paper's data is unpublished, so these instances share only its sizes"


class DisasterExperiment(NamedTuple):
    sizes: Sequence[int]
    runs: int
    exact_seconds: float

    def __str__(self) -> str:
        sizes = ", ".join(map(str, self.sizes))
        return f"Sizes {sizes} of the paper's 20; {self.runs} runs of each method (paper: 10) at its defaults."


class DisasterCase(NamedTuple):
    size: int
    limits: bool
    method: str
    separation: str = "mixed"


Outcomes = Mapping[DisasterCase, Sequence[Outcome]]
EXPERIMENTS = {
    "quick": DisasterExperiment((1, 3), 2, 3),
    "subset": DisasterExperiment((1, 3, 5, 7, 9, 13), 4, 12),
    "full": DisasterExperiment(range(1, 21), 10, 600),
}


def reproduce(bench: TrialRunner, scope: Scope) -> list[Sheet]:
    experiment = EXPERIMENTS[scope]
    outcomes = bench.run_groups({case: _trials(case, experiment) for case in _cases(experiment)})
    gaps = [_gaps(experiment, outcomes, limits) for limits in (False, True)]
    return [*gaps, _improvements(experiment, outcomes), _separations(experiment, outcomes)]


def _cases(experiment: DisasterExperiment) -> list[DisasterCase]:
    """The largest first, so that no core is left with a long run at the end."""
    methods = ("auto", *METHODS)
    cases = {
        DisasterCase(size, limits, method)
        for size in experiment.sizes
        for limits in (False, True)
        for method in methods
    }
    return sorted(cases | set(map(_separated, printed.SEPARATION_COST)), reverse=True)


def _separated(mode: str) -> DisasterCase:
    return DisasterCase(printed.SEPARATION_SIZE, False, "auto", mode)


def _trials(case: DisasterCase, experiment: DisasterExperiment) -> list[Trial]:
    instance = generate("disaster", 0, {"size": case.size, "limits": case.limits})
    instance = changed(instance, {"separation": case.separation}, (), ())
    if case.method == "auto":
        return [Trial(instance, "auto", time_limit=experiment.exact_seconds)]
    return [Trial(instance, case.method, seed) for seed in range(experiment.runs)]


def _gaps(experiment: DisasterExperiment, outcomes: Outcomes, limits: bool) -> Sheet:
    fields = [Field("Size", 0), Field("auto", 0), Field("Proven")]
    for name in map(str.upper, METHODS):
        fields += [Field(f"{name} Gap %", 2), Field(f"{name} to bound %", 2), Field(f"{name} paper %", 2)]
    rows = []
    for size in experiment.sizes:
        (exact,) = outcomes[DisasterCase(size, limits, "auto")]
        row: list[Cell] = [size, exact.objective, exact.status == "optimal"]
        for method in METHODS:
            best = summarise(outcomes[DisasterCase(size, limits, method)]).best
            row += [gap(best, exact.objective), gap(best, exact.bound), printed.GAP[limits, method][size - 1]]
        rows.append(row)
    note = (
        f"{experiment} Gap is of the best run over the plan that auto has within {experiment.exact_seconds:g} s; "
        "'to bound' is over auto's bound, and the true Gap lies between them. The paper's is over LINGO's plan, which "
        f"is unproven where that Gap is negative. {WHY}, and part of its decoder and settings is not in print."
    )
    title = f"Gap {'with' if limits else 'without'} limits on the number of sites (Table {7 if limits else 6})"
    return Sheet(title, fields, rows, note)


def _improvements(experiment: DisasterExperiment, outcomes: Outcomes) -> Sheet:
    fields = [Field("Size", 0), Field("Limits")]
    fields += [Field(f"{source} {of} %", 3) for of in ("best", "mean") for source in ("RI", "Paper")]
    fields += [Field("PSO s", 1), Field("DE s", 1), Field("Runs with a plan")]
    rows: list[list[Cell]] = []
    for limits in (False, True):
        for size in experiment.sizes:
            pso, de = (summarise(outcomes[DisasterCase(size, limits, method)]) for method in METHODS)
            best = improvement(pso.best, de.best), printed.RI[limits, "best"][size - 1]
            mean = improvement(pso.mean, de.mean), printed.RI[limits, "mean"][size - 1]
            plans = f"{pso.plans + de.plans} of {pso.runs + de.runs}"
            rows.append([size, limits, *best, *mean, pso.mean_seconds, de.mean_seconds, plans])
    note = (
        f"{experiment} RI is positive where PSO is the cheaper. {WHY}, and the pulls of PSO and the crossover rate of "
        "DE are our choice among its candidates."
    )
    return Sheet("RI of PSO over DE (Tables 6 and 7)", fields, rows, note)


def _separations(experiment: DisasterExperiment, outcomes: Outcomes) -> Sheet:
    fields = [Field("Separation"), Field("Total", 0), *(Field(name.capitalize(), 0) for name in COSTS)]
    fields += [Field("To bound %", 2), Field("Over mixed %", 2), Field("Paper %", 2)]
    (mixed,) = outcomes[_separated("mixed")]
    rows: list[list[Cell]] = []
    for mode, published in printed.SEPARATION_COST.items():
        (found,) = outcomes[_separated(mode)]
        excess = gap(found.objective, mixed.objective), gap(published, printed.SEPARATION_COST["mixed"])
        rows.append([mode, found.objective, *map(found.costs.get, COSTS), gap(found.objective, found.bound), *excess])
    note = (
        f"Size {printed.SEPARATION_SIZE} without limits, by auto within {experiment.exact_seconds:g} s for each "
        f"mode. {WHY}: which single mode is the dearer depends on the data. At the optimum, mixed is never the dearer."
    )
    return Sheet("The three separation modes (Table 8)", fields, rows, note)
