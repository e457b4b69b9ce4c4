"""Running one trial."""

from collections.abc import Callable
from dataclasses import replace

from milpwaste.core.experiments.trials import Outcome, Trial
from milpwaste.core.result import Progress, Result
from milpwaste.core.runtime.options import Options, limit_for
from milpwaste.modelling.request import Request
from milpwaste.solving.own_heuristic import solve_after, solve_by
from milpwaste.solving.supervisor import Supervisor


def run_trial(trial: Trial, on_progress: Callable[[Progress], None] | None = None) -> Outcome:
    result = _solve(trial, on_progress)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt  # half a run is no run
    curve = _better_plans(result)
    is_record = (
        result.objective is not None and trial.record_below is not None and result.objective < trial.record_below
    )
    return Outcome(
        result.status,
        result.objective,
        result.seconds,
        result.bound,
        curve[0][0] if curve else None,
        result.warm_start.accepted if result.warm_start else None,
        result.costs,
        [list(key) for key in result.plan.runs] if result.plan else [],
        result.details,
        [message for message in result.messages if message not in trial.instance.warnings],
        result.model,
        curve,
        result.to_dict() if is_record else None,
    )


def _solve(trial: Trial, on_progress: Callable[[Progress], None] | None) -> Result:
    def supervised(request: Request) -> Result:
        return Supervisor(request, on_progress).solve()

    method = trial.method if isinstance(trial.method, str) else "search"  # a function has the defaults of a search
    time_limit = limit_for(method, trial.time_limit)
    options = Options(method, trial.solver, time_limit, trial.gap, trial.seed, 1, trial.params, trial.solver_options)
    request = Request(trial.instance, options, counts_loading=False)
    if callable(trial.method):
        return solve_by(trial.method, request, on_progress, has_limit=trial.time_limit is not None)
    if callable(trial.warm_start):
        return solve_after(trial.warm_start, request, on_progress, supervised)
    return supervised(replace(request, start=trial.warm_start))


def _better_plans(result: Result) -> list[list[float]]:
    curve: list[list[float]] = []
    for seconds, cost, _ in result.history:
        if cost is not None and (not curve or cost < curve[-1][1]):
            curve.append([seconds, cost])
    return curve
