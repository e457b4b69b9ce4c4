"""Solving an instance, and checking a plan."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from milpwaste.api.arguments import AnyPath, plan_of, require_instance
from milpwaste.api.solver_setup import check_solver, solver_log
from milpwaste.core import catalogue
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.experiments.trials import OwnMethod
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Progress, Result
from milpwaste.core.runtime.options import EXACT_METHODS, Options, cores, limit_for
from milpwaste.errors import InputError
from milpwaste.modelling.request import GivenStart, Request
from milpwaste.solving.supervisor import Supervisor


def solve(
    instance: Instance,
    *,
    method: str | OwnMethod = "auto",
    solver: str = "highs",
    warm_start: Plan | Result | str | OwnMethod | None = None,
    model: Any = None,
    time_limit: float | None = None,
    gap: float = 0.01,
    seed: int = 0,
    threads: int | None = None,
    designs: int = 1,
    params: Mapping[str, object] | None = None,
    solver_options: Mapping[str, object] | None = None,
    log: AnyPath | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a checked plan, and prove how much cheaper any other could be.

    Ctrl-C ends the solve early, and returns the best plan so far.

    Args:
        instance: What to solve.
        method: `auto` uses our search, our bounds and the solver together. `milp` gives the whole model to the
            solver. `search` is our heuristic alone, and proves no bound. The published heuristics of the instance's
            model go by their own names, such as `tabu-add`. It may also be a function of your own, as in `compare`.
        solver: `highs`, `cbc`, `scip` or `gurobi`. The last two are extras, to be installed first.
        warm_start: A plan or a result for the solver to start from, or the name of a heuristic that finds one.
            Or a function of your own, as in `compare`: it gets up to half of the time, and its time counts.
        model: What `formulate(instance)` returned, with your own constraints, variables or objective. Afterwards
            its variables hold the plan.
        time_limit: Seconds on the clock for the whole solve. The default is 60, except that a published heuristic
            runs to its own stopping rule.
        gap: Stop when the plan is proven within this many percent of the best. 1 means 1%.
        seed: Sets the random choices of a heuristic, and the sample of an instance with random data.
        threads: How many cores to use. By default, all.
        designs: Above 1, also look for the next best choices of facilities, and rank that many in
            `details["designs"]`. The best one gets half of the time.
        params: The parameters of a published heuristic, by name.
        solver_options: The solver's own options, by its names for them. They overrule those that milpwaste sets.
        log: A file for the solver's own log. It is replaced, and written as the solve goes.
        on_progress: A function that is called several times a second with one argument, which has the attributes
            `seconds`, `objective`, `bound` and `gap_percent`.

    Returns:
        The result. Finding no plan is not an error: `plan` is then `None`, and `status` and `messages` say why.

    Raises:
        InputError: An argument cannot be used, such as a method that the model does not have.
        SolveError: The solve broke down, for example for lack of memory.

    Examples:
        >>> result = mw.solve(mw.example("collection"), time_limit=30)
        >>> result.status
        'optimal'
        >>> list(result.plan.opened.columns)
        ['table', 'id', 'option', 'load', 'capacity']
    """
    require_instance(instance)
    given_method, has_limit = method, time_limit is not None
    method = "search" if callable(method) else method  # a function has the defaults of a search
    time_limit = limit_for(method, time_limit)
    options = Options(method, solver, time_limit, gap, seed, cores() if threads is None else threads, params or {})
    options = replace(options, solver_options=solver_options or {})
    check_solver(options)
    if callable(given_method):
        from milpwaste.solving.own_heuristic import solve_by

        if warm_start is not None or model is not None or designs != 1:
            raise InputError("Your own function takes no warm start, model or designs: those need auto or milp.")
        return solve_by(given_method, Request(instance, options), on_progress, has_limit)
    start = None if callable(warm_start) else _start(instance, warm_start)
    with solver_log(log) as opened:
        request = Request(instance, replace(options, log=opened), start)
        if callable(warm_start):
            return _solve_after(warm_start, request, designs, model, on_progress)
        return _solve(request, designs, model, on_progress)


def _solve_after(
    function: OwnMethod, request: Request, designs: int, model: Any, on_progress: Callable[[Progress], None] | None
) -> Result:
    from milpwaste.solving.own_heuristic import START_SHARE, solve_after

    share = START_SHARE if designs == 1 else START_SHARE / 2  # the best design has half of the time
    then = partial(_solve, designs=designs, model=model, on_progress=on_progress)
    return solve_after(function, request, on_progress, then, share, has_own_model=model is not None)


def _solve(request: Request, designs: int, model: Any, on_progress: Callable[[Progress], None] | None) -> Result:
    if designs != 1:
        return _solve_designs(request, designs, model, on_progress)
    if model is None:
        return Supervisor(request, on_progress).solve()
    from milpwaste.solving.own_model.exchange import solve_own_model

    return solve_own_model(request, model, on_progress)


def check(instance: Instance, plan: Plan | Result, *, seed: int = 0) -> Verdict:
    """Work out a plan's cost from the instance alone, and list every rule that the plan breaks.

    A limit that is missed by a millionth or less is put down to rounding, and named in the verdict's `warnings`.

    Args:
        instance: The instance to hold the plan against.
        plan: A plan, or a result that holds one.
        seed: For an instance with random data, draws the sample that the plan is priced on. If `plan` is a result,
            its own seed is used.

    Returns:
        The costs and the broken rules.

    Examples:
        >>> instance = mw.example()
        >>> result = mw.solve(instance)
        >>> mw.check(instance, result).feasible
        True
        >>> verdict = mw.check(mw.change(instance, settings={"max_sites": 1}), result)
        >>> [violation.rule for violation in verdict.violations]
        ['max_sites']
    """
    require_instance(instance)
    seed = plan.seed if isinstance(plan, Result) else seed
    return catalogue.check(instance.drawn(seed), plan_of(instance, plan)).lenient()


def formulate(instance: Instance) -> Any:
    """Build the whole MILP as a Pyomo model, to read it or to add linear constraints of your own.

    Args:
        instance: The instance to build the model of.

    Returns:
        A Pyomo model. Its variables and constraints have the names on the model's page of mathematics.

    Examples:
        >>> import pyomo.environ as pyo
        >>> instance = mw.example("collection")
        >>> model = mw.formulate(instance)
        >>> model.rivals = pyo.Constraint(expr=model.open["Alderford Depot"] + model.open["Dunwell Sidings"] <= 1)
        >>> mw.solve(instance, model=model).status
        'optimal'
    """
    from milpwaste.solving.own_model import exchange

    require_instance(instance)
    return exchange.formulate(instance)


def plan_from(instance: Instance, model: Any) -> Plan:
    """Take the plan out of a Pyomo model that something else has solved.

    The plan has its loads filled in. Use `check` to see its cost, and whether it keeps every rule.

    Args:
        instance: The instance that the model was made of.
        model: What `formulate(instance)` returned, with a solution loaded into its variables.

    Returns:
        The plan that the variables hold. A value such as 0.9999999 is read as 1.

    Raises:
        InputError: The model is not this instance's, or its variables have no values.

    Examples:
        >>> import pyomo.environ as pyo
        >>> instance = mw.example("collection")
        >>> model = mw.formulate(instance)
        >>> _ = pyo.SolverFactory("appsi_highs").solve(model)
        >>> mw.check(instance, mw.plan_from(instance, model)).feasible
        True
    """
    from milpwaste.solving.own_model.exchange import plan_in

    require_instance(instance)
    return catalogue.check(instance.drawn(0), plan_in(instance, model)).plan


def _solve_designs(request: Request, count: int, model: Any, on_progress: Callable[[Progress], None] | None) -> Result:
    from milpwaste.studies.designs import with_designs

    options = request.options
    if count < 1 or model is not None or options.method not in EXACT_METHODS:
        raise InputError("The number of designs must be 1 or more. Ranking them takes auto or milp, and our own model.")
    first = Supervisor(
        replace(request, options=replace(options, time_limit=options.time_limit / 2)), on_progress
    ).solve()
    started = time.monotonic() - first.seconds
    kept = ("solver", "solver_options", "log", "gap", "seed", "threads")
    each = partial(solve, **{name: getattr(options, name) for name in kept})
    ranked = with_designs(request.instance, first, count, each, started + options.time_limit)
    return replace(ranked, seconds=round(time.monotonic() - started, 3))


def _start(instance: Instance, given: Plan | Result | str | None) -> GivenStart | str | None:
    if given is None or isinstance(given, str):
        return given
    return GivenStart(plan_of(instance, given), given.method if isinstance(given, Result) else "given")
