"""What is known at one moment of a solve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.result import WarmStart, gap_percent
from milpwaste.core.tolerance import COST_ROUNDING, SUM_ROUNDING

SOLVER = "solver"
"""What `found_by` says of a plan that the solver found, and that therefore is no warm start."""

ARITHMETIC, LAGRANGIAN, LINEAR = "arithmetic", "Lagrangian relaxation", "linear relaxation"
BRANCH_AND_BOUND, BRANCH_AND_CUT = "branch and bound", "branch and cut"
"""What `bound_by` says of our own bounds."""

NO_GAP_PERCENT = 1e-7
"""What is left between two sums of the same costs in another order."""


@dataclass(frozen=True)
class SolveState:
    best: Verdict | None = None
    """The cheapest plan that passed the checker."""
    found_by: str = ""
    bound: float = -math.inf
    """No plan is cheaper. Infinity is a proof that there is none."""
    bound_by: str = ""
    """What proved it: a solver's name, or the name of a method of ours."""
    warm_start: WarmStart | None = None
    messages: tuple[str, ...] = ()
    solver_timed_out: bool = False
    """A solver that must leave time to hand in its answer stops before the limit."""
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def objective(self) -> float | None:
        return self.best.objective if self.best else None

    @property
    def infeasible(self) -> bool:
        return self.best is None and self.bound == math.inf

    @property
    def contradicts_itself(self) -> bool:
        """A checked plan is cheaper than the bound, by more than a solver's rounding."""
        if self.best is None:
            return False
        return self.bound > self.best.objective + 10 * COST_ROUNDING * sum(map(abs, self.best.costs.values())) + 1e-9

    @property
    def reported_bound(self) -> float | None:
        if not math.isfinite(self.bound) or self.contradicts_itself:
            return None
        if self.best is None:
            return self.bound
        # Where revenue cancels the costs, what is left still carries the rounding of both.
        objective, turnover = self.best.objective, sum(map(abs, self.best.costs.values()))
        rounding = abs(objective) * NO_GAP_PERCENT / 100 + SUM_ROUNDING * turnover + 1e-12
        return objective if self.bound >= objective - rounding else self.bound

    def unconfirmed_start(self, method: str) -> WarmStart | None:
        """The solver was not needed, or the solve ended before it could answer to its start."""
        if self.best and self.found_by not in (method, SOLVER):
            return WarmStart(self.found_by, self.best.objective, accepted=False)
        return None

    def meets(self, gap: float) -> bool:
        """Whether the best plan is proven within `gap` percent of any other."""
        proven = gap_percent(self.objective, self.reported_bound)
        return proven is not None and proven <= gap
