"""Local search over the open centres, each design priced by the follower's response."""

import math

import numpy as np

from milpwaste.heuristics.demolition.follower import Follower
from milpwaste.heuristics.siting import Siting, search_designs
from milpwaste.problems.arrays import Flags
from milpwaste.problems.demolition import Demolition
from milpwaste.runtime.run import Run


def search(run: Run[Demolition]) -> None:
    instance, centres = run.instance, run.instance.centres
    follower = Follower(instance)

    def price(design: Flags) -> float:
        response = follower.respond(design, run.seconds_left) if design.any() else None
        if response is None:
            return math.inf
        # Too many centres are dear, not barred, so that a descent can close them one by one.
        excess = max(0.0, int(design.sum()) - instance.max_centres)
        if not excess and response.cost < run.best_cost * (1 - 1e-9):
            run.offer(follower.plan(response))
        return response.cost * (1 + excess)

    start = _largest(instance)
    if price(start) == math.inf:
        start = centres.may_open.copy()
    siting = Siting(price, centres.may_open & ~centres.must_open, np.zeros(len(centres), dtype=np.int64))
    search_designs(siting, start, run.rng(), lambda: run.should_stop)


def _largest(instance: Demolition) -> Flags:
    """The centres that must open, and as many of the largest others as may."""
    centres = instance.centres
    ranked = np.lexsort((-centres.capacity, ~centres.must_open, ~centres.may_open))
    design = np.zeros(len(centres), dtype=np.bool_)
    design[ranked[: int(min(instance.max_centres, centres.may_open.sum()))]] = True
    return design
