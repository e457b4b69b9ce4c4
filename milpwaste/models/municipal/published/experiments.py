"""Table 2 of Asefi, Lim and Maghrebi (2017): annealing against the exact solution, at eight sizes."""

from collections.abc import Sequence

from milpwaste.core.experiments.measures import gap, summarise
from milpwaste.core.experiments.trials import Outcome, Scope, Trial, TrialRunner
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.io.generating import generate
from milpwaste.models.municipal.published.printed import TABLE_2

INSTANCE_SEED = 1
RUNS_AND_SECONDS = {"quick": (2, 2), "subset": (10, 30), "full": (30, 3600)}
"""By scope: the runs of sa on each instance, and the time limit of auto."""
GAP_FIELDS = (
    Field("Size"),
    Field("auto", 0),
    Field("Proven"),
    Field("Best sa", 0),
    Field("Plans"),
    Field("Paper's Gap %", 1),
    Field("Best Gap to plan %", 1),
    Field("Best Gap to bound %", 1),
    Field("Mean Gap to plan %", 1),
    Field("Mean Gap to bound %", 1),
)
TIME_FIELDS = (
    Field("Size"),
    Field("auto s", 2),
    Field("auto's own gap %", 2),
    Field("Paper's CPLEX s", 2),
    Field("sa s", 2),
    Field("Paper's sa s", 2),
    Field("Paper's exact cost", 0),
    Field("Paper's sa cost", 0),
)


def reproduce(bench: TrialRunner, scope: Scope) -> list[Sheet]:
    runs, seconds = RUNS_AND_SECONDS[scope]
    instances = {size: generate("municipal", INSTANCE_SEED, {"size": size}) for size in TABLE_2}
    # The longest runs go first, so that no core waits for them at the end.
    groups = {(size, "auto"): [Trial(instances[size], "auto", time_limit=seconds)] for size in reversed(TABLE_2)}
    groups |= {(size, "sa"): [Trial(instances[size], "sa", seed) for seed in range(runs)] for size in TABLE_2}
    done = bench.run_groups(groups)
    results = [(size, done[size, "auto"][0], done[size, "sa"]) for size in TABLE_2]
    setting = (
        f"One instance of each size (seed {INSTANCE_SEED}), {runs} runs of sa at its defaults, "
        f"and auto for at most {seconds:g} s on one thread."
    )
    gap_note = (
        f"{setting} Gap is to auto's plan and to its bound; the true Gap lies between. The paper prints its best "
        "found, from an unstated number of runs. Its data is unpublished, and our costs are some hundreds of times "
        "larger, so the same temperatures let far fewer worse moves through."
    )
    time_note = f"{setting} The paper ran CPLEX 12.4 and MATLAB on other data, and gives no moves per temperature."
    return [
        Sheet("Annealing against the exact solution (Table 2)", GAP_FIELDS, [_gaps(*row) for row in results], gap_note),
        Sheet("Computing times (Table 2)", TIME_FIELDS, [_times(*row) for row in results], time_note),
    ]


def _gaps(size: str, exact: Outcome, runs: Sequence[Outcome]) -> list[Cell]:
    sa = summarise(runs)
    gaps = [gap(cost, reference) for cost in (sa.best, sa.mean) for reference in (exact.objective, exact.bound)]
    proven, plans = exact.status == "optimal", f"{sa.plans}/{sa.runs}"
    return [size, exact.objective, proven, sa.best, plans, TABLE_2[size].gap, *gaps]


def _times(size: str, exact: Outcome, runs: Sequence[Outcome]) -> list[Cell]:
    paper = TABLE_2[size]
    exact_cells = exact.seconds, exact.gap_percent, paper.exact_seconds
    return [size, *exact_cells, summarise(runs).mean_seconds, paper.sa_seconds, paper.exact, paper.sa]
