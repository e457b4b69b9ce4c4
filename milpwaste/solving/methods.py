"""The route that each method takes from an instance to a plan and a bound."""

from dataclasses import replace
from typing import Any

from milpwaste.core.catalogue import check
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.parameters import filled
from milpwaste.core.result import WarmStart
from milpwaste.core.runtime.faults import survives
from milpwaste.core.runtime.options import EXACT_METHODS
from milpwaste.core.runtime.run import Run
from milpwaste.errors import InputError, unknown
from milpwaste.modelling.definition import ModelDefinition, model_named
from milpwaste.modelling.request import GivenStart, Request
from milpwaste.solvers.handover import hand_over, polished, translation_of
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model
from milpwaste.solvers.pyomo.parts import Values

START_SHARE = 0.25
"""Of the time limit, the most that goes into the search. A start that the user names gets twice that."""
ANY_PLAN_GAP = 5.0
"""In percent: how near to the optimum the solver takes a plan that it finds for `search`."""
ROUTES_A_SECOND, MOST_ROUTES = 5000, 1_000_000
"""If `auto` leaves a gap and some time, the whole MILP follows, unless it would use up that time or the memory."""


def run_method(run: Run[Any], request: Request) -> None:
    model = model_named(run.instance.model)
    _refuse_misuse(model, request)
    if run.is_obstructed():
        _diagnose(run, model, request, is_explained=True)
    else:
        model.around(run, request, _route)


def _diagnose(run: Run[Any], model: ModelDefinition[Any], request: Request, is_explained: bool) -> None:
    if run.options.method in EXACT_METHODS and request.custom is None:
        from milpwaste.modelling.diagnosis import diagnose  # it loads the readers, which no other solve needs

        diagnose(run, model.formulation, is_explained)


def _route(run: Run[Any], request: Request) -> None:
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
    survives(run, lambda: _find_start(run, model, request))
    if (auto := model.auto) and run.options.method == "auto" and request.custom is None and not run.should_stop:
        has_finished = survives(run, lambda: auto(run))
        if has_finished and (run.state.solver_timed_out or not _is_worth_building(run)):
            return
    _solve_milp(run, model, request)


def _is_worth_building(run: Run[Any]) -> bool:
    return bool(run.instance.route_count <= min(ROUTES_A_SECOND * run.seconds_left, MOST_ROUTES))


def _solve_milp(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if run.should_stop:
        return
    compiled = request.custom or compile_model(model.formulation.build(run.instance))
    if model.exact:
        model.exact(run, compiled)
    else:
        hand_over(run, model.formulation, compiled)


def _refuse_misuse(model: ModelDefinition[Any], request: Request) -> None:
    method, heuristics = request.options.method, ["search", *model.published]
    parameters = model.parameters_of(method)
    if method not in EXACT_METHODS and (request.start or request.custom):
        raise InputError(f"The method {method} takes neither a warm start nor a model: use auto or milp.")
    if isinstance(request.start, str):
        if request.start not in heuristics:
            raise unknown("warm start", request.start, heuristics)
        parameters = model.parameters_of(request.start)
    filled(parameters, request.options.params)


def _find_start(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if isinstance(request.start, GivenStart):
        _adopt(run, model, request, request.start.method, check(run.instance, request.start.plan))
    if isinstance(request.start, str):
        _scout(run.stage(request.start, 2 * START_SHARE * run.seconds_left), model, request)
    elif run.options.method == "auto" and (model.auto is None or request.custom):
        _scout(run.stage("search", START_SHARE * run.seconds_left), model, request)


def _scout(stage: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if request.custom is None:
        model.run_heuristic(stage)
        return
    # A heuristic cannot see what the user has added, so its plans count only once they are held to that.
    scout = stage.isolated(stage.instance)
    model.run_heuristic(scout)
    if scout.state.best:
        _adopt(stage, model, request, stage.options.method, scout.state.best)


def _adopt(run: Run[Any], model: ModelDefinition[Any], request: Request, method: str, start: Verdict) -> None:
    if not start.feasible and start.lenient().feasible:
        start = _without_rounding(run, model, request, start)
    reasons = [str(violation) for violation in start.violations[:5]]
    if request.custom and not reasons:
        reasons = _conflicts(request.custom, model.formulation.encode(run.instance, start.plan))
    if not reasons:
        run.stage(method).offer(start.plan)
        return
    for reason in reasons:
        run.say(f"The warm start ({method}) is rejected. {reason}")
    if run.state.best is None and run.state.warm_start is None:
        run.shared.update(warm_start=WarmStart(method, start.objective, accepted=False))


def _without_rounding(run: Run[Any], model: ModelDefinition[Any], request: Request, start: Verdict) -> Verdict:
    """The start with its flows worked out again, if that mends it."""
    if compiled := request.custom or compile_model(model.formulation.build(run.instance)):
        translation = translation_of(run.instance, model.formulation, compiled)
        if (rounded := translation.vector(start.plan)) is not None:
            _, values = polished(translation.program, rounded, run.seconds_left)
            if values is not None and (mended := check(run.instance, translation.plan(values))).feasible:
                return mended
    return start


def _conflicts(custom: Compiled, values: Values) -> list[str]:
    """What a plan breaks in the user's model."""
    vector = custom.vector(values)
    if vector is None:
        return ["It differs from a variable that your model fixes."]
    broken = [
        *(key for key, flag in zip(custom.rows, custom.program.broken_rows(vector)) if flag),
        *(key for key, flag in zip(custom.columns, custom.program.broken_columns(vector)) if flag),
    ]
    return [f"It breaks {name}{'' if index is None else [index]} in your model." for name, index in broken[:5]]
