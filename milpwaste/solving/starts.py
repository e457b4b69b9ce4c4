"""The plan that the solver starts from: one that the user gives, or one that a heuristic finds."""

from typing import Any

from milpwaste.core.catalogue import check
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.result import WarmStart
from milpwaste.core.runtime.run import Run
from milpwaste.modelling.definition import ModelDefinition
from milpwaste.modelling.request import GivenStart, Request
from milpwaste.solvers.handover import polished, translation_of
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model
from milpwaste.solvers.pyomo.parts import Values

START_SHARE = 0.25
"""Of the time limit, the most that goes into the search. A start that the user names gets twice that."""


def find_start(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if isinstance(request.start, GivenStart):
        _take_start(run, model, request, request.start.method, check(run.instance, request.start.plan))
    if isinstance(request.start, str):
        _start_from_heuristic(run.stage(request.start, 2 * START_SHARE * run.seconds_left), model, request)
    elif run.options.method == "auto" and (model.auto is None or request.custom):
        _start_from_heuristic(run.stage("search", START_SHARE * run.seconds_left), model, request)


def _start_from_heuristic(stage: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if request.custom is None:
        model.run_heuristic(stage)
        return
    # A heuristic cannot see what the user has added, so its plans count only once they are held to that.
    trial_run = stage.isolated(stage.instance)
    model.run_heuristic(trial_run)
    if trial_run.state.best:
        _take_start(stage, model, request, stage.options.method, trial_run.state.best)


def _take_start(run: Run[Any], model: ModelDefinition[Any], request: Request, method: str, start: Verdict) -> None:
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
