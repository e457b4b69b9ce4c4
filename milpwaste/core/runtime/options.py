"""How a solve is to be done."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral

from milpwaste.errors import InputError, unknown

SOLVERS = ("highs", "cbc")
INTERRUPTIBLE = ("highs",)
"""The solvers that stop when they are told to."""
DEFAULT_TIME_LIMIT = 60.0
EXACT_METHODS = ("auto", "milp")
"""Those that prove bounds."""
OWN_METHODS = (*EXACT_METHODS, "search")
"""Every model has these. The rest are its paper's, and run to their own stopping rule."""


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def limit_for(method: str, time_limit: float | None) -> float:
    if time_limit is not None:
        return time_limit
    return DEFAULT_TIME_LIMIT if method in OWN_METHODS else math.inf


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    solver: str = "highs"
    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = 0.01
    """In percent."""
    seed: int = 0
    threads: int = 1
    params: Mapping[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.solver not in SOLVERS:
            raise unknown("solver", self.solver, SOLVERS)
        if not self.time_limit > 0:
            raise InputError(f"The time limit must be more than 0 seconds, not {self.time_limit}.")
        if not 0 <= self.gap < math.inf:
            raise InputError(f"The gap must be 0 percent or more, not {self.gap}.")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed must be a whole number, 0 or more, not {self.seed}.")
        if not isinstance(self.threads, Integral) or self.threads < 1:
            raise InputError(f"The number of threads must be 1 or more, not {self.threads}.")
