"""Given scenarios: the method runs once, and each plan is reported with the values of planning and of knowing."""

import math
from dataclasses import replace
from typing import Any

from milpwaste.core.runtime.faults import survives
from milpwaste.core.runtime.options import EXACT_METHODS
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.modelling.definition import MethodRunner
from milpwaste.modelling.first_solve import avoiding_compilation
from milpwaste.modelling.request import Request
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.sampling.parameters import Sampling
from milpwaste.models.bulky.sampling.values import (
    CLOSED,
    WITHOUT_VALUES,
    SideKind,
    SideProblem,
    SolverSideProblem,
    WaitAndSee,
    mean_value_problem,
    value_keys,
)

ESTIMATE_SHARE, ESTIMATE_SECONDS = 0.15, 2.0
PROOF_SECONDS = 2.0


def solve_given(run: Run[Bulky], request: Request, runner: MethodRunner, sampling: Sampling) -> None:
    values = _PlanningValues(run)
    is_wanted = sampling.values and not request.own_model  # the side problems cannot see what the user has added
    # The method may run until the process is ended, so the values are estimated first and go out with each plan.
    if not is_wanted or not survives(run, lambda: values.estimate(request.counts_loading), WITHOUT_VALUES):
        runner(run, request)
        return

    def relay(changes: dict[str, Any]) -> None:
        if "details" in changes:
            changes = {**changes, "details": {**run.state.details, **changes["details"]}}
        run.shared.update(**changes)
        if "best" in changes:
            values.report()

    runner(replace(run, shared=SharedState(relay)), request)
    if run.state.best and run.options.method in EXACT_METHODS:
        survives(run, values.tighten, "with mere estimates of the values of planning and of knowing")
    if run.state.best and values.mean_design_fails:
        run.say("The design for the mean amounts cannot serve every scenario, so its expected cost is not finite.")


class _PlanningValues:
    def __init__(self, run: Run[Bulky]) -> None:
        self._run = run

    def estimate(self, may_use_solver: bool) -> None:
        if may_use_solver:
            avoiding_compilation(self._run, self._estimate_by_trees, self._prove_by_solver)
        else:
            self._estimate_by_trees(self._run)

    def _estimate_by_trees(self, run: Run[Bulky]) -> None:
        self._pose(run.stage(run.options.method, min(ESTIMATE_SHARE * run.seconds_left, ESTIMATE_SECONDS)), SideProblem)

    def _prove_by_solver(self, turn: Run[Bulky]) -> bool:
        self._pose(turn, SolverSideProblem)
        return self._are_proven

    def _pose(self, stage: Run[Bulky], kind: SideKind) -> None:
        self._mean = mean_value_problem(stage, kind)
        self._kept = self._mean_design_kept(stage, kind)
        self._wait_and_see = WaitAndSee(stage, stage.instance, kind)

    def _mean_design_kept(self, stage: Run[Bulky], kind: SideKind = SideProblem) -> SideProblem | SolverSideProblem:
        return kind(stage, stage.instance.with_design(self._mean.best_design()))

    @property
    def _are_proven(self) -> bool:
        return self._mean.proven and self._kept.proven and self._wait_and_see.proven

    @property
    def mean_design_fails(self) -> bool:
        return self._mean.cost < math.inf and self._kept.bound == math.inf

    def tighten(self) -> None:
        run, before = self._run, self._mean.cost
        stage = run.stage(run.options.method, min(run.seconds_left / 2, PROOF_SECONDS))
        self._mean.grow(stage, CLOSED)
        if self._mean.cost < before:
            self._kept = self._mean_design_kept(stage)
        for problem in (self._kept, *self._wait_and_see.problems):
            problem.grow(stage, CLOSED)
        self.report()

    def report(self) -> None:
        run = self._run
        kept = self._kept.cost if self._mean.cost < math.inf else math.inf
        proven = run.state.meets(1e-4) and self._are_proven
        run.report(**value_keys(kept - run.best_cost, run.best_cost - self._wait_and_see.cost, proven))
