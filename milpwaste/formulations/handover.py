"""Handing a model to the solver: the run's best plan goes in, checked plans and bounds come out."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from milpwaste.formulations.compiled import Compiled
from milpwaste.formulations.parts import Formulation, Kind
from milpwaste.problems.arrays import Floats
from milpwaste.problems.plan import Plan
from milpwaste.problems.result import WarmStart
from milpwaste.problems.verdict import Verdict
from milpwaste.runtime.run import Run
from milpwaste.runtime.standing import SOLVER, Standing
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job, Outcome
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Program


class Translation(NamedTuple):
    """A program, with the way from a plan to its columns and back."""

    program: Program
    vector: Callable[[Plan], Floats | None]
    """None for a plan that the program cannot hold."""
    plan: Callable[[Floats], Plan]


def hand_over(run: Run[Kind], formulation: Formulation[Kind], compiled: Compiled | None) -> Outcome:
    """`solve_program` for a Pyomo model."""
    if compiled is None:
        run.prove(math.inf)
        return Outcome.INFEASIBLE
    translation = Translation(
        compiled.program,
        lambda plan: compiled.vector(formulation.encode(run.instance, plan)),
        lambda vector: formulation.decode(run.instance, compiled.values(vector)),
    )
    return solve_program(run, translation)


def solve_program(run: Run[Any], translation: Translation, rest: float = math.inf, **fields: Any) -> Outcome:
    """Solve from the run's best plan. The fields are the `Job`'s.

    No plan that the program leaves out may cost less than `rest`: with that, its bounds become the run's. For a
    program that leaves plans out on a guess, `rest` is minus infinity, and nothing is proven.
    """
    if run.seconds_left == 0:
        return Outcome.STOPPED
    exchange = _Exchange(run, translation)
    with run.board.lock:  # another thread may be improving the plan
        start, on_start = exchange.news(), start_reporter(run, run.standing)
    fields |= {"start": start, "news": exchange.news, "on_start": on_start, "on_solution": exchange.receive}
    job = job_for(run, translation.program, on_bound=lambda bound: run.prove(min(bound, rest)), **fields)
    outcome = run_solver(run.options.solver, job)
    if outcome is Outcome.INFEASIBLE:
        run.prove(rest)
    note_time_out(run, outcome)
    exchange.explain_rejection()
    return outcome


def confirm(run: Run[Kind], start: Standing, solve: Callable[[Run[Kind], Plan], object]) -> None:
    """If the solver has had no start, `solve` gives it the best plan of `start` now, in a model cut down to it."""
    if start.best is None or run.standing.warm_start or run.seconds_left == 0:
        return
    side = run.aside(run.instance)  # that model's bounds are not the problem's
    side.board.update(best=start.best, found_by=start.found_by)
    solve(side, start.best.plan)
    run.board.update(warm_start=side.standing.warm_start)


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


class _Exchange:
    def __init__(self, run: Run[Any], translation: Translation) -> None:
        self._run, self._translation = run, translation
        self._last: Verdict | None = None
        self._known_cost = math.inf

    def news(self) -> Floats | None:
        """The run's best plan, unless the solver has one as good already."""
        best = self._run.standing.best
        if best is None or best.objective >= self._known_cost:
            return None
        self._known_cost = best.objective
        return self._translation.vector(best.plan)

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
        return self._run.stage(SOLVER).offer(self._translation.plan(vector))

    def _polished(self, vector: Floats) -> Floats | None:
        """Rounding the integers can unbalance the flows a little, so solve for those again."""
        program = self._translation.program
        if program.integer.all():
            return None
        low, high = (np.where(program.integer, np.round(vector), limit) for limit in (program.low, program.high))
        flows = LinearProgram(replace(program, low=low, high=high))
        return None if flows.solve(self._run.seconds_left) in (None, math.inf) else flows.values
