"""Presolve can lose every solution where loads lie within a hair of limits, so its "infeasible" gets a second look."""

import time
from collections.abc import Callable
from dataclasses import replace

from milpwaste.core.arrays import Floats
from milpwaste.solvers.interface import Job, Termination

RETRY_SECONDS = 3.0


def with_second_look(run: Callable[[Job], Termination], job: Job) -> Termination:
    started = time.monotonic()
    outcome = run(job)
    seconds_left = job.seconds - (time.monotonic() - started)
    if outcome is Termination.INFEASIBLE and job.presolve and seconds_left > 0:
        return _look_briefly(run, replace(job, presolve=False, seconds=seconds_left))
    return outcome


def _look_briefly(run: Callable[[Job], Termination], job: Job) -> Termination:
    patience_ends = time.monotonic() + RETRY_SECONDS
    is_refuted = False

    def on_solution(values: Floats) -> None:
        nonlocal is_refuted
        is_refuted = True
        job.on_solution(values)

    def should_stop() -> bool:
        return job.should_stop() or (not is_refuted and time.monotonic() > patience_ends)

    outcome = run(replace(job, on_solution=on_solution, should_stop=should_stop))
    return outcome if is_refuted else Termination.INFEASIBLE
