"""One run of one method, and what the statistics need to know of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, TypeVar

from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result, gap_percent

Key = TypeVar("Key")
Scope = Literal["quick", "subset", "full"]
"""Of a paper's experiments: under two minutes; the part that the docs show; the whole grid, which takes hours."""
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
