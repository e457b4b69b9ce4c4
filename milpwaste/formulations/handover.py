"""Handing a model to the solver: the run's best plan goes in, checked plans and bounds come out."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Generic

import numpy as np

from milpwaste.formulations.compiled import Compiled
from milpwaste.formulations.parts import Formulation, Kind
from milpwaste.problems.arrays import Floats
from milpwaste.problems.result import WarmStart
from milpwaste.problems.verdict import Verdict
from milpwaste.runtime.run import Run
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job, Outcome
from milpwaste.solvers.linear import LinearProgram


def hand_over(
    run: Run[Kind],
    formulation: Formulation[Kind],
    compiled: Compiled | None,
    on_bound: Callable[[float], None] | None = None,
) -> Outcome:
    """Solve a model. If it is less than the whole problem, `on_bound` decides what its bounds prove."""
    on_bound = on_bound or run.prove
    if compiled is None:
        on_bound(math.inf)
        return Outcome.INFEASIBLE
    if run.seconds_left == 0:
        return Outcome.STOPPED
    exchange = _Exchange(run, formulation, compiled)
    options = run.options
    job = Job(
        compiled.program,
        run.seconds_left,
        options.gap,
        options.threads,
        options.seed,
        start=exchange.start,
        on_start=exchange.report_start,
        on_solution=exchange.receive,
        on_bound=on_bound,
        should_stop=lambda: run.should_stop,
    )
    outcome = run_solver(options.solver, job)
    if outcome is Outcome.INFEASIBLE:
        on_bound(math.inf)
    exchange.explain_rejection()
    return outcome


class _Exchange(Generic[Kind]):
    def __init__(self, run: Run[Kind], formulation: Formulation[Kind], compiled: Compiled) -> None:
        self._run, self._formulation, self._compiled = run, formulation, compiled
        self._before = run.standing
        self._last: Verdict | None = None
        best = self._before.best
        self.start = None if best is None else compiled.vector(formulation.encode(run.instance, best.plan))

    def report_start(self, accepted: bool) -> None:
        """The first start of a solve is the one that the result names."""
        if self._before.best and self._run.standing.warm_start is None:
            self._run.board.update(warm_start=WarmStart(self._before.found_by, self._before.best.objective, accepted))

    def receive(self, vector: Floats) -> None:
        self._last = self._offer(vector)
        if not self._last.feasible and (polished := self._polished(vector)) is not None:
            self._last = self._offer(polished)

    def explain_rejection(self) -> None:
        if self._last and not self._last.feasible:
            self._run.say(f"The solver's best plan is left out, as it breaks a rule. {self._last.violations[0]}")

    def _offer(self, vector: Floats) -> Verdict:
        return self._run.offer(self._formulation.decode(self._run.instance, self._compiled.values(vector)))

    def _polished(self, vector: Floats) -> Floats | None:
        """Rounding the integers can unbalance the flows a little, so solve for those again."""
        program = self._compiled.program
        if program.integer.all():
            return None
        low, high = (np.where(program.integer, np.round(vector), limit) for limit in (program.low, program.high))
        flows = LinearProgram(replace(program, low=low, high=high))
        return None if flows.solve(self._run.seconds_left) in (None, math.inf) else flows.values
