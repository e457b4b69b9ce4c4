"""What each method does to get from an instance to a plan and a bound."""

from dataclasses import replace
from functools import partial
from typing import Any

from milpwaste.algorithms.large_programs import hints_of, solve_large
from milpwaste.core.parameters import filled
from milpwaste.core.runtime.faults import survives
from milpwaste.core.runtime.options import EXACT_METHODS
from milpwaste.core.runtime.run import Run
from milpwaste.errors import InputError, unknown
from milpwaste.modelling.definition import ModelDefinition, model_named
from milpwaste.modelling.first_solve import avoiding_compilation
from milpwaste.modelling.request import Request
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model
from milpwaste.solving.own_model.steps import prepare
from milpwaste.solving.starts import find_start

ANY_PLAN_GAP = 5.0
"""In percent: how near to the optimum the solver takes a plan that it finds for `search`."""
LEAST_NARROWED_ROUTES = 1000
"""With fewer, the solver is done before a bound of ours would have been loaded."""
ROUTES_A_SECOND, MOST_ROUTES = 5000, 1_000_000
"""If `auto` leaves a gap and some time, the whole MILP follows, unless it would use up that time or the memory."""


def run_method(run: Run[Any], request: Request) -> None:
    model = model_named(run.instance.model)
    _refuse_misuse(model, request)
    if run.is_obstructed():
        _diagnose(run, model, request, is_explained=True)
    else:
        model.around(run, request, _run_on_sample)


def _diagnose(run: Run[Any], model: ModelDefinition[Any], request: Request, is_explained: bool) -> None:
    if run.options.method in EXACT_METHODS and request.own_model is None:
        from milpwaste.modelling.diagnosis import diagnose  # it loads the readers, which no other solve needs

        diagnose(run, model.formulation, is_explained, model.remedies)


def _run_on_sample(run: Run[Any], request: Request) -> None:
    """Only a model with random data has samples. For any other, this is the instance itself."""
    model = model_named(run.instance.model)
    if run.instance is not request.instance and run.is_obstructed():  # a sample has obstacles of its own
        return
    if run.options.method not in EXACT_METHODS:
        _run_heuristic(run, model, request)
        return
    _solve_exactly(run, model, request)
    if run.state.infeasible:
        _diagnose(run, model, request, is_explained=False)


def _run_heuristic(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if run.options.method != "search":  # a paper's name stands for that paper's method, and no other
        model.run_heuristic(run)
    elif not survives(run, lambda: model.run_heuristic(run)):
        _solve_milp(run, model, request)
    elif run.state.best is None and _is_worth_building(run):
        _find_any_plan(run, model, request)


def _find_any_plan(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    """Where the rules are too tight for a search's moves, the solver finds a first plan, or shows that none exists."""
    side = replace(run, options=replace(run.options, gap=ANY_PLAN_GAP)).isolated(run.instance)
    _solve_milp(side, model, request)
    if side.state.best:
        run.offer(side.state.best.plan)
    elif side.state.infeasible:
        run.prove(side.state.bound, side.state.bound_by)


def _solve_exactly(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if own := request.own_model:
        own.refuse_if_unbounded()
        run = own.holding(run, model.formulation)
    survives(run, lambda: find_start(run, model, request))
    is_auto = run.options.method == "auto" and not run.should_stop
    if is_auto and own:
        survives(run, lambda: prepare(run, model, own))
    elif is_auto and model.auto:
        has_finished = survives(run, lambda: _run_auto(run, model, request))
        if has_finished and (run.state.solver_timed_out or not _is_worth_building(run)):
            return
    _solve_milp(run, model, request)


def _run_auto(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    def is_proven_by_solver(turn: Run[Any]) -> bool:
        _solve_milp(turn, model, request)
        return run.should_stop

    assert model.auto
    if request.counts_loading and run.instance is request.instance:
        avoiding_compilation(run, model.auto, is_proven_by_solver)
    else:  # an experiment measures our own method; and a sample is one of many
        model.auto(run)


def _is_worth_building(run: Run[Any]) -> bool:
    return bool(run.instance.route_count <= min(ROUTES_A_SECOND * run.seconds_left, MOST_ROUTES))


def _solve_milp(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if run.should_stop:
        return
    own = request.own_model
    compiled = own.compiled if own else _our_model(run, model)
    if model.exact:
        model.exact(run, compiled)
    elif compiled is None or (run.options.method == "milp" and run.state.best is None):
        hand_over(run, model.formulation, compiled)  # cold: the plain baseline, with the solver's defaults
    else:
        is_start_good = own is None and run.state.found_by in ("search", "auto")
        engine = partial(solve_large, hints=hints_of(model.formulation, compiled), is_start_good=is_start_good)
        hand_over(run, model.formulation, compiled, solver=engine)


def _our_model(run: Run[Any], model: ModelDefinition[Any]) -> Compiled | None:
    """`auto` comes here when its bounds have failed, so it gets the whole model; and so does a small instance."""
    is_warm = run.options.method == "milp" and run.state.best is not None
    narrowed: list[Compiled | None] = []
    if is_warm and (narrow := model.narrowed) and run.instance.route_count > LEAST_NARROWED_ROUTES:
        survives(run, lambda: narrowed.append(narrow(run)))
    return narrowed[0] if narrowed else compile_model(model.formulation.build(run.instance))


def _refuse_misuse(model: ModelDefinition[Any], request: Request) -> None:
    method, heuristics = request.options.method, ["search", *model.published]
    parameters = model.parameters_of(method)
    if method not in EXACT_METHODS and (request.start or request.own_model):
        raise InputError(f"The method {method} takes neither a warm start nor a model: use auto or milp.")
    if isinstance(request.start, str):
        if request.start not in heuristics:
            raise unknown("warm start", request.start, heuristics)
        parameters = model.parameters_of(request.start)
    filled(parameters, request.options.params)
