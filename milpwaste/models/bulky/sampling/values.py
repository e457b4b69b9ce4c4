"""What it is worth to plan for the scenarios rather than their mean, and what it would be worth to know them."""

import math
from dataclasses import replace
from typing import Any

from milpwaste.core.arrays import Flags
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.relaxation import DesignRelaxation
from milpwaste.models.bulky.bounds.tree import DesignTree
from milpwaste.models.bulky.formulation import FORMULATION
from milpwaste.models.bulky.plans import design_of
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

ANY_PLAN, ESTIMATED, CLOSED = 101.0, 0.1, 1e-4
"""Gaps, in percent."""
WITHOUT_VALUES = "without the values of planning and of knowing"


class SideProblem(DesignTree):
    """A variant of the study. It gets a plan at once, and a proof if there is time to `grow` it."""

    def __init__(self, run: Run[Bulky], instance: Bulky) -> None:
        super().__init__(DesignRelaxation(instance))
        self.grow(run, ANY_PLAN)

    @property
    def proven(self) -> bool:
        return self.cost <= self.bound * (1 + 2 * CLOSED / 100)


class SolverSideProblem:
    """The same by the solver, which needs no kernel. It is solved at once, as far as the run's time allows."""

    def __init__(self, run: Run[Bulky], instance: Bulky) -> None:
        # On programs this small, HiGHS's heuristics take longer than its proof.
        options = replace(run.options, solver="highs", solver_options={}, gap=CLOSED, log=None)
        self._run = replace(run, options=options).isolated(instance)
        if not self._run.is_obstructed():
            hand_over(self._run, FORMULATION, compile_model(FORMULATION.build(instance)), heuristics=False)
        state = self._run.state
        self.cost, self.bound, self.proven = (
            self._run.best_cost,
            state.bound,
            state.infeasible or state.meets(2 * CLOSED),
        )

    def grow(self, run: Run[Bulky], gap: float) -> None:
        """There is nothing left to do."""

    def best_design(self) -> Flags:
        best = self._run.state.best
        return design_of(self._run.instance, best.plan if best else Plan((), ()))


SideKind = type[SideProblem | SolverSideProblem]


def mean_value_problem(run: Run[Bulky], kind: SideKind = SideProblem) -> SideProblem | SolverSideProblem:
    problem = kind(run, run.instance.with_amounts(run.instance.mean_amount()[None]))
    problem.grow(run.stage(run.options.method, run.seconds_left / 4), ESTIMATED)
    return problem


class WaitAndSee:
    """The wait-and-see problem: each scenario gets a design of its own."""

    def __init__(self, run: Run[Bulky], instance: Bulky, kind: SideKind = SideProblem) -> None:
        self._count = len(instance.amount)
        self.problems: list[SideProblem | SolverSideProblem] = []
        for amount in instance.amount:
            if run.seconds_left == 0:
                break
            self.problems.append(kind(run, instance.with_amounts(amount[None])))
        for problem in self.problems:
            problem.grow(run, ESTIMATED)

    @property
    def cost(self) -> float:
        """Infinity unless every scenario has a plan."""
        if len(self.problems) < self._count:
            return math.inf
        return math.fsum(problem.cost for problem in self.problems) / self._count

    @property
    def proven(self) -> bool:
        return self.cost < math.inf and all(problem.proven for problem in self.problems)


def value_keys(stochastic_solution: float, perfect_information: float, proven: bool) -> dict[str, Any]:
    """The result's keys. A value that is infinite or was not reached is null."""
    values = {"value_of_stochastic_solution": stochastic_solution, "value_of_perfect_information": perfect_information}
    shown = {key: max(0.0, value) if math.isfinite(value) else None for key, value in values.items()}
    return {**shown, "values_proven": proven}
