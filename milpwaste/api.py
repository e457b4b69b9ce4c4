"""The functions that `import milpwaste` offers."""

import logging
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from milpwaste.core import catalogue
from milpwaste.core.checking.verdict import Verdict as Verdict
from milpwaste.core.experiments.trials import OwnMethod
from milpwaste.core.instance import Instance as Instance
from milpwaste.core.plan import Plan as Plan
from milpwaste.core.result import Progress
from milpwaste.core.result import Result as Result
from milpwaste.core.runtime.options import EXACT_METHODS, Options, cores, limit_for
from milpwaste.errors import InputError as InputError
from milpwaste.errors import SolveError as SolveError
from milpwaste.harness import comparison
from milpwaste.harness.bench import Bench
from milpwaste.harness.comparison import ComparisonRequest
from milpwaste.io import assembly, changes, examples, files
from milpwaste.io import generating as generators
from milpwaste.io import results as answers
from milpwaste.io.cells.findings import Hints
from milpwaste.io.importing import building as importing
from milpwaste.io.importing.orders import Orders
from milpwaste.io.saving import check_destination
from milpwaste.modelling.request import GivenStart, Request
from milpwaste.reports.comparisons import Comparison as Comparison
from milpwaste.reports.files import write_report, write_result
from milpwaste.reports.savings import Saving as Saving
from milpwaste.reports.sheets import Report
from milpwaste.reports.sweeps import Sweep as Sweep
from milpwaste.solving.supervisor import Supervisor
from milpwaste.studies import sweep as sweeping
from milpwaste.studies import today

AnyPath = str | PathLike[str]


def read(
    path: AnyPath,
    *,
    format: str | None = None,
    settings: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a folder of CSV files, a workbook or a `.json`; or a benchmark file in `format` holmberg or orlib.

    `settings` overrule those in the file. `decimal` (point or comma) and `encoding` settle what the files leave in
    doubt. What was assumed or skipped is in the instance's `warnings`. Raises `InputError` with every bad cell.
    """
    return files.read_instance(Path(path), format, settings or {}, Hints(decimal, encoding))


def from_tables(tables: Mapping[str, Any]) -> Instance:
    """Make an instance from DataFrames or lists of dictionaries. `settings` may be one dictionary."""
    return assembly.from_tables(tables)


def import_tables(
    model: str,
    tables: Mapping[str, Any],
    *,
    sheets: Mapping[str, str] | None = None,
    columns: Mapping[str, str | None] | None = None,
    fill: Mapping[str, object] | None = None,
    scale: Mapping[str, object] | None = None,
    sum: str | Iterable[str] = (),
    where: Mapping[str, object] | None = None,
    where_not: Mapping[str, object] | None = None,
    skip_unlocated: bool = False,
    settings: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    title: str = "tables",
) -> Instance:
    """Make an instance from tables with other column names, other units or more rows, as `milpwaste import` does.

    Args:
        tables: a DataFrame or a path for each table: CSV, a workbook, GeoJSON, a shapefile or a GeoPackage.
        sheets: by table, the sheet of its workbook or the layer of its map.
        columns: by `[TABLE.]COLUMN`, your header for that column of ours. None leaves the column out.
        fill: by `[TABLE.]COLUMN`, the value for a missing column or for its blank cells.
        scale: by `[TABLE.]COLUMN`, a factor: 0.001 turns kg into tonnes.
        sum: the tables in which rows that share an id are added up.
        where: by `[TABLE.]HEADER`, the value or the list of values of the rows to take.
        where_not: likewise, of the rows to leave out.
        skip_unlocated: leave out the places that have no coordinates.
        title: what reports call the instance, unless the settings have a `name`.

    `settings`, `decimal` and `encoding` are those of `read`.
    """
    orders = Orders(
        model,
        tables,
        sheets=sheets or {},
        headings=columns or {},
        fills=fill or {},
        factors=scale or {},
        summed=[sum] if isinstance(sum, str) else list(sum),
        where=where or {},
        where_not=where_not or {},
        skip_unlocated=skip_unlocated,
        settings=settings or {},
    )
    return importing.import_tables(orders, title, Hints(decimal, encoding))


def example(name: str = "collection") -> Instance:
    """One of the instances that ship with the package. Each model has one of its name."""
    return examples.read_example(name)


def generate(model: str, *, seed: int = 0, **recipe: object) -> Instance:
    """Draw a random instance by the recipe of a model's paper, such as `size=100, capacity="tight"`."""
    return generators.generate(model, seed, recipe)


def change(
    instance: Instance,
    *,
    settings: Mapping[str, object] | None = None,
    open: str | Iterable[str] = (),
    close: str | Iterable[str] = (),
    columns: Mapping[str, object] | None = None,
) -> Instance:
    """A copy with other settings, or with facilities (`[TABLE:]ID[:OPTION]`) forced open or closed.

    `columns` gives every row a value or a factor: `{"sites.capacity": 500, "sources.amount": "x1.2"}`.
    """
    opened, closed = ([names] if isinstance(names, str) else [*map(str, names)] for names in (open, close))
    return changes.changed(instance, settings, opened, closed, columns)


def solve(
    instance: Instance,
    *,
    method: str = "auto",
    solver: str = "highs",
    warm_start: Plan | Result | str | None = None,
    model: Any = None,
    time_limit: float | None = None,
    gap: float = 0.01,
    seed: int = 0,
    threads: int | None = None,
    designs: int = 1,
    params: Mapping[str, object] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a checked plan, and prove how much cheaper any other could be.

    Args:
        method: `auto`, `milp`, `search`, or a published heuristic of the instance's model.
        solver: `highs` or `cbc`.
        warm_start: a plan for the solver to start from, or the name of a heuristic that finds one.
        model: the result of `formulate(instance)`, with your own constraints.
        time_limit: wall-clock seconds for everything. 60 by default; none for a published heuristic.
        gap: stop when the plan is proven within this many percent of the best.
        threads: all cores by default.
        designs: with more than 1, `details["designs"]` ranks that many. The best one gets half of the time.
        params: the parameters of a published heuristic.
        on_progress: called several times a second with `seconds`, `objective`, `bound` and `gap_percent`.

    Ctrl-C returns the best plan so far.
    """
    _require_instance(instance)
    time_limit = limit_for(method, time_limit)
    options = Options(method, solver, time_limit, gap, seed, cores() if threads is None else threads, params or {})
    request = Request(instance, options, _start(instance, warm_start))
    if designs != 1:
        return _solve_designs(request, designs, model, on_progress)
    if model is None:
        return Supervisor(request, on_progress).solve()
    from milpwaste.solving.custom import attach

    return Supervisor(request, on_progress).solve(partial(attach, model))


def sweep(
    instance: Instance,
    what: str,
    values: Iterable[object],
    *,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = 0.01,
    seed: int = 0,
    threads: int | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Solve once for each value, each time from the last plan.

    `what` is a setting, or `TABLE.COLUMN`; a column's values may be factors, such as `"x1.2"`. The other arguments
    are those of `solve`, for each value. `on_progress` is called with the number of values done, and of all.
    """
    _require_instance(instance)
    options = Options(method, solver, limit_for(method, time_limit), gap, seed)
    each = partial(solve, method=method, solver=solver, gap=gap, seed=seed, threads=threads)
    listed = values.split(",") if isinstance(values, str) else list(values)
    return sweeping.sweep(instance, what, listed, each, options, on_progress or (lambda done, known: None))


def against_optimum(
    instance: Instance,
    plan: Plan | Result,
    *,
    solver: str = "highs",
    time_limit: float = 60,
    seed: int = 0,
    threads: int | None = None,
) -> Saving:
    """What the optimum saves over a plan, such as today's network, and what it changes.

    A plan with no flows gets the best ones through its sites first, in a solve of its own. With random data so
    does any plan, and the costs are estimates.
    """
    _require_instance(instance)
    seed = plan.seed if isinstance(plan, Result) else seed
    _plan_of(instance, plan)  # refuses what is no plan of this model
    return today.against_optimum(
        instance, plan, partial(solve, solver=solver, seed=seed, threads=threads), seed, time_limit
    )


def compare(
    instances: Instance | Iterable[Instance],
    methods: Iterable[str | OwnMethod],
    *,
    runs: int = 10,
    seed: int = 0,
    time_limit: float | None = None,
    exact_time_limit: float = 60,
    warm_starts: bool = False,
    params: Mapping[str, object] | None = None,
    solver: str = "highs",
    scheduler: str | None = None,
    journal: AnyPath | None = None,
    jobs: int | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run each method with the seeds from `seed` on, and measure it against `auto` and against the others.

    Args:
        methods: names, or functions of an instance that return a `Plan`. A function that has a parameter
            named `seed`, `rng` or `time_limit` is given it.
        warm_starts: also run the MILP cold, and started from each named heuristic.
        params: `NAME` for every method that takes it, or `METHOD.NAME`.
        scheduler: the address of a Dask cluster. Without one, `jobs` runs go at once: all cores by default.
        journal: a folder that keeps the finished runs. Without one they are kept until all are done.
        on_progress: called with the number of runs done, and of all.
    """
    chosen = [instances] if isinstance(instances, Instance) else list(instances)
    for instance in chosen:
        _require_instance(instance)
    entrants = methods.split(",") if isinstance(methods, str) else list(methods)
    request = ComparisonRequest(
        chosen, entrants, runs, seed, time_limit, exact_time_limit, params or {}, solver, warm_starts
    )
    with Bench(scheduler, None if journal is None else Path(journal), jobs, on_progress) as bench:
        return comparison.compare(request, bench)


def check(instance: Instance, plan: Plan | Result, *, seed: int = 0) -> Verdict:
    """Price a plan from the instance alone, and list every rule that it breaks.

    A limit that is missed by a millionth or less is let pass, and named in the verdict's `warnings`.
    An instance with random data is priced on the sample that `seed` draws; a result brings its own seed.
    """
    _require_instance(instance)
    seed = plan.seed if isinstance(plan, Result) else seed
    return catalogue.check(instance.drawn(seed), _plan_of(instance, plan)).lenient()


def formulate(instance: Instance) -> Any:
    """The whole MILP as a Pyomo model with named parts. Add constraints, then `solve(instance, model=...)`."""
    from milpwaste.solving import custom

    _require_instance(instance)
    return custom.formulate(instance)


def export(what: Instance | Result | Report, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write in the format of the path's suffix.

    An instance goes to a folder of CSV files, `.xlsx` or `.json`, and replaces one that is there only with
    `overwrite`. Its MILP goes to `.lp` or `.mps`. A result goes to `.html`, `.xlsx`, `.json`, `.csv`, `.geojson`,
    `.png`, `.svg` or `.pdf`. So does a comparison or a sweep, with `.md` and `.tex` in place of `.geojson`.
    """
    path = Path(path)
    check_destination(path)
    if isinstance(what, Result | Report):
        files.refuse_to_replace_instance(path)
    if isinstance(what, Result):
        write_result(what, path)
    elif isinstance(what, Report):
        write_report(what, path)
    elif path.suffix.lower() in (".lp", ".mps"):
        from milpwaste.solvers.pyomo.export import write_model

        write_model(formulate(what), path)
    else:
        _require_instance(what)
        files.write_instance(what, path, overwrite)


def read_result(path: AnyPath) -> Result:
    """Read a result that was saved as JSON."""
    return answers.read_result(Path(path))


def read_plan(path: AnyPath, instance: Instance) -> Plan:
    """Read a plan for an instance: a saved result, or a typed table of flows or of open sites."""
    _require_instance(instance)
    saved = answers.read_plan(Path(path), instance)
    for warning in saved.warnings:
        logging.getLogger("milpwaste").warning(warning)
    return saved.plan


def _solve_designs(request: Request, count: int, model: Any, on_progress: Callable[[Progress], None] | None) -> Result:
    from milpwaste.studies.designs import with_designs

    options = request.options
    if count < 1 or model is not None or options.method not in EXACT_METHODS:
        raise InputError("The number of designs must be 1 or more. Ranking them takes auto or milp, and our own model.")
    first = Supervisor(
        replace(request, options=replace(options, time_limit=options.time_limit / 2)), on_progress
    ).solve()
    started = time.monotonic() - first.seconds
    each = partial(solve, solver=options.solver, gap=options.gap, seed=options.seed, threads=options.threads)
    ranked = with_designs(request.instance, first, count, each, started + options.time_limit)
    return replace(ranked, seconds=round(time.monotonic() - started, 3))


def _require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an instance, not a {type(instance).__name__}: make one with milpwaste.read.")


def _start(instance: Instance, given: Plan | Result | str | None) -> GivenStart | str | None:
    if given is None or isinstance(given, str):
        return given
    return GivenStart(_plan_of(instance, given), given.method if isinstance(given, Result) else "given")


def _plan_of(instance: Instance, given: object) -> Plan:
    if isinstance(given, Result):
        if given.model != instance.model:
            raise InputError(f"The result is of the {given.model} model, but the instance is {instance.model}.")
        if given.plan is None:
            raise InputError(f"The result holds no plan: its status is {given.status}.")
        return given.plan
    if not isinstance(given, Plan):
        raise InputError(f"Expected a plan or a result, not a {type(given).__name__}.")
    return given
