"""What a solver is asked, and what it answers. A solver is a module with `solve(job)` and `check(options)`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from milpwaste.core.arrays import Floats
from milpwaste.core.runtime.solver_log import SolverLog
from milpwaste.solvers.program import Program

FEASIBILITY_TOLERANCE = 1e-6
"""How far the solvers let a row or a whole number be off, unless a job is `strict`."""


class Termination(Enum):
    SOLVED = auto()
    """The gap that was asked for is proven."""
    INFEASIBLE = auto()
    STOPPED = auto()


def _ignore(_: object) -> None:
    pass


@dataclass(frozen=True)
class Job:
    program: Program
    seconds: float
    """Solvers overrun this. The hard deadline is kept by ending their process."""
    gap: float = 0.0
    """In percent."""
    threads: int = 1
    seed: int = 0
    presolve: bool = True
    """Off for a program that a bound has reduced already: nothing can interrupt HiGHS's. CBC's is always off."""
    heuristics: bool = True
    """The solver's own. With a good start, its time is better spent on the bound."""
    options: Mapping[str, object] = field(default_factory=dict)
    """The user's, by the solver's own names. They overrule the other fields."""
    log: SolverLog | None = None
    strict: bool = False
    """Hold rows and whole numbers to the checker's `ROUNDING`, as CBC always does. It slows the others."""
    start: Floats | None = None
    """A value for every column: a solver completes a partial start with no regard for the time limit."""
    on_start: Callable[[bool], None] = _ignore
    """Called once the solver has shown whether it took the start."""
    on_solution: Callable[[Floats], None] = _ignore
    on_bound: Callable[[float], None] = _ignore
    on_linear_bound: Callable[[float], None] = _ignore
    """For a bound from the linear relaxation, solved apart from the solver's own search."""
    news: Callable[[], Floats | None] = lambda: None
    """A better solution that was found elsewhere since the last call, for a solver that can take one."""
    should_stop: Callable[[], bool] = lambda: False

    def excess_over_start(self, objective: float) -> float:
        """Solvers drop a start without a word: the cost of their first solution tells. 0 within rounding."""
        assert self.start is not None
        excess = objective - self.program.objective(self.start)
        return excess if abs(excess) > 1e-7 * max(1.0, abs(objective)) else 0.0
