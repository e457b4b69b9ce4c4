"""Handing a model to the solver: the run's best plan goes in, checked plans and bounds come out."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from milpwaste.core.arrays import Floats
from milpwaste.core.checking.verdict import OwnModelVerdict, Verdict
from milpwaste.core.plan import Plan
from milpwaste.core.result import WarmStart
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC, LINEAR, SOLVER, SolveState
from milpwaste.core.tolerance import COST_ROUNDING
from milpwaste.solvers import run_solver
from milpwaste.solvers.highs import STRICT
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Program
from milpwaste.solvers.pyomo.compiled import Compiled
from milpwaste.solvers.pyomo.parts import Formulation, Kind

Solver = Callable[[str, Job], Termination]
"""`run_solver`, or something that does its job on top of it."""


class Translation(NamedTuple):
    """A program, with the way from a plan to its columns and back."""

    program: Program
    vector: Callable[[Plan], Floats | None]
    """None for a plan that the program cannot hold."""
    plan: Callable[[Floats], Plan]

    def columns_of(self, verdict: Verdict) -> Floats | None:
        return verdict.columns if isinstance(verdict, OwnModelVerdict) else self.vector(verdict.plan)


def hand_over(run: Run[Kind], formulation: Formulation[Kind], compiled: Compiled | None, **fields: Any) -> Termination:
    """`solve_program` for a Pyomo model."""
    if compiled is None:
        run.prove(math.inf, ARITHMETIC)
        return Termination.INFEASIBLE
    strict = formulation.needs_strict_tolerances(run.instance)
    return solve_program(run, translation_of(run.instance, formulation, compiled), strict=strict, **fields)


def translation_of(instance: Kind, formulation: Formulation[Kind], compiled: Compiled) -> Translation:
    return Translation(
        compiled.program,
        lambda plan: compiled.vector(formulation.encode(instance, plan)),
        lambda vector: formulation.decode(instance, compiled.values(vector)),
    )


def solve_program(
    run: Run[Any], translation: Translation, rest: float = math.inf, solver: Solver = run_solver, **fields: Any
) -> Termination:
    """Solve from the run's best plan. The fields are the `Job`'s.

    No plan that the program leaves out may cost less than `rest`: with that, its bounds become the run's. For a
    program that leaves plans out on a guess, `rest` is minus infinity, and nothing is proven.

    A solver's tolerances are wider than the checker's, so its optimum may overload a site by a hair, or its bound
    stay a hair short. Then it runs again with strict ones; and if the site is still overloaded, without the whole
    numbers that it had chosen.
    """
    while True:
        exchange = _Exchange(run, translation)
        outcome = exchange.solve(solver, rest, fields)
        if outcome is not Termination.SOLVED or run.should_stop:
            break
        if exchange.unconfirmed is None:
            may_leave_gap = rest < math.inf or "gap" in fields or run.options.solver_options
            if fields.get("strict") or may_leave_gap:  # else its tolerances left the gap
                break
        elif fields.get("strict"):
            values, least_cost = exchange.unconfirmed
            if least_cost == -math.inf or (program := translation.program.excluding(values)) is None:
                break
            translation, rest = translation._replace(program=program), min(rest, least_cost)
        fields["strict"] = True
    note_time_out(run, outcome)
    exchange.explain_rejection()
    return outcome


def polished(program: Program, values: Floats, seconds: float) -> tuple[float, Floats | None]:
    """The least cost with these whole numbers, and its values. Infinity if none fit; minus infinity if unsettled."""
    flows = LinearProgram(program.with_integers_at(values), **STRICT)
    cost = flows.solve(seconds)
    if cost is None:
        return -math.inf, None
    return cost, flows.values if cost < math.inf else None


def job_for(run: Run[Any], program: Program, **fields: Any) -> Job:
    """A job with the run's time and options."""
    options = run.options
    job = Job(program, run.seconds_left, options.gap, options.threads, options.seed)
    job = replace(job, options=options.solver_options, log=options.log)
    return replace(job, **{"should_stop": lambda: run.should_stop, **fields})


def note_time_out(run: Run[Any], outcome: Termination) -> None:
    if outcome is Termination.STOPPED and not run.should_stop:
        run.shared.update(solver_timed_out=True)


def start_reporter(run: Run[Any], before: SolveState) -> Callable[[bool], None]:
    """For a job that starts from the best plan of `before`. The result names the first start of a solve."""

    def report(accepted: bool) -> None:
        if before.best and before.found_by != SOLVER and run.state.warm_start is None:
            run.shared.update(warm_start=WarmStart(before.found_by, before.best.objective, accepted))

    return report


class _Exchange:
    def __init__(self, run: Run[Any], translation: Translation) -> None:
        self._run, self._translation = run, translation
        self._last: Verdict | None = None
        self._known_cost = math.inf
        self.unconfirmed: tuple[Floats, float] | None = None
        """The solver's last solution, if it holds only within its tolerances; and the least that it truly costs."""

    def solve(self, solve: Solver, rest: float, fields: dict[str, Any]) -> Termination:
        run, solver = self._run, self._run.options.solver
        if run.seconds_left == 0:
            return Termination.STOPPED
        with run.shared.lock:  # another thread may be improving the plan
            start, on_start = self.news(), start_reporter(run, run.state)
        fields = fields | {"start": start, "news": self.news, "on_start": on_start, "on_solution": self.receive}
        fields["on_bound"] = lambda bound: run.prove(min(bound, rest), solver)
        fields["on_linear_bound"] = lambda bound: run.prove(min(bound, rest), LINEAR)
        outcome = solve(solver, job_for(run, self._translation.program, **fields))
        if outcome is Termination.INFEASIBLE:
            run.prove(rest, solver)
        return outcome

    def news(self) -> Floats | None:
        """The run's best plan, unless the solver has one as good already."""
        best = self._run.state.best
        if best is None or best.objective >= self._known_cost:
            return None
        self._known_cost = best.objective
        return self._translation.columns_of(best)

    def receive(self, vector: Floats) -> None:
        program = self._translation.program
        self._last, self.unconfirmed = self._offer(vector), None
        claimed = program.objective(vector)
        if not _confirms(self._last, claimed):  # rounding the whole numbers can unbalance the flows: solve for those
            least_cost, values = polished(program, vector, self._run.seconds_left)
            if values is not None:
                self._last = self._offer(values)
                if not self._last.lenient().feasible:
                    least_cost = -math.inf  # no tolerance is to blame: the program lacks one of the checker's rules
                elif program.integer.all() and not self._last.feasible:
                    least_cost = math.inf  # there is just one plan with these whole numbers
            if not _confirms(self._last, claimed):
                self.unconfirmed = vector, least_cost
        if self._last.feasible:
            self._known_cost = min(self._known_cost, self._last.objective)

    def explain_rejection(self) -> None:
        if self._last and not self._last.feasible and not self._run.state.meets(self._run.options.gap):
            self._run.say(f"The solver's best plan is left out, as it breaks a rule. {self._last.violations[0]}")

    def _offer(self, vector: Floats) -> Verdict:
        return self._run.stage(SOLVER).offer(self._translation.plan(vector), vector)


def _confirms(verdict: Verdict, claimed_cost: float) -> bool:
    return verdict.feasible and verdict.objective <= claimed_cost + COST_ROUNDING * abs(claimed_cost) + 1e-12
