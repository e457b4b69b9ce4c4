"""A method's view of the solve that it is part of."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.catalogue import check
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.clock import Stopwatch
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.state import ARITHMETIC, SolveState

Kind = TypeVar("Kind", bound=Instance)
Other = TypeVar("Other", bound=Instance)


class SharedState:
    """Holds the state for all the threads of a solve, and passes each change on as it happens."""

    def __init__(self, publish: Callable[[dict[str, Any]], None] | None = None) -> None:
        self.state = SolveState()
        self.lock = threading.RLock()
        self._publish = publish

    def update(self, **changes: Any) -> None:
        with self.lock:
            self.state = replace(self.state, **changes)
            if self._publish:
                self._publish(changes)


@dataclass(frozen=True)
class Run(Generic[Kind]):
    """A method returns nothing: it offers plans and proves bounds as it goes, so a hard stop loses none."""

    instance: Kind
    options: Options
    watch: Stopwatch = field(default_factory=Stopwatch)
    shared: SharedState = field(default_factory=SharedState)
    halt: threading.Event = field(default_factory=threading.Event)
    """Set when the work that this run was helping has ended."""
    judge: Callable[[Verdict, Floats | None], Verdict] | None = None
    """Holds a plan that the checker has passed to the user's own model too."""
    has_own_objective: bool = False
    """Then `best_cost` and the bound are values of the user's objective, and no costs."""

    @property
    def state(self) -> SolveState:
        return self.shared.state

    @property
    def best_cost(self) -> float:
        """Infinity until there is a plan."""
        best = self.state.best
        return best.objective if best else math.inf

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.options.time_limit - self.watch.elapsed)

    @property
    def should_stop(self) -> bool:
        """There is nothing left to do, or no time to do it."""
        state = self.state
        return state.infeasible or state.meets(self.options.gap) or self.seconds_left == 0 or self.halt.is_set()

    def rng(self, stream: int = 0) -> np.random.Generator:
        """A fresh generator. The same seed and stream give the same numbers."""
        return np.random.default_rng([self.options.seed, stream])

    def offer(self, plan: Plan, columns: Floats | None = None) -> Verdict:
        """Have a plan checked. It is kept if it breaks no rule and is the cheapest so far.

        `columns` are its values in the user's own model, where there is one and they are known.
        """
        verdict = check(self.instance, plan)
        if self.judge and verdict.feasible:
            verdict = self.judge(verdict, columns)
        with self.shared.lock:
            if verdict.feasible and verdict.objective < self.best_cost - 1e-12 * abs(verdict.objective):
                self.shared.update(best=verdict, found_by=self.options.method)
        return verdict

    def prove(self, bound: float, by: str) -> None:
        """No plan of the whole problem is cheaper than this; infinity says that there is no plan. `by` shows it."""
        with self.shared.lock:
            if bound > self.state.bound:
                self.shared.update(bound=float(bound), bound_by=by)

    def say(self, message: str) -> None:
        """Add a sentence to the result's messages."""
        with self.shared.lock:
            if message not in self.state.messages:
                self.shared.update(messages=(*self.state.messages, message))

    def is_obstructed(self) -> bool:
        """Whether arithmetic alone shows that there is no plan. If so, that is proven, with the reasons."""
        for obstacle in self.instance.obstacles():
            self.say(obstacle)
            self.prove(math.inf, ARITHMETIC)
        return self.state.infeasible

    def report(self, **details: Any) -> None:
        """Add keys to the result that only this model has. They must be fit for strict JSON."""
        with self.shared.lock:
            self.shared.update(details={**self.state.details, **details})

    def stage(self, method: str, seconds: float = math.inf) -> "Run[Kind]":
        """This run for one of its steps, which has its own name and at most `seconds` from now."""
        time_limit = min(self.options.time_limit, self.watch.elapsed + max(seconds, 1e-6))
        return replace(self, options=replace(self.options, method=method, time_limit=time_limit))

    def isolated(self, instance: Other) -> "Run[Other]":
        """A run on the same clock whose plans and bounds stay its own."""
        return Run(instance, self.options, self.watch, halt=self.halt)
