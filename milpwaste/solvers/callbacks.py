"""What the callbacks of several solvers have in common."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from milpwaste.solvers.interface import Job


class RisingBound:
    """Passes a bound on to the job if it is better than the last."""

    def __init__(self, job: Job, infinity: float = math.inf) -> None:
        self._job, self._best, self._infinity = job, -infinity, infinity

    def note(self, bound: float) -> None:
        if self._best < bound < self._infinity:  # it is infinite in presolve, and also when infeasible
            self._best = bound
            self._job.on_bound(bound)


class HeldError:
    """SCIP and Gurobi swallow what a callback raises. So hold it, stop the solver, and raise it afterwards."""

    def __init__(self, stop: Callable[[], None]) -> None:
        self._stop = stop
        self._error: BaseException | None = None

    @contextmanager
    def catching(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self._error = self._error or error
            self._stop()

    def release(self) -> None:
        if self._error:
            raise self._error
