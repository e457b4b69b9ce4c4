"""How an engine reports its progress, and how its plans reach a run."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run

ROUNDING = 1e-12
"""A gain of less than this share is no new best."""
SPACING = 1.1
"""A better solution is decoded and checked once the iterations have grown by this factor since the last."""


class Step(NamedTuple):
    iteration: int
    cost: float
    """Of the best solution so far. One that is infeasible must cost more than any that is not."""
    best: Any
    """That solution, in the engine's encoding. The next step may overwrite it."""


def follow(run: Run[Any], steps: Iterable[Step], plan_of: Callable[[Any], Plan | None]) -> None:
    """Drive an engine to its end or to the time limit, offering its plans and recording its convergence."""
    curve: list[dict[str, float]] = []
    offered, last = Step(0, math.inf, None), None

    def offer(step: Step) -> None:
        if (plan := plan_of(step.best)) is not None and (verdict := run.offer(plan)).feasible:
            curve.append({"iteration": int(step.iteration), "objective": verdict.objective})
        run.report(iterations=int(step.iteration), convergence=curve.copy())

    for last in steps:
        if last.cost < offered.cost and last.iteration >= SPACING * offered.iteration:
            offer(offered := last)
        if run.seconds_left == 0:
            break
    if last is not None and last.cost < offered.cost:
        offer(last)
    elif last is not None:
        run.report(iterations=int(last.iteration))
