"""The experiments of Chang and Yang (2013): the design, Tables 9 to 15, and the sampling gap."""

from collections.abc import Mapping, Sequence

from milpwaste.core.experiments.measures import gap, improvement, mean, summarise
from milpwaste.core.experiments.trials import Outcome, Scope, TrialRunner
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.models.bulky.generator import PROCEDURES
from milpwaste.models.bulky.published import printed
from milpwaste.models.bulky.published.grid import GRIDS, BulkyGrid, Key, study_key, trials
from milpwaste.models.bulky.published.methods import METHODS

Results = Mapping[Key, Sequence[Outcome]]
POINTS, METHOD, SECONDS = Field("Points", 0), Field("Method"), Field("Seconds", 1)
COST, PAPER_COST = Field("Cost", 2), Field("Paper's cost", 2)
GAPS = (Field("Gap to auto's plan %", 2), Field("Gap to auto's bound %", 2))
APPARENT = (Field("Apparent gap %", 2), Field("Paper's apparent gap %", 2))
APPARENT_NOTE = (
    "The apparent gap is the paper's measure: the cost against the mean of the heuristic's own values on the "
    "samples. That mean is no bound, so the apparent gap says nothing of the distance from the optimum."
)
OVERFLOW_NOTE = "A penalty is charged once for each violation, as the paper's section 5.1 can be read."


def reproduce(bench: TrialRunner, scope: Scope) -> list[Sheet]:
    grid = GRIDS[scope]
    results = bench.run_groups(trials(grid))
    return [sheet(grid, results) for sheet in (_design, _penalties, _sampling_gap, _studies, _comparison, _given)]


def _setting(grid: BulkyGrid) -> str:
    return (
        f"Runs of each heuristic: {grid.tries} (the paper: 5), with 10 samples, at most {grid.rounds} round(s) and "
        f"{grid.evaluation:,} scenarios to evaluate (the paper: 100,000); auto has {grid.auto_seconds:g} s. Costs are "
        "expected costs in millions. The paper's points are unpublished, so ours are drawn anew and the costs differ."
    )


def _millions(cost: float | None) -> float | None:
    return None if cost is None else cost / 1e6


def _statistic(outcomes: Sequence[Outcome], name: str) -> float | None:
    """The mean over the runs of a statistic of the sampling loop; of an interval, its middle."""
    found = (outcome.details.get("sampling", {}).get(name) for outcome in outcomes)
    return mean(value["mean"] if isinstance(value, dict) else value for value in found)


def _gaps(outcomes: Sequence[Outcome], auto: Sequence[Outcome]) -> list[Cell]:
    cost = summarise(outcomes).mean
    bound = _statistic(auto, "lower") if "sampling" in auto[0].details else auto[0].bound
    return [gap(cost, auto[0].value), gap(cost, bound)]


def design_text(outcome: Outcome) -> str:
    """Each open site's number, and those of its procedures."""
    sites: dict[int, str] = {}
    for table, site, procedure in outcome.opened:
        if table == "options":
            number = int(site.removeprefix("S"))
            sites[number] = sites.get(number, "") + str(list(PROCEDURES).index(procedure) + 1)
    return " ".join(f"{site}:{''.join(sorted(sites[site]))}" for site in sorted(sites))


def _design(grid: BulkyGrid, results: Results) -> Sheet:
    size = grid.sizes[0]
    runs = {"harmony, default settings": results["study",], "harmony, pitch_rate 0.9": results["text",]}
    runs |= {f"{method}, Table 15's settings": results["sampled", size, method] for method in METHODS}
    rows: list[list[Cell]] = [["paper", printed.DESIGN, printed.BEST, None]]
    for name, outcomes in {"auto": results["sampled", size, "auto"], **runs}.items():
        best = min(outcomes, key=lambda outcome: outcome.value or float("inf"))
        rows.append([name, design_text(best), _millions(best.value), design_text(best) == printed.DESIGN])
    note = (
        "The best run's design, as site:procedures. Procedure 1 is furniture repair. The paper's equation 26 flips a "
        "bit with chance 1 - PAR, which is our default pitch_rate of 0.1. Its text says with chance PAR, which is 0.9. "
    )
    fields = [METHOD, Field("Design"), COST, Field("The paper's design")]
    return Sheet(f"The design at {size} points", fields, rows, note + _setting(grid))


def _overflow_percent(outcomes: Sequence[Outcome]) -> float | None:
    share = _statistic(outcomes, "overflow_share")
    return None if share is None else 100 * share


def _penalties(grid: BulkyGrid, results: Results) -> Sheet:
    size = grid.sizes[-1]
    paper = printed.COMPARISON[size, "harmony"].upper
    rows: list[list[Cell]] = [
        [name, _millions(summarise(outcomes).mean), paper, _overflow_percent(outcomes)]
        for name, outcomes in (("violation", results["sampled", size, "harmony"]), ("unit", results["unit",]))
    ]
    note = (
        "harmony with Table 15's settings. The paper's equation 22 charges 1e9 for each tonne over a capacity. Its "
        "section 5.1 gives that penalty for each procedure, which may mean once for each violation. All other tables "
        f"here charge it once. {_setting(grid)}"
    )
    fields = [Field("Penalty per"), COST, PAPER_COST, Field("Scenarios that overflow %", 2)]
    return Sheet(f"The two readings of the penalty at {size} points", fields, rows, note)


def _sampling_gap(grid: BulkyGrid, results: Results) -> Sheet:
    rows: list[list[Cell]] = []
    for size in grid.sizes:
        auto, harmony = results["sampled", size, "auto"], results["sampled", size, "harmony"]
        lower, cost = _statistic(auto, "lower"), summarise(harmony).mean
        true = [_millions(lower), _millions(auto[0].value), _statistic(auto, "gap_percent")]
        apparent = [_statistic(harmony, "heuristic_gap_percent"), printed.COMPARISON[size, "harmony"].gap]
        rows.append([size, *true, _millions(cost), improvement(lower, cost), _overflow_percent(harmony), *apparent])
    headings = ("auto's bound", "auto's cost", "auto's true gap %", "harmony's cost", "harmony's true gap %")
    fields = [POINTS, *(Field(heading, 2) for heading in (*headings, "Its scenarios that overflow %")), *APPARENT]
    note = (
        "A true gap is in percent of the cost, against auto's bound: the mean of proven bounds on 10 samples of 50 "
        f"scenarios, which has a sampling error. harmony has Table 15's settings. {APPARENT_NOTE} {OVERFLOW_NOTE} "
        f"{_setting(grid)}"
    )
    return Sheet("The sampling gap", fields, rows, note)


def _beside(outcomes: Sequence[Outcome], paper: printed.PrintedEstimates, auto: Sequence[Outcome]) -> list[Cell]:
    summary, apparent = summarise(outcomes), _statistic(outcomes, "heuristic_gap_percent")
    return [_millions(summary.mean), paper.upper, apparent, paper.gap, *_gaps(outcomes, auto), summary.mean_seconds]


def _studies(grid: BulkyGrid, results: Results) -> Sheet:
    auto = results["sampled", grid.sizes[0], "auto"]
    rows: list[list[Cell]] = [
        [table, f"{name} {value:g}", *_beside(results[study_key(name, value)], paper, auto), paper.seconds]
        for (table, name), values in printed.STUDIES.items()
        if table in grid.tables
        for value, paper in values.items()
    ]
    fields = [Field("Table", 0), Field("Setting"), COST, PAPER_COST, *APPARENT, *GAPS, SECONDS]
    note = f"A PAR is run as a pitch_rate of 1 - PAR. {APPARENT_NOTE} {_setting(grid)}"
    title = f"The parameters of harmony at {grid.sizes[0]} points (Tables 9 to 14)"
    return Sheet(title, [*fields, Field("Paper's seconds", 0)], rows, note)


def _comparison(grid: BulkyGrid, results: Results) -> Sheet:
    rows: list[list[Cell]] = []
    for size in grid.sizes:
        auto, rival = results["sampled", size, "auto"], summarise(results["sampled", size, "ga"]).mean
        for method in METHODS:
            outcomes, paper = results["sampled", size, method], printed.COMPARISON[size, method]
            ours = improvement(summarise(outcomes).mean, rival)
            theirs = improvement(paper.upper, printed.COMPARISON[size, "ga"].upper)
            gains = [None, None] if method == "ga" else [ours, theirs]
            rows.append([size, method, *_beside(outcomes, paper, auto), *gains])
    fields = [POINTS, METHOD, COST, PAPER_COST, *APPARENT, *GAPS, SECONDS]
    note = (
        "Both have 120 iterations, and 5 scenarios a sample for each point. The paper gives its genetic algorithm's "
        f"rates but not its operators, so ours may be stronger or weaker. {OVERFLOW_NOTE} {_setting(grid)}"
    )
    fields += [Field("RI over ga %", 2), Field("Paper's RI %", 2)]
    return Sheet("harmony against ga (Table 15)", fields, rows, note)


def _given(grid: BulkyGrid, results: Results) -> Sheet:
    rows: list[list[Cell]] = []
    for size in grid.sizes:
        auto = results["given", size, "auto"]
        for method in METHODS:
            outcomes = results["given", size, method]
            summary = summarise(outcomes)
            costs = [_millions(summary.mean), _millions(auto[0].value), auto[0].status == "optimal"]
            rows.append([size, method, *costs, *_gaps(outcomes, auto), summary.mean_seconds])
    note = (
        f"The paper has no such table. Default settings, mean of {grid.tries} run(s), costs in millions; auto has "
        f"{grid.auto_seconds / 2:g} s. A Gap holds the cost of nearest-site flows as well as that of the design."
    )
    fields = [POINTS, METHOD, COST, Field("auto's cost", 2), Field("Proven"), *GAPS, SECONDS]
    return Sheet("Five given scenarios", fields, rows, note)
