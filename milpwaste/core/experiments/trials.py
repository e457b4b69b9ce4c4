"""One run of one method, and what the statistics need to know of it."""

import hashlib
import inspect
import json
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from milpwaste.core.catalogue import check
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Progress, Result, gap_percent
from milpwaste.core.runtime.options import Options, limit_for
from milpwaste.errors import InputError
from milpwaste.modelling.request import Request
from milpwaste.solving.supervisor import Supervisor

OwnMethod = Callable[..., Plan | Result | None]
"""A user's function of the instance, and of any of `seed`, `rng` and `time_limit`."""


@dataclass(frozen=True)
class Trial:
    """It runs on one thread, so that trials side by side do not slow each other."""

    instance: Instance
    method: str | OwnMethod
    seed: int = 0
    time_limit: float | None = None
    params: Mapping[str, object] = field(default_factory=dict)
    warm_start: str | None = None
    solver: str = "highs"
    gap: float = 0.01

    @property
    def key(self) -> str | None:
        """Equal only for runs that would give the same numbers. None for a user's function, which may change."""
        if not isinstance(self.method, str):
            return None
        params = {name: str(value) for name, value in self.params.items()}
        settings = [self.method, self.seed, self.time_limit, params, self.warm_start, self.solver, self.gap]
        identity = json.dumps([_code_fingerprint(), self.instance.data.fingerprint, settings], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()


@dataclass(frozen=True)
class Outcome:
    status: str
    objective: float | None
    seconds: float
    """Without starting the process and loading its code."""
    bound: float | None = None
    first_plan_seconds: float | None = None
    start_accepted: bool | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    opened: list[list[Any]] = field(default_factory=list)
    """Each is [table, id, option]."""
    details: Mapping[str, Any] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)

    @property
    def value(self) -> float | None:
        """What methods are compared by: the cost; with random data, the estimate of the expected cost."""
        if "sampling" in self.details:
            upper = self.details["sampling"]["upper"]
            return float(upper["mean"]) if upper else None
        return self.objective

    @property
    def gap_percent(self) -> float | None:
        return gap_percent(self.objective, self.bound)


def perform(trial: Trial, on_progress: Callable[[Progress], None] | None = None) -> Outcome:
    if not isinstance(trial.method, str):
        return _perform_own(trial, trial.method)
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
    )


def method_name(method: str | OwnMethod) -> str:
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def _perform_own(trial: Trial, function: OwnMethod) -> Outcome:
    """Its plan is priced by the checker, like any other."""
    instance = trial.instance
    offered = {"seed": trial.seed, "rng": np.random.default_rng(trial.seed), "time_limit": trial.time_limit}
    wanted = inspect.signature(function).parameters
    started = time.perf_counter()
    answer = function(instance, **{name: value for name, value in offered.items() if name in wanted})
    seconds = time.perf_counter() - started
    plan = answer.plan if isinstance(answer, Result) else answer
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


@cache
def _code_fingerprint() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
