"""What the leader would pay if it routed the trucks itself."""

import math
from collections.abc import Callable
from dataclasses import replace

from milpwaste.core.arrays import Floats
from milpwaste.core.result import OPTIMAL_GAP_PERCENT, gap_percent
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.formulation import FORMULATION, build
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for, start_reporter, translation_of
from milpwaste.solvers.interface import Job
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model


class SingleLevel:
    """Reports the relaxation's best cost at each change, so that the result is true whenever the solve stops."""

    def __init__(self, run: Run[Demolition]) -> None:
        self._run, self._cost, self._bound, self.proven = run, math.inf, -math.inf, False

    def job(
        self,
        run: Run[Demolition],
        compiled: Compiled,
        on_solution: Callable[[Floats], None],
        on_bound: Callable[[float], None],
    ) -> Job:
        """The relaxation, from the run's best plan. Its solutions and bounds are noted, and then passed on."""
        before = run.state

        def note_solution(vector: Floats) -> None:
            self._note(cost=compiled.program.objective(vector))
            on_solution(vector)

        def note_bound(bound: float) -> None:
            self._note(bound=bound)
            on_bound(bound)

        start = translation_of(run.instance, FORMULATION, compiled).columns_of(before.best) if before.best else None
        on_start = start_reporter(run, before)
        return job_for(
            run, compiled.program, start=start, on_start=on_start, on_solution=note_solution, on_bound=note_bound
        )

    def solve(self, run: Run[Demolition], even_if_proven: bool = False) -> None:
        """Its bounds hold for the leader too. With `even_if_proven` it goes on after the best plan has been proven."""
        if (compiled := compile_model(build(run.instance))) is None:
            run.prove(run.best_cost, ARITHMETIC)
            return
        solver = run.options.solver
        job = self.job(run, compiled, lambda _: None, lambda bound: run.prove(min(bound, run.best_cost), solver))
        if even_if_proven:
            job = replace(job, should_stop=lambda: run.seconds_left == 0)
        run_solver(solver, job)  # an infeasible ending is ignored: the tree decides whether there is a plan

    def _note(self, cost: float = math.inf, bound: float = -math.inf) -> None:
        if self._run.has_own_objective:
            return
        self._cost, self._bound = min(self._cost, cost, self._run.best_cost), max(self._bound, bound)
        if self._cost < math.inf:
            gap = gap_percent(self._cost, self._bound)
            self.proven = gap is not None and gap <= OPTIMAL_GAP_PERCENT
            self._run.report(single_level_cost=self._cost, single_level_proven=self.proven)

    def conclude(self) -> None:
        self._note()
        if self._cost < math.inf and not self.proven:
            self._run.say("The single-level cost is the least that was found, and is not proven to be the least.")
