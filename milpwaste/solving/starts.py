"""The plan that the solver starts from: one that the user gives, or one that a heuristic finds."""

from typing import Any

from milpwaste.core.catalogue import check
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.result import WarmStart
from milpwaste.core.runtime.run import Run
from milpwaste.modelling.definition import ModelDefinition
from milpwaste.modelling.request import GivenStart, Request
from milpwaste.solvers.handover import polished, translation_of
from milpwaste.solvers.pyomo.compiled import compile_model
from milpwaste.solving.brief import briefly
from milpwaste.solving.own_model.steps import offer_repaired

START_SHARE = 0.5
"""Of the time limit, the most that goes into finding a start."""
SEARCH_SECONDS, ROUTES_A_SEARCH_SECOND = 0.3, 10_000
"""Our search finds most of what it will find at once, and its time counts against the proof."""


def find_start(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    if isinstance(request.start, GivenStart):
        _take_start(run.stage(request.start.method), model, check(run.instance, request.start.plan))
    elif request.start:
        _start_from_heuristic(run.stage(request.start), model, request)


def _start_from_heuristic(run: Run[Any], model: ModelDefinition[Any], request: Request) -> None:
    method, seconds = run.options.method, START_SHARE * run.seconds_left
    if method == "search":
        seconds = min(seconds, SEARCH_SECONDS + run.instance.route_count / ROUTES_A_SEARCH_SECOND)
    side = run.isolated(run.instance) if request.own_model else run  # a heuristic cannot see what the user has added
    with briefly(side, seconds) as searching:
        model.run_heuristic(searching)
    if request.own_model and side.state.best:
        offer_repaired(run, model, request.own_model, side.state.best)


def _take_start(run: Run[Any], model: ModelDefinition[Any], start: Verdict) -> None:
    if not start.feasible and start.lenient().feasible:
        start = _without_rounding(run, model, start)
    method, verdict = run.options.method, run.offer(start.plan)
    for violation in verdict.violations[:5]:
        run.say(f"The warm start ({method}) is rejected. {violation}")
    if run.state.best is None and run.state.warm_start is None:
        run.shared.update(warm_start=WarmStart(method, start.objective, accepted=False))


def _without_rounding(run: Run[Any], model: ModelDefinition[Any], start: Verdict) -> Verdict:
    """The start with its flows worked out again, if that mends it."""
    if compiled := compile_model(model.formulation.build(run.instance)):
        translation = translation_of(run.instance, model.formulation, compiled)
        if (rounded := translation.vector(start.plan)) is not None:
            _, values = polished(translation.program, rounded, run.seconds_left)
            if values is not None and (mended := check(run.instance, translation.plan(values))).feasible:
                return mended
    return start
