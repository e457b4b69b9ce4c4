"""A program with some of its columns fixed and taken out, and the best solution that its parts have given."""

import math
import threading
import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import FEASIBILITY_TOLERANCE, Job, Termination
from milpwaste.solvers.program import Program


class Subprogram(NamedTuple):
    program: Program
    columns: Ints
    """Where its columns stand in the whole program."""
    fixed: Floats
    """The whole program's other columns; 0 at these."""

    def expanded(self, values: Floats) -> Floats:
        whole = self.fixed.copy()
        whole[self.columns] = values
        return whole

    def part_of(self, whole: Floats | None) -> Floats | None:
        """None for a solution that lies outside it."""
        if whole is None or not np.allclose(self.expanded(whole[self.columns]), whole, rtol=0, atol=1e-9):
            return None
        return whole[self.columns]


def subprogram(program: Program, low: Floats, high: Floats) -> Subprogram | None:
    """Within these limits, without the fixed columns and the rows that cannot break. None if a row must break."""
    columns, fixed = np.flatnonzero(low < high), np.where(low < high, 0.0, low)
    part, activity = replace(program, low=low, high=high).over(columns), program.matrix @ fixed
    row_low, row_high, matrix = program.row_low - activity, program.row_high - activity, part.matrix
    column = np.repeat(np.arange(len(columns)), np.diff(matrix.indptr))
    ends = matrix.data * part.low[column], matrix.data * part.high[column]
    least, most = (np.bincount(matrix.indices, end(*ends), len(activity)) for end in (np.minimum, np.maximum))
    if (low > high).any() or (np.maximum(least - row_high, row_low - most) > FEASIBILITY_TOLERANCE).any():
        return None
    rows = np.flatnonzero((least < most) & ((least < row_low) | (most > row_high)))
    part = replace(part, row_low=row_low, row_high=row_high, offset=program.objective(fixed))
    return Subprogram(part.under(rows), columns, fixed)


class Incumbent:
    """The best solution of a job so far. It passes each better one on to the job, and takes in those from elsewhere."""

    def __init__(self, solver: str, job: Job) -> None:
        self.job, self._solver, self._deadline = job, solver, time.monotonic() + job.seconds
        self._lock = threading.RLock()
        self.values = job.start
        self.cost = math.inf if job.start is None else job.program.objective(job.start)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.job.should_stop() else max(0.0, self._deadline - time.monotonic())

    def solve(self, part: Subprogram, seconds: float = math.inf, **fields: Any) -> Termination:
        """Have the solver improve on it within a part of the program. The fields are the `Job`'s.

        The part's bounds go nowhere, unless `on_bound` is among them.
        """
        if self.seconds_left == 0:
            return Termination.STOPPED
        known = self._latest()

        def news() -> Floats | None:
            nonlocal known
            before, known = known, self._latest()
            return None if known is before else part.part_of(known)

        def on_solution(values: Floats) -> None:
            nonlocal known
            with self._lock:
                if self._keep(whole := part.expanded(values)):
                    known = whole
                    self.job.on_solution(whole)

        job = replace(
            self.job,
            program=part.program,
            seconds=min(seconds, self.seconds_left),
            start=part.part_of(known),
            news=news,
            on_solution=on_solution,
            on_bound=lambda _: None,
            on_start=self.job.on_start if known is self.job.start else lambda _: None,
        )
        return run_solver(self._solver, replace(job, **fields))

    def _latest(self) -> Floats | None:
        with self._lock:
            if (found := self.job.news()) is not None:
                self._keep(found)
            return self.values

    def _keep(self, values: Floats) -> bool:
        cost = self.job.program.objective(values)
        is_better = cost + 1e-10 * abs(cost) < self.cost
        if is_better:
            self.values, self.cost = values, cost
        return is_better
