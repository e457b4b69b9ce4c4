"""What it is worth to plan for the scenarios rather than their mean, and what it would be worth to know them."""

import math
from dataclasses import replace
from typing import Any

from milpwaste.formulations.bulky import FORMULATION
from milpwaste.formulations.compiled import compile_model
from milpwaste.formulations.handover import hand_over
from milpwaste.heuristics.bulky.pricing import Pricer
from milpwaste.heuristics.bulky.relaxation import relax
from milpwaste.heuristics.bulky.search import improve
from milpwaste.problems.bulky import Bulky
from milpwaste.problems.bulky.plans import design_of
from milpwaste.runtime.run import Run

SECONDS_A_ROUTE = 1e-4
"""A cautious guess at the time that Pyomo takes, which cannot be interrupted."""
CLOSED = 1e-6


def solver_fits(run: Run[Bulky]) -> bool:
    """Whether there is time to build the MILP, and as much again to solve it."""
    instance = run.instance
    routes = (instance.amount > 0).sum(axis=(0, 1))[instance.option_procedure] @ instance.installable()
    return bool(2 * SECONDS_A_ROUTE * routes < run.seconds_left)


class SideProblem:
    """A variant of the study. It is solved by a descent at once, and by the solver if `settle` finds the time."""

    def __init__(self, run: Run[Bulky], instance: Bulky) -> None:
        self.instance, pricer = instance, Pricer(instance)
        self.bound, self.design = relax(instance)
        if pricer.cost(self.design) > self.bound * (1 + 1e-12):
            self.design = improve(pricer, self.design, run.rng(), lambda: run.seconds_left == 0, patience=0)
        self.cost = pricer.cost(self.design)

    @property
    def proven(self) -> bool:
        return self.cost <= self.bound * (1 + CLOSED)

    def settle(self, run: Run[Bulky]) -> None:
        side = replace(run.aside(self.instance), options=replace(run.options, gap=0.0))
        if self.proven or not solver_fits(side):
            return
        if self.cost < math.inf:
            side.offer(Pricer(self.instance).plan(self.design))
        hand_over(side, FORMULATION, compile_model(FORMULATION.build(self.instance)))
        self.bound = max(self.bound, side.standing.bound)
        if side.standing.best and side.best_cost < self.cost:
            self.cost, self.design = side.best_cost, design_of(self.instance, side.standing.best.plan)


def mean_value_problem(run: Run[Bulky]) -> SideProblem:
    return SideProblem(run, run.instance.with_amounts(run.instance.mean_amount()[None]))


class Foresight:
    """Each scenario with a design of its own."""

    def __init__(self, run: Run[Bulky], instance: Bulky) -> None:
        self._count = len(instance.amount)
        self.problems: list[SideProblem] = []
        for amount in instance.amount:
            if run.seconds_left == 0:
                break
            self.problems.append(SideProblem(run, instance.with_amounts(amount[None])))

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
