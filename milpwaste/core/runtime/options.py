"""How a solve is to be done."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from numbers import Integral

from milpwaste.core.runtime.solver_log import SolverLog
from milpwaste.errors import InputError, unknown

BUNDLED_SOLVERS = ("highs", "cbc")
EXTRA_SOLVERS = {"scip": "pyscipopt", "gurobi": "gurobipy"}
"""Each with its Python package, which the extra of the solver's name installs."""
SOLVERS = (*BUNDLED_SOLVERS, *EXTRA_SOLVERS)
INTERRUPTIBLE = ("highs", "scip", "gurobi")
"""The solvers that stop when they are told to."""
DEFAULT_TIME_LIMIT = 60.0
EXACT_METHODS = ("auto", "milp")
"""Those that prove bounds."""
OWN_METHODS = (*EXACT_METHODS, "search")
"""Every model has these. The rest are its paper's, and run to their own stopping rule."""


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_installed(solver: str) -> bool:
    return solver in BUNDLED_SOLVERS or find_spec(EXTRA_SOLVERS[solver]) is not None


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
    solver_options: Mapping[str, object] = field(default_factory=dict)
    log: SolverLog | None = None

    def __post_init__(self) -> None:
        if self.solver not in SOLVERS:
            raise unknown("solver", self.solver, SOLVERS)
        if not is_installed(self.solver):
            raise InputError(
                f"The solver {self.solver} is not installed. Add it with `pip install {EXTRA_SOLVERS[self.solver]}`, "
                f'or with `pip install ".[{self.solver}]"` in the folder of milpwaste.'
            )
        if not isinstance(self.solver_options, Mapping) or not all(isinstance(key, str) for key in self.solver_options):
            raise InputError(f"The solver options must be a dict of values by name, not {self.solver_options!r}.")
        if not self.time_limit > 0:
            raise InputError(f"The time limit must be more than 0 seconds, not {self.time_limit}.")
        if not 0 <= self.gap < math.inf:
            raise InputError(f"The gap must be 0 percent or more, not {self.gap}.")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed must be a whole number, 0 or more, not {self.seed}.")
        if not isinstance(self.threads, Integral) or self.threads < 1:
            raise InputError(f"The number of threads must be 1 or more, not {self.threads}.")
