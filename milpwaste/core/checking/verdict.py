"""What the checker says of a plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from milpwaste.core.arrays import Floats
from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import TYPED_ROUNDING


@dataclass(frozen=True)
class Violation:
    """One broken rule: its name, a sentence with the numbers, and the numbers themselves."""

    rule: str
    message: str
    actual: float | None = None
    limit: float | None = None

    @property
    def is_slight(self) -> bool:
        """Whether rounded numbers may be all that is wrong."""
        if self.actual is None or self.limit is None:
            return False
        return 0 < abs(self.actual - self.limit) <= TYPED_ROUNDING * min(abs(self.actual), abs(self.limit))

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """What `check` returns: a plan's cost, and every rule that it breaks.

    Attributes:
        feasible: Whether the plan keeps every rule.
        objective: The plan's cost.
        costs: That cost, part by part.
        violations: The broken rules. Each has the `rule`'s name and a `message`; where a number is at fault, also
            its `actual` value and its `limit`.
        warnings: A sentence for each limit that is missed by a millionth or less. Those are not violations.
        notes: Sentences on what breaks no rule but is worth a look, such as a plant that stands idle.
    """

    costs: Mapping[str, float]
    violations: tuple[Violation, ...]
    plan: Plan = field(repr=False)
    """The plan, with the loads and capacities that the checker worked out."""
    tolerated: tuple[Violation, ...] = ()
    """The limits that a user's plan misses by a millionth or less. They do not count as violations."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """What only one model works out, such as `emissions`. These become keys of the result."""
    notes: tuple[str, ...] = ()
    """These become messages of the result."""

    @property
    def objective(self) -> float:
        return math.fsum(self.costs.values())

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each limit that is missed slightly."""
        return tuple(
            f"{each.message} The difference, {abs((each.actual or 0) - (each.limit or 0)):.3g}, is accepted as "
            "rounding. `solve` is stricter, and would not accept it."
            for each in self.tolerated
        )

    def lenient(self) -> "Verdict":
        """For a plan that a user brings, whose numbers may be rounded."""
        slight = tuple(each for each in self.violations if each.is_slight)
        return replace(self, violations=tuple(each for each in self.violations if not each.is_slight), tolerated=slight)


@dataclass(frozen=True)
class OwnModelVerdict(Verdict):
    """On a plan that a user's own model allows."""

    columns: Floats | None = field(default=None, repr=False, compare=False)
    """The values of that model's variables."""
    own_objective: float | None = None
    """Plans are ranked by this, where the user has changed the objective."""

    @property
    def objective(self) -> float:
        return super().objective if self.own_objective is None else self.own_objective
