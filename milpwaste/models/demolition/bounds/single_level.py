"""What the leader would pay if it routed the trucks itself."""

import math
from collections.abc import Callable

from milpwaste.core.arrays import Floats
from milpwaste.core.result import OPTIMAL_GAP_PERCENT, gap_percent
from milpwaste.core.runtime.run import Run
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.formulation import encode
from milpwaste.solvers.handover import job_for, start_reporter
from milpwaste.solvers.interface import Job
from milpwaste.solvers.pyomo.compiled import Compiled


class SingleLevel:
    """Reports the relaxation's optimum as it firms up, so that a hard stop leaves a true statement."""

    def __init__(self, run: Run[Demolition]) -> None:
        self._run, self._cost, self._bound, self.proven = run, math.inf, -math.inf, False

    def job(
        self, run: Run[Demolition], compiled: Compiled, meet: Callable[[Floats], None], prove: Callable[[float], None]
    ) -> Job:
        """The relaxation, from the run's best plan. Its solutions and bounds are noted, and then passed on."""
        before = run.state

        def on_solution(vector: Floats) -> None:
            self._note(cost=compiled.program.objective(vector))
            meet(vector)

        def on_bound(bound: float) -> None:
            self._note(bound=bound)
            prove(bound)

        start = compiled.vector(encode(run.instance, before.best.plan)) if before.best else None
        on_start = start_reporter(run, before)
        return job_for(
            run, compiled.program, start=start, on_start=on_start, on_solution=on_solution, on_bound=on_bound
        )

    def _note(self, cost: float = math.inf, bound: float = -math.inf) -> None:
        self._cost, self._bound = min(self._cost, cost, self._run.best_cost), max(self._bound, bound)
        if self._cost < math.inf:
            gap = gap_percent(self._cost, self._bound)
            self.proven = gap is not None and gap <= OPTIMAL_GAP_PERCENT
            self._run.report(single_level_cost=self._cost, single_level_proven=self.proven)

    def conclude(self) -> None:
        self._note()
        if self._cost < math.inf and not self.proven:
            self._run.say("The single-level cost is the least that was found, and is not proven to be the least.")
