"""Running one trial."""

import inspect
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from milpwaste.core.catalogue import check
from milpwaste.core.experiments.trials import Outcome, OwnMethod, Trial
from milpwaste.core.plan import Plan
from milpwaste.core.result import Progress, Result
from milpwaste.core.runtime.options import Options, limit_for
from milpwaste.errors import InputError
from milpwaste.modelling.request import Request
from milpwaste.solving.supervisor import Supervisor


def run_trial(trial: Trial, on_progress: Callable[[Progress], None] | None = None) -> Outcome:
    if not isinstance(trial.method, str):
        return _run_own_method(trial, trial.method)
    time_limit = limit_for(trial.method, trial.time_limit)
    options = Options(trial.method, trial.solver, time_limit, trial.gap, trial.seed, 1, trial.params)
    result = Supervisor(Request(trial.instance, options, trial.warm_start, counts_loading=False), on_progress).solve()
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt  # half a run is no run
    return Outcome(
        result.status,
        result.objective,
        result.seconds,
        result.bound,
        next((point.seconds for point in result.history if point.objective is not None), None),
        result.warm_start.accepted if result.warm_start else None,
        result.costs,
        _opened(result.plan),
        result.details,
        list(result.messages),
        result.model,
    )


def method_name(method: str | OwnMethod) -> str:
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def _run_own_method(trial: Trial, function: OwnMethod) -> Outcome:
    """Its plan is priced by the checker, like any other."""
    instance = trial.instance
    offered = {"seed": trial.seed, "rng": np.random.default_rng(trial.seed), "time_limit": trial.time_limit}
    wanted = inspect.signature(function).parameters
    started = time.perf_counter()
    returned = function(instance, **{name: value for name, value in offered.items() if name in wanted})
    seconds = time.perf_counter() - started
    plan = returned.plan if isinstance(returned, Result) else returned
    if plan is None:
        return Outcome("unknown", None, seconds)
    if not isinstance(plan, Plan):
        raise InputError(f"{method_name(function)} must return a Plan, a Result or None, not a {type(plan).__name__}.")
    verdict = check(instance, plan)
    if not verdict.feasible:
        return Outcome("unknown", None, seconds, messages=[f"Its plan breaks a rule. {verdict.violations[0]}"])
    return Outcome("feasible", verdict.objective, seconds, costs=verdict.costs, opened=_opened(verdict.plan))


def _opened(plan: Plan | None) -> list[list[Any]]:
    return [list(site[:3]) for site in plan.openings] if plan else []
