"""Table 3 of Xu and Wei (2012): IPSO against PSO, and fuzzy random data against fuzzy."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from milpwaste.core.experiments.measures import gap, improvement, paired_p_value, summarise
from milpwaste.core.experiments.trials import Outcome, Scope, Trial, TrialRunner
from milpwaste.core.instance import Instance
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.io.assembly import from_tables
from milpwaste.io.changes import changed
from milpwaste.io.examples import read_example
from milpwaste.io.generating import generate
from milpwaste.models.demolition.published.printed import FUZZY_ONLY_COSTS, FUZZY_RANDOM_COSTS

METHODS = ("ipso", "pso")
EXAMPLE, AS_RUN, SIMULATED, FUZZY = "jinsha", "jinsha as run", "jinsha, simulated", "jinsha, fuzzy only"
DRAWS = 10_000

Outcomes = Mapping[tuple[str, str], Sequence[Outcome]]
"""By case and method."""


class DemolitionGrid(NamedTuple):
    case_runs: int
    generated: tuple[tuple[int, int, int], ...]
    """Projects, depots and centres."""
    generated_runs: int
    exact_seconds: float


GRIDS = {
    "quick": DemolitionGrid(3, ((15, 6, 10),), 2, 5),
    "subset": DemolitionGrid(10, ((30, 10, 20), (30, 10, 30)), 10, 60),
    "full": DemolitionGrid(10, ((15, 6, 10), (30, 10, 20), (30, 10, 40)), 30, 1800),
}


def reproduce(bench: TrialRunner, scope: Scope) -> list[Sheet]:
    grid, jinsha = GRIDS[scope], read_example("jinsha")
    drawn = [
        generate("demolition", 0, dict(zip(("projects", "depots", "centres"), counts))) for counts in grid.generated
    ]
    generated = {str(instance.data.setting("name")): instance for instance in drawn}
    compared = {**generated, EXAMPLE: jinsha, AS_RUN: as_run(jinsha)}
    cases = {**compared, SIMULATED: changed(jinsha, {"simulation_draws": DRAWS}, (), ()), FUZZY: fuzzy_only(jinsha)}
    groups = {(name, "auto"): [Trial(case, "auto", time_limit=grid.exact_seconds)] for name, case in cases.items()}
    for name, case in cases.items():
        seeds = range(grid.generated_runs if name in generated else grid.case_runs)
        for method in METHODS if name in compared else ("ipso",):
            groups[name, method] = [Trial(case, method, seed) for seed in seeds]
    outcomes = bench.run_groups(groups)
    return [
        _case_sheet(outcomes, grid),
        _generated_sheet(outcomes, list(generated), grid),
        _uncertainty_sheet(outcomes, grid),
    ]


def as_run(jinsha: Instance) -> Instance:
    """The conditions that the flows of Table 2 imply."""
    demands, rates = (230, 200, 230, 280), jinsha.data["transport"].values("mean")
    columns: dict[str, dict[str, Sequence[object]]] = {
        "projects": {"demand_low": demands, "demand_mean": demands, "demand_high": demands},
        "transport": {"low": rates, "high": rates},
    }
    return _with_columns(fuzzy_only(jinsha), columns, {"route_limit": 200})


def fuzzy_only(instance: Instance) -> Instance:
    """Each peak stays at its mean."""
    data = instance.data
    spreads = {"projects": "demand_sd", "transport": "sd"}
    columns = {table: {column: [0] * len(data[table].values(column))} for table, column in spreads.items()}
    return _with_columns(instance, columns, {})


def _with_columns(
    instance: Instance, columns: Mapping[str, Mapping[str, Sequence[object]]], settings: Mapping[str, object]
) -> Instance:
    tables: dict[str, object] = {"settings": {**instance.data.settings, **settings}}
    for name, table in instance.data.tables.items():
        cells = {**table.cells, **columns.get(name, {})}
        tables[name] = [dict(zip(cells, row)) for row in zip(*cells.values())]
    return from_tables(tables)


FIELDS = {
    "case": Field("Instance"),
    "method": Field("Method"),
    "best": Field("Best", 0),
    "paper_best": Field("Paper's best", 0),
    "worst": Field("Worst", 0),
    "paper_worst": Field("Paper's worst", 0),
    "opened": Field("Best opens"),
    "exact": Field("auto's plan", 0),
    "gap": Field("Mean Gap to plan %", 2),
    "bound_gap": Field("Mean Gap to bound %", 2),
    "ri": Field("RI over the other %", 2),
    "p": Field("p", 3),
    "seconds": Field("Seconds", 2),
}
BESIDE_PAPER = ("best", "paper_best", "worst", "paper_worst", "opened", "exact", "gap", "bound_gap")


def _record(outcomes: Outcomes, case: str, method: str, paper: tuple[Cell, Cell] = (None, None)) -> dict[str, Cell]:
    runs, exact = outcomes[case, method], outcomes[case, "auto"][0]
    summary, found = summarise(runs), [run for run in runs if run.value is not None]
    best = next((run for run in found if run.value == summary.best), None)
    rivals = outcomes.get((case, "pso" if method == "ipso" else "ipso"))
    return {
        "case": case,
        "method": method,
        "best": summary.best,
        "paper_best": paper[0],
        "worst": max((run.value for run in runs if run.value is not None), default=None),
        "paper_worst": paper[1],
        "opened": " ".join(site[1] for site in best.opened) if best else None,
        "exact": exact.value,
        "gap": gap(summary.mean, exact.value),
        "bound_gap": gap(summary.mean, exact.bound),
        "ri": improvement(summary.mean, summarise(rivals).mean) if rivals else None,
        "p": paired_p_value(runs, rivals) if rivals else None,
        "seconds": summary.mean_seconds,
    }


def _fields(*keys: str) -> dict[str, Field]:
    return {key: FIELDS[key] for key in keys}


def _case_sheet(outcomes: Outcomes, grid: DemolitionGrid) -> Sheet:
    records = [
        _record(outcomes, case, method, FUZZY_RANDOM_COSTS[method]) for case in (EXAMPLE, AS_RUN) for method in METHODS
    ]
    note = (
        f"{grid.case_runs} runs of each method at the paper's parameters; the paper has 10, and opens P2 and P3. "
        "'As run' has the conditions that its Table 2 implies: at most 200 on a route, demands of 230, 200, 230 and "
        "280, and crisp rates. Costs can differ because the paper gives no loss, gain or confidence levels, and its "
        "transport cost cannot be recomputed from its flows. Five centres allow only 31 designs, which 30 particles "
        "soon cover, so this case can hardly tell the methods apart."
    )
    title = "IPSO against PSO on the Jinsha River case (Table 3A)"
    return Sheet.of(title, _fields("case", "method", *BESIDE_PAPER), records, note)


def _generated_sheet(outcomes: Outcomes, cases: Sequence[str], grid: DemolitionGrid) -> Sheet:
    records = [_record(outcomes, case, method) for case in cases for method in METHODS]
    note = (
        f"{grid.generated_runs} runs of each method at the paper's parameters; auto has {grid.exact_seconds:g} s. "
        "The paper has no such instance: the names count projects, depots and centres, drawn with seed 0. Where the "
        "two Gaps differ, auto's plan is unproven. RI compares mean costs; p is Wilcoxon's, paired by seed."
    )
    fields = _fields("case", "method", "best", "worst", "exact", "gap", "bound_gap", "ri", "p", "seconds")
    return Sheet.of("IPSO against PSO on generated instances", fields, records, note)


def _uncertainty_sheet(outcomes: Outcomes, grid: DemolitionGrid) -> Sheet:
    cases = {
        "fuzzy random, closed forms": (EXAMPLE, FUZZY_RANDOM_COSTS["ipso"]),
        "fuzzy random, simulated": (SIMULATED, FUZZY_RANDOM_COSTS["ipso"]),
        "fuzzy only": (FUZZY, FUZZY_ONLY_COSTS),
    }
    records = [_record(outcomes, case, "ipso", paper) | {"data": label} for label, (case, paper) in cases.items()]
    note = (
        f"{grid.case_runs} runs of ipso on jinsha. The simulation has {DRAWS:,} draws and one seed; fuzzy only sets "
        "every sd to 0. The paper finds fuzzy data dearer, but does not print them. In its model randomness leaves "
        "an expected rate as it is, and at a probability over 0.5 raises the amount to deliver, so data that differ "
        "only by an sd of 0 call for less transport, not more."
    )
    fields = {"data": Field("Data"), **_fields(*BESIDE_PAPER)}
    return Sheet.of("Fuzzy random against fuzzy data (Table 3B)", fields, records, note)
