"""What the checker says of a plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from milpwaste.problems.plan import Plan


@dataclass(frozen=True)
class Violation:
    """One broken rule: its name, a sentence with the numbers, and the numbers themselves."""

    rule: str
    message: str
    actual: float | None = None
    limit: float | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """A plan's cost by part, and every rule that it breaks."""

    costs: Mapping[str, float]
    violations: tuple[Violation, ...]
    plan: Plan = field(repr=False)
    """The plan, with the loads and capacities that the checker worked out."""

    @property
    def objective(self) -> float:
        return math.fsum(self.costs.values())

    @property
    def feasible(self) -> bool:
        return not self.violations
