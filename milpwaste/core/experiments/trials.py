"""One run of one method, and what the statistics need to know of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, Protocol, TypeVar

from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result, gap_percent

Key = TypeVar("Key")
Scope = Literal["quick", "subset", "full"]
"""Of a paper's experiments: under two minutes; the part that the docs show; the whole grid, which takes hours."""
OwnMethod = Callable[..., Plan | Result | Iterator[Plan | Result | None] | None]
"""A user's function of the instance, and of any of `seed`, `rng` and `time_limit`. It may yield its plans."""


def method_name(method: str | OwnMethod) -> str:
    if isinstance(method, partial) and not hasattr(method, "__name__"):
        return method_name(method.func)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


@dataclass(frozen=True)
class Trial:
    """It runs on one thread, so that trials side by side do not slow each other."""

    instance: Instance
    method: str | OwnMethod
    seed: int = 0
    time_limit: float | None = None
    params: Mapping[str, object] = field(default_factory=dict)
    warm_start: str | OwnMethod | None = None
    solver: str = "highs"
    gap: float = 0.01
    solver_options: Mapping[str, object] = field(default_factory=dict)
    record_below: float | None = None
    """The whole result is kept if its plan costs less than this."""

    @property
    def has_own_function(self) -> bool:
        return callable(self.method) or callable(self.warm_start)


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
    model: str = ""
    """The model that reported the details."""
    curve: list[list[float]] = field(default_factory=list)
    """The seconds and the cost of each better plan."""
    result: Mapping[str, Any] | None = None
    """As its JSON file holds it, if the plan is below the trial's `record_below`."""

    @property
    def convergence(self) -> list[list[float]]:
        """The curve in terms of `value`. With random data, that is known only at the end."""
        if self.value is None:
            return []
        return (
            self.curve if self.curve and not cost_estimate(self.model, self.details) else [[self.seconds, self.value]]
        )

    @property
    def value(self) -> float | None:
        """What methods are compared by: the cost; with random data, the estimate of the expected cost."""
        if estimate := cost_estimate(self.model, self.details):
            return estimate.cost.value if estimate.cost else None
        return self.objective

    @property
    def gap_percent(self) -> float | None:
        return gap_percent(self.objective, self.bound)


class TrialRunner(Protocol):
    """What a paper's experiments hand their trials to."""

    def run_groups(self, groups: Mapping[Key, Sequence[Trial]]) -> dict[Key, list[Outcome]]: ...
