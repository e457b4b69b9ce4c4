"""The front of cost against emissions: its two ends, and the cheapest plan under evenly spaced caps between them."""

import math
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from milpwaste.core.instance import Instance
from milpwaste.core.result import Result
from milpwaste.core.tolerance import ROUNDING
from milpwaste.core.wording import figure
from milpwaste.errors import InputError
from milpwaste.io.changes import changed
from milpwaste.reports.tradeoffs import Tradeoff
from milpwaste.studies.common import Solve, Spread
from milpwaste.studies.front import CAP, emissions_of, front_points, is_cleaner, rows_of

LEAST_SHARE = 0.5
"""Of the cleanest point's time, the most for finding the least emissions. The rest is for making that plan cheap."""
LEAST_SECONDS = 0.5
"""With less left, a further solve is not begun."""


class _End(NamedTuple):
    """A plan at one end of the front."""

    result: Result
    messages: tuple[str, ...] = ()


def tradeoff(
    instance: Instance,
    points: int,
    solve: Solve,
    seconds: float,
    on_progress: Callable[[int, int], None],
    spread: Spread | None = None,
) -> Tradeoff:
    """`seconds` are for each point."""
    if CAP not in instance.schema.settings:
        raise InputError(
            f"The {instance.model} model has no emissions, so there is nothing to trade its cost against. "
            "The network model has them: see `milpwaste example network-region`."
        )
    if not isinstance(points, Integral) or points < 2:
        raise InputError(f"The number of points must be a whole number, 2 or more, not {points}.")
    study = _FrontStudy(instance, solve, seconds, spread)
    with suppress(KeyboardInterrupt), closing(study.steps(points)) as steps:
        on_progress(0, points)
        for _ in steps:
            on_progress(len(study.solved), points)
    found = front_points(study.solved, study.spare)
    return Tradeoff(instance.name, rows_of(found), [each for _, each in found], study.messages, study.is_complete)


class _FrontStudy:
    """It holds what is found so far, so that Ctrl-C loses none of it."""

    def __init__(self, instance: Instance, solve: Solve, seconds: float, spread: Spread | None) -> None:
        self._instance, self._solve, self._seconds, self._spread = instance, solve, seconds, spread
        self.solved: dict[float, Result] = {}
        """By cap."""
        self.spare: list[Result] = []
        """Plans that were found on the way."""
        self.messages: list[str] = []
        self.is_complete = False

    def steps(self, points: int) -> Generator[None, None, None]:
        """Yields after each point."""
        cheapest = self._end(partial(_cheapest, self._instance, self._solve, self._seconds))
        self._keep(self._instance.data.number(CAP), cheapest)
        yield
        if cheapest.plan:
            least = self._end(partial(_least, self._instance, self._solve, LEAST_SHARE * self._seconds, cheapest))
            _stop_if_interrupted(least)
            self.spare.append(least)
            if is_cleaner(least, cheapest):
                yield from self._under_caps(_caps(emissions_of(least), emissions_of(cheapest), points), least)
            elif not self.messages:
                self.messages.append(_NO_EMISSIONS if emissions_of(cheapest) == 0 else _NO_FRONT)
        self.is_complete = True

    def _end(self, task: Callable[[], _End]) -> Result:
        end: _End = dict(self._spread({0: task}))[0] if self._spread else task()
        self.messages += end.messages
        return end.result

    def _under_caps(self, caps: list[float], least: Result) -> Iterator[None]:
        """Each starts from the cheapest plan so far that keeps it. On a cluster, all start at once from `least`."""
        rest = max(self._seconds - least.seconds, (1 - LEAST_SHARE) * self._seconds)
        limits = [rest, *[self._seconds] * (len(caps) - 1)]
        tasks = [partial(_capped, self._instance, self._solve, *each) for each in zip(caps, limits)]
        if self._spread:
            with closing(self._spread({at: partial(task, least) for at, task in enumerate(tasks)})) as finished:
                for at, result in finished:
                    self._keep(caps[at], result)
                    yield
            return
        for at in (0, *_middles_first(range(1, len(caps)))):
            self._keep(caps[at], self._settled(caps[at]) or tasks[at](self._start_for(caps[at], least)))
            yield

    def _settled(self, cap: float) -> Result | None:
        """The proven optimum under a looser cap, if it keeps this one too."""
        looser = (result for other, result in self.solved.items() if other > cap and result.stopped_by == "gap")
        return next((result for result in looser if emissions_of(result) <= cap), None)

    def _start_for(self, cap: float, least: Result) -> Result:
        keeping = [result for result in self.solved.values() if result.plan and emissions_of(result) <= cap]
        return min((least, *keeping), key=lambda result: result.objective or 0.0)

    def _keep(self, cap: float, result: Result) -> None:
        self.solved[cap] = result
        _stop_if_interrupted(result)


_NO_FRONT = "The cheapest plan is also the cleanest, so there is nothing to trade."
_NO_EMISSIONS = (
    "The cheapest plan emits nothing, and no plan emits less. Emissions come from the column emissions of processes "
    "and of hauls, and from the setting transport_emissions."
)


def _stop_if_interrupted(result: Result) -> None:
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt


def _caps(least: float, most: float, points: int) -> list[float]:
    """The first has room for rounding, or a solver could find that the very plan that it came from breaks it."""
    caps: list[float] = np.linspace(least, most, points)[:-1].tolist()
    return [least + ROUNDING * max(abs(least), abs(most)), *caps[1:]]


def _middles_first(positions: range) -> Iterator[int]:
    """In this order a cap has a near plan to start from, often needs no solve, and Ctrl-C leaves an even front."""
    spans = [positions]
    for span in spans:
        if span:
            yield span[middle := len(span) // 2]
            spans += [span[middle + 1 :], span[:middle]]


def _capped(instance: Instance, solve: Solve, cap: float, seconds: float, start: Result) -> Result:
    return solve(changed(instance, {CAP: cap}), warm_start=replace(start, method="previous"), time_limit=seconds)


def _cheapest(instance: Instance, solve: Solve, seconds: float) -> _End:
    """Of equally cheap plans, the cleanest."""
    first = solve(instance, time_limit=seconds)
    if first.objective is None:
        return _End(
            first, (f"There is no plan to start from ({first.status}).", *first.messages[len(instance.warnings) :])
        )
    if first.stopped_by != "gap" or (left := seconds - first.seconds) < LEAST_SECONDS:
        return _End(first)
    tied = _cleanest(instance, solve, left, first, most_cost=first.objective + ROUNDING * abs(first.objective))
    if tied.plan and is_cleaner(tied, first):
        first = replace(first, **_plan_of(tied))
    return _End(replace(first, stopped_by="interrupt") if tied.stopped_by == "interrupt" else first)


def _least(instance: Instance, solve: Solve, seconds: float, start: Result) -> _End:
    """A plan with the least emissions, whatever it costs."""
    found = _cleanest(instance, solve, seconds, start)
    result = replace(
        start, **_plan_of(found if found.plan else start), seconds=found.seconds, stopped_by=found.stopped_by
    )
    if found.stopped_by in ("gap", "interrupt"):
        return _End(result)
    proof = "" if found.bound is None else f" No plan emits less than {figure(found.bound)}."
    return _End(result, (f"The least emissions are not proven: a longer time limit may find a cleaner plan.{proof}",))


def _cleanest(instance: Instance, solve: Solve, seconds: float, start: Result, most_cost: float = math.inf) -> Result:
    import pyomo.core as pyo

    from milpwaste.solving.own_model.exchange import formulate

    started, model = time.monotonic(), formulate(instance)
    model.cost.deactivate()
    model.least_emissions = pyo.Objective(expr=model.emissions)
    if most_cost < math.inf:
        model.as_cheap = pyo.Constraint(expr=model.cost.expr <= most_cost)
    building = time.monotonic() - started
    # `auto` would first search for cheap plans, which are no help here.
    found = solve(
        instance, method="milp", model=model, warm_start=start, time_limit=max(seconds - building, LEAST_SECONDS)
    )
    return replace(found, seconds=building + found.seconds)


def _plan_of(result: Result) -> Mapping[str, Any]:
    """The fields that describe its plan, with the cost as the objective."""
    details = {key: value for key, value in result.details.items() if key not in ("own_objective", "checked_cost")}
    kept = {
        name: getattr(result, name) for name in ("plan", "costs", "accounts", "assumptions", "warnings", "messages")
    }
    return {**kept, "objective": result.cost, "details": details}
