"""Questions that take several solves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from milpwaste.api.arguments import AnyPath, plan_of, require_instance
from milpwaste.api.solver_setup import check_solver
from milpwaste.api.solving import solve
from milpwaste.core.experiments.trials import OwnMethod
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.core.runtime.options import Options, limit_for
from milpwaste.harness import comparison, executors
from milpwaste.harness.bench import Bench
from milpwaste.harness.comparison import ComparisonRequest
from milpwaste.io.published_values import published_for
from milpwaste.reports.comparisons import Comparison
from milpwaste.reports.savings import Saving
from milpwaste.reports.sweeps import Sweep
from milpwaste.reports.tradeoffs import Tradeoff
from milpwaste.studies import sweep as sweeping
from milpwaste.studies import today
from milpwaste.studies import tradeoff as trading
from milpwaste.studies.common import Solve, Spread

if TYPE_CHECKING:
    from pandas import DataFrame


def sweep(
    instance: Instance,
    what: str,
    values: Iterable[object],
    *,
    method: str = "auto",
    solver: str = "highs",
    solver_options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    gap: float = 0.01,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Solve once for each value of a setting or a column. Each solve starts from the plan before it.

    Args:
        instance: The instance to vary.
        what: A setting, such as `max_sites`, or a `TABLE.COLUMN`, such as `sources.amount`.
        values: The values to try. For a column they may be factors, such as `"x1.2"`.
        method: As in `solve`.
        solver: As in `solve`.
        solver_options: As in `solve`.
        time_limit: Seconds for each value, as in `solve`.
        gap: As in `solve`.
        seed: As in `solve`.
        threads: As in `solve`.
        scheduler: The address of a Dask cluster. The values are then solved side by side, each without a start, and
            on one core unless `threads` says otherwise.
        on_progress: A function that is called with two numbers: the values done, and the values in all.

    Returns:
        A row and a result for each value.

    Examples:
        >>> swept = mw.sweep(mw.example(), "sources.amount", ["x0.8", "x1"])
        >>> [result.status for result in swept.results]
        ['optimal', 'optimal']
    """
    require_instance(instance)
    options = Options(method, solver, limit_for(method, time_limit), gap, seed, solver_options=solver_options or {})
    each, spread = _solving(options, threads, scheduler)
    listed = values.split(",") if isinstance(values, str) else list(values)
    return sweeping.sweep(instance, what, listed, each, options, on_progress or (lambda done, known: None), spread)


def tradeoff(
    instance: Instance,
    points: int = 7,
    *,
    solver: str = "highs",
    solver_options: Mapping[str, object] | None = None,
    time_limit: float = 60,
    gap: float = 0.01,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Tradeoff:
    """Find what lower emissions cost: the cheapest plan, the cleanest, and the cheapest under caps between them.

    The caps are evenly spaced. Ctrl-C ends it early, and returns the points so far.

    Args:
        instance: An instance of the network model.
        points: How many caps to try, with the two ends. There are fewer rows if several lead to the same plan.
        solver: As in `solve`.
        solver_options: As in `solve`.
        time_limit: Seconds for each point.
        gap: As in `solve`. It also holds for the least emissions.
        seed: As in `solve`.
        threads: As in `solve`.
        scheduler: The address of a Dask cluster. Once the two ends are known, the caps are then solved side by side,
            each on one core unless `threads` says otherwise.
        on_progress: A function that is called with two numbers: the points done, and the points in all.

    Returns:
        A row and a result for each plan, from the cheapest to the cleanest.

    Raises:
        InputError: The model has no emissions, or there are fewer than 2 points.

    Examples:
        >>> front = mw.tradeoff(mw.example("network-region"), points=2)
        >>> front.rows["emissions"].is_monotonic_decreasing
        True
    """
    require_instance(instance)
    options = Options("auto", solver, limit_for("auto", time_limit), gap, seed, solver_options=solver_options or {})
    each, spread = _solving(options, threads, scheduler)
    return trading.tradeoff(
        instance, points, each, options.time_limit, on_progress or (lambda done, known: None), spread
    )


def _solving(options: Options, threads: int | None, scheduler: str | None) -> tuple[Solve, Spread | None]:
    """A cluster runs a task on each of its cores, so there a solve takes one."""
    kept = {name: getattr(options, name) for name in ("method", "solver", "solver_options", "gap", "seed")}
    each = partial(solve, **kept, threads=1 if scheduler and threads is None else threads)
    return each, partial(executors.spread, address=scheduler) if scheduler else None


def against_optimum(
    instance: Instance,
    plan: Plan | Result,
    *,
    solver: str = "highs",
    solver_options: Mapping[str, object] | None = None,
    time_limit: float = 60,
    seed: int = 0,
    threads: int | None = None,
) -> Saving:
    """Work out what the optimum saves over a plan, such as today's network, and what it changes.

    A plan that lists open sites but no flows is first given the best flows through those sites, in a solve of its
    own. If the instance has random data, that is done for every `Plan`, and the costs are estimates.

    Args:
        instance: The instance that the plan is for.
        plan: The plan to measure, or a result that holds it.
        solver: As in `solve`.
        solver_options: As in `solve`.
        time_limit: Seconds for each solve.
        seed: As in `solve`. If `plan` is a result, its own seed is used.
        threads: As in `solve`.

    Returns:
        The saving, the facilities that open and close, and the best result.

    Examples:
        >>> instance = mw.example()
        >>> today = mw.solve(mw.change(instance, open="Old Quarry"))
        >>> mw.against_optimum(instance, today).closes
        ['Old Quarry']
    """
    require_instance(instance)
    seed = plan.seed if isinstance(plan, Result) else seed
    plan_of(instance, plan)  # refuses what is no plan of this model
    each = partial(solve, solver=solver, solver_options=solver_options, seed=seed, threads=threads)
    return today.against_optimum(instance, plan, each, seed, time_limit)


def compare(
    instances: Instance | Iterable[Instance],
    methods: Iterable[str | OwnMethod],
    *,
    runs: int = 10,
    seed: int = 0,
    time_limit: float | None = None,
    exact_time_limit: float = 60,
    warm_starts: bool = False,
    target: float = 1.0,
    published: "AnyPath | DataFrame | Sequence[AnyPath | DataFrame] | None" = None,
    records: AnyPath = "records",
    params: Mapping[str, object] | None = None,
    solver: str = "highs",
    solver_options: Mapping[str, object] | None = None,
    scheduler: str | None = None,
    journal: AnyPath | None = None,
    jobs: int | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run several methods several times each, and measure them against `auto` and against each other.

    Args:
        instances: One instance, or several.
        methods: The names of methods, or your own functions. A function takes an instance and returns a `Plan`, or
            yields better ones as it goes. If it has a parameter named `seed`, `rng` or `time_limit`, it is given
            that too. If it raises or gives a broken plan, that run says why, and the others go on.
        runs: How often each method runs on each instance.
        seed: The seed of the first run. Each further run takes the next number.
        time_limit: Seconds for each run. The default is that of `solve`.
        exact_time_limit: Seconds for the `auto` solve that the methods are measured against.
        warm_starts: Also solve the MILP with no start, and with the plan of each heuristic as its start.
        target: For the time to target and the performance profiles: a run has reached the target once it has a
            plan within this many percent of the best known.
        published: A CSV file or a DataFrame of published values, or several. It has the columns `instance`,
            `best_known` or `optimum`, and perhaps `lower_bound` and `set`. The methods are then also measured
            against those values, in `by_file` and `by_set`.
        records: The folder in which a plan is saved if it is below the published one. It is made only then.
        params: The parameters of published heuristics. `NAME` sets one for every method that takes it, and
            `METHOD.NAME` for one method.
        solver: As in `solve`.
        solver_options: As in `solve`.
        scheduler: The address of a Dask cluster to run on. By default the runs stay on this computer.
        journal: A folder that keeps the finished runs, so that a comparison that was cut short can go on. By
            default they are kept in your cache folder until all are done.
        jobs: How many runs go at once on this computer. By default, one for each core.
        on_progress: A function that is called with two numbers: the runs done, and the runs in all.

    Returns:
        The tables of the comparison.

    Examples:
        >>> comparison = mw.compare(mw.example(), ["pfl-g", "tabu-add"], runs=2, jobs=1)
        >>> comparison.rows["method"].tolist()
        ['pfl-g', 'tabu-add']
    """
    chosen = [instances] if isinstance(instances, Instance) else list(instances)
    for instance in chosen:
        require_instance(instance)
    entrants = methods.split(",") if isinstance(methods, str) else [methods] if callable(methods) else list(methods)
    request = ComparisonRequest(
        chosen, entrants, runs, seed, time_limit, exact_time_limit, params or {}, solver, warm_starts, target
    )
    request = replace(request, solver_options=solver_options or {})
    if published is not None:
        tables = published if isinstance(published, list | tuple) else [published]
        values, said = published_for(chosen, [Path(t) if isinstance(t, str | PathLike) else t for t in tables])
        request = replace(request, published=values, records=Path(records), messages=said)
    check_solver(Options(solver=solver, solver_options=request.solver_options))
    with Bench(scheduler, None if journal is None else Path(journal), jobs, on_progress) as bench:
        return comparison.compare(request, bench)
