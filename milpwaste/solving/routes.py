"""The route that each method takes from an instance to a plan and a bound."""

from typing import Any

from milpwaste.errors import InputError, unknown
from milpwaste.formulations.compiled import Compiled, compile_model
from milpwaste.formulations.handover import hand_over
from milpwaste.formulations.parts import Values
from milpwaste.parameters import filled
from milpwaste.problems.catalogue import check
from milpwaste.problems.result import WarmStart
from milpwaste.problems.verdict import Verdict
from milpwaste.runtime.options import EXACT_METHODS
from milpwaste.runtime.run import Run
from milpwaste.solving.registry import Model, model_named
from milpwaste.solving.request import GivenStart, Request

START_SHARE = 0.25
"""Of the time limit, the most that goes into the search. A start that the user names gets twice that."""


def follow(run: Run[Any], request: Request) -> None:
    model = model_named(run.instance.model)
    _refuse_misuse(model, request)
    if run.is_obstructed():
        _diagnose(run, model, request, is_explained=True)
    else:
        model.around(run, request, _route)


def _diagnose(run: Run[Any], model: Model[Any], request: Request, is_explained: bool) -> None:
    if run.options.method in EXACT_METHODS and request.custom is None:
        from milpwaste.solving.diagnosis import diagnose  # it loads the readers, which no other solve needs

        diagnose(run, model.formulation, is_explained)


def _route(run: Run[Any], request: Request) -> None:
    model = model_named(run.instance.model)
    if run.instance is not request.instance and run.is_obstructed():  # a sample has obstacles of its own
        return
    if run.options.method not in EXACT_METHODS:
        model.run_heuristic(run)
        return
    _solve_exactly(run, model, request)
    if run.standing.infeasible:
        _diagnose(run, model, request, is_explained=False)


def _solve_exactly(run: Run[Any], model: Model[Any], request: Request) -> None:
    _find_start(run, model, request)
    if run.should_stop:
        return
    if model.auto and run.options.method == "auto" and request.custom is None:
        model.auto(run)
        return
    compiled = request.custom or compile_model(model.formulation.build(run.instance))
    if model.exact:
        model.exact(run, compiled)
    else:
        hand_over(run, model.formulation, compiled)


def _refuse_misuse(model: Model[Any], request: Request) -> None:
    method, heuristics = request.options.method, ["search", *model.published]
    parameters = model.parameters_of(method)
    if method not in EXACT_METHODS and (request.start or request.custom):
        raise InputError(f"The method {method} takes neither a warm start nor a model: use auto or milp.")
    if isinstance(request.start, str):
        if request.start not in heuristics:
            raise unknown("warm start", request.start, heuristics)
        parameters = model.parameters_of(request.start)
    filled(parameters, request.options.params)


def _find_start(run: Run[Any], model: Model[Any], request: Request) -> None:
    if isinstance(request.start, GivenStart):
        _adopt(run, model, request, request.start.method, check(run.instance, request.start.plan))
    if isinstance(request.start, str):
        _scout(run.stage(request.start, 2 * START_SHARE * run.seconds_left), model, request)
    elif run.options.method == "auto" and (model.auto is None or request.custom):
        _scout(run.stage("search", START_SHARE * run.seconds_left), model, request)


def _scout(stage: Run[Any], model: Model[Any], request: Request) -> None:
    if request.custom is None:
        model.run_heuristic(stage)
        return
    # A heuristic cannot see what the user has added, so its plans count only once they are held to that.
    scout = stage.aside(stage.instance)
    model.run_heuristic(scout)
    if scout.standing.best:
        _adopt(stage, model, request, stage.options.method, scout.standing.best)


def _adopt(run: Run[Any], model: Model[Any], request: Request, method: str, start: Verdict) -> None:
    reasons = [str(violation) for violation in start.violations[:5]]
    if request.custom and not reasons:
        reasons = _conflicts(request.custom, model.formulation.encode(run.instance, start.plan))
    if not reasons:
        run.stage(method).offer(start.plan)
        return
    for reason in reasons:
        run.say(f"The warm start ({method}) is rejected. {reason}")
    if run.standing.best is None and run.standing.warm_start is None:
        run.board.update(warm_start=WarmStart(method, start.objective, accepted=False))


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
