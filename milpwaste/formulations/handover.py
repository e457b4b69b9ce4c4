"""Handing a model to the solver: the run's best plan goes in, checked plans and bounds come out."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic

import numpy as np

from milpwaste.formulations.compiled import Compiled
from milpwaste.formulations.parts import Formulation, Kind
from milpwaste.problems.arrays import Floats
from milpwaste.problems.result import WarmStart
from milpwaste.problems.verdict import Verdict
from milpwaste.runtime.run import Run
from milpwaste.runtime.standing import SOLVER, Standing
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job, Outcome
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Program


def hand_over(run: Run[Kind], formulation: Formulation[Kind], compiled: Compiled | None) -> Outcome:
    """Solve a model, whose bounds become the run's. One that leaves plans out on a guess needs `run.aside`."""
    if compiled is None:
        run.prove(math.inf)
        return Outcome.INFEASIBLE
    if run.seconds_left == 0:
        return Outcome.STOPPED
    exchange = _Exchange(run, formulation, compiled)
    with run.board.lock:  # another thread may be improving the plan
        start, on_start = exchange.news(), start_reporter(run, run.standing)
    listeners = {"on_start": on_start, "on_solution": exchange.receive, "on_bound": run.prove}
    outcome = run_solver(
        run.options.solver, job_for(run, compiled.program, start=start, news=exchange.news, **listeners)
    )
    if outcome is Outcome.INFEASIBLE:
        run.prove(math.inf)
    note_time_out(run, outcome)
    exchange.explain_rejection()
    return outcome


def job_for(run: Run[Any], program: Program, **fields: Any) -> Job:
    """A job with the run's time and options."""
    options = run.options
    job = Job(program, run.seconds_left, options.gap, options.threads, options.seed)
    return replace(job, **{"should_stop": lambda: run.should_stop, **fields})


def note_time_out(run: Run[Any], outcome: Outcome) -> None:
    if outcome is Outcome.STOPPED and not run.should_stop:
        run.board.update(solver_timed_out=True)


def start_reporter(run: Run[Any], before: Standing) -> Callable[[bool], None]:
    """For a job that starts from the best plan of `before`. The result names the first start of a solve."""

    def report(accepted: bool) -> None:
        if before.best and before.found_by != SOLVER and run.standing.warm_start is None:
            run.board.update(warm_start=WarmStart(before.found_by, before.best.objective, accepted))

    return report


class _Exchange(Generic[Kind]):
    def __init__(self, run: Run[Kind], formulation: Formulation[Kind], compiled: Compiled) -> None:
        self._run, self._formulation, self._compiled = run, formulation, compiled
        self._last: Verdict | None = None
        self._known_cost = math.inf

    def news(self) -> Floats | None:
        """The run's best plan, unless the solver has one as good already."""
        best = self._run.standing.best
        if best is None or best.objective >= self._known_cost:
            return None
        self._known_cost = best.objective
        return self._compiled.vector(self._formulation.encode(self._run.instance, best.plan))

    def receive(self, vector: Floats) -> None:
        self._last = self._offer(vector)
        if not self._last.feasible and (polished := self._polished(vector)) is not None:
            self._last = self._offer(polished)
        if self._last.feasible:
            self._known_cost = min(self._known_cost, self._last.objective)

    def explain_rejection(self) -> None:
        if self._last and not self._last.feasible:
            self._run.say(f"The solver's best plan is left out, as it breaks a rule. {self._last.violations[0]}")

    def _offer(self, vector: Floats) -> Verdict:
        plan = self._formulation.decode(self._run.instance, self._compiled.values(vector))
        return self._run.stage(SOLVER).offer(plan)

    def _polished(self, vector: Floats) -> Floats | None:
        """Rounding the integers can unbalance the flows a little, so solve for those again."""
        program = self._compiled.program
        if program.integer.all():
            return None
        low, high = (np.where(program.integer, np.round(vector), limit) for limit in (program.low, program.high))
        flows = LinearProgram(replace(program, low=low, high=high))
        return None if flows.solve(self._run.seconds_left) in (None, math.inf) else flows.values
