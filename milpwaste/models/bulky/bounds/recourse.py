"""The cost of one procedure at given sites, between a bound and the best flows. Each step narrows the two."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from milpwaste.algorithms.min_cost_flow.convex_transportation import LoadPenalty, transportation_cost
from milpwaste.core.arrays import Flags, Floats, Ints, flagged
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import COST_ROUNDING
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.assignment import assign
from milpwaste.models.bulky.bounds.flow_program import FlowProgram
from milpwaste.models.bulky.bounds.procedure import CAPACITY, MINIMUM, ProcedureArrays
from milpwaste.models.bulky.bounds.violations import ViolationProblem
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for
from milpwaste.solvers.interface import Termination

NODES_PER_SITE = (0, 10, 300)
"""The depth-first search's limit in a scenario's first steps. Step 0 only finds a bound. Later steps use the solver."""
FIRST_SECONDS = 0.25
"""For the solver on a scenario. Each further step has four times as many."""


class Recourse:
    """The second stage: once the sites are given, each scenario is an assignment problem of its own."""

    def __init__(self, procedure: ProcedureArrays, installed: Flags) -> None:
        self.procedure, self.sites = procedure, np.flatnonzero(installed)
        limits = procedure.limits[:, installed].sum(axis=1).tolist()
        pooled = procedure.pooled_penalty(procedure.total, *limits)
        cheapest = procedure.rate[installed].min(axis=0, initial=math.inf)[procedure.mean > 0]
        # The last two terms cancel, unless the scenarios are a sample and the totals' distribution is known.
        self._offset = float(procedure.fixed[installed].sum() + (procedure.expected_penalty(*limits) - pooled.mean()))
        self._lower, self._upper = pooled, np.full(len(pooled), math.inf)
        if np.isinf(cheapest).any():
            self._offset = math.inf
        else:
            self._lower = pooled + procedure.amounts[:, procedure.mean > 0] @ cheapest
        self._open = np.full(len(pooled), self._offset < math.inf)
        self._steps = np.zeros(len(pooled), dtype=np.int64)
        self._update_totals()

    @cached_property
    def target(self) -> Ints:
        """By scenario and point: the position in `sites`, or -1."""
        return np.full(self.procedure.amounts.shape, -1)

    @property
    def choice(self) -> tuple["Recourse", ...]:
        return (self,)

    def find_flows(self, run: Run[Bulky], cutoff: float) -> None:
        """Find flows, unless the cost proves to be `cutoff` or more."""
        while self.cost == math.inf and self.bound < cutoff and not self.done and run.seconds_left > 0:
            if self._steps[self._open].min() >= 2:
                return
            self.step(run)

    def step(self, run: Run[Bulky]) -> None:
        rate = self.procedure.rate[self.sites].T.copy()
        load_penalty = LoadPenalty(*(part[self.sites] for part in self.procedure.load_penalty))
        step = int(self._steps[self._open].min())
        for scenario in flagged(self._open & (self._steps == step)):
            if run.seconds_left == 0 or self._lower.max() == math.inf:
                break
            self._narrow(run, scenario, step, rate, load_penalty)
        self._update_totals()

    def _update_totals(self) -> None:
        self.bound, self.cost = (self._offset + float(side.mean()) for side in (self._lower, self._upper))
        self.done = self.bound == math.inf or not self._open.any()

    def _narrow(self, run: Run[Bulky], scenario: int, step: int, rate: Floats, load_penalty: LoadPenalty) -> None:
        senders = np.flatnonzero(self.procedure.amounts[scenario])
        rate, amount, known = rate[senders], self.procedure.amounts[scenario, senders], self._upper[scenario]
        target, solved = self.target[scenario, senders] if step else np.zeros_like(senders), False
        if step < len(NODES_PER_SITE):
            nodes = 1 + NODES_PER_SITE[step] * len(self.sites)
            if self.procedure.charges_once:
                bound, cost = self._violation_problem(rate, amount, load_penalty).search(nodes, known, target)
            else:
                bound, cost = assign(rate, amount, load_penalty, nodes, known, target)
        else:
            seconds = FIRST_SECONDS * 4.0 ** min(step - len(NODES_PER_SITE), 20)
            stage = run.stage(run.options.method, seconds).isolated(run.instance)  # the run's own gap may be closed
            bound, cost, solved = self._solve(stage, rate, amount, load_penalty, known, target)
        self._lower[scenario] = min(max(self._lower[scenario], bound), cost)
        self._steps[scenario] += 1
        if step:  # most designs get no further than their first step, and need no memory for flows
            self._upper[scenario], self.target[scenario, senders] = cost, target
            self._open[scenario] = not solved and self._lower[scenario] < cost * (1 - 1e-11)

    def _violation_problem(self, rate: Floats, amount: Floats, load_penalty: LoadPenalty) -> ViolationProblem:
        limits = self.procedure.limits[[MINIMUM, CAPACITY]][:, self.sites]
        return ViolationProblem(rate, amount, limits, self.procedure.penalties, load_penalty)

    def _cost_of(self, rate: Floats, amount: Floats, load_penalty: LoadPenalty, target: Ints) -> float:
        if self.procedure.charges_once:
            return self._violation_problem(rate, amount, load_penalty).cost_of(target)
        flow = np.zeros(rate.shape)
        flow[np.arange(len(target)), target] = amount
        return transportation_cost(rate, flow, load_penalty)

    def _solve(
        self, run: Run[Bulky], rate: Floats, amount: Floats, load_penalty: LoadPenalty, cost: float, target: Ints
    ) -> tuple[float, float, bool]:
        """A bound and the least cost found, as from `assign`; and whether the solver finished."""
        point, site = np.nonzero(np.isfinite(rate))
        minimum, capacity = self.procedure.limits[[MINIMUM, CAPACITY]][:, self.sites]
        penalties, once = self.procedure.penalties, self.procedure.charges_once
        flows = FlowProgram(point, site, amount[point], rate[point, site], minimum, capacity, penalties, once)
        bounds, costs, last = [-math.inf], [cost], np.zeros(0)

        def receive(vector: Floats) -> None:
            nonlocal last
            last = vector
            used, chosen = vector[: len(point)] > 0.5, np.zeros_like(target)
            chosen[point[used]] = site[used]
            if (found := self._cost_of(rate, amount, load_penalty, chosen)) < min(costs):
                costs.append(found)
                target[:] = chosen

        start = flows.vector(target[point] == site) if cost < math.inf else None
        job = job_for(run, flows.program(), gap=0.0, start=start, on_solution=receive, on_bound=bounds.append)
        while job.seconds and (outcome := run_solver(run.options.solver, job)) is not Termination.STOPPED:
            if outcome is Termination.INFEASIBLE:
                return math.inf, min(costs), True
            if min(costs) <= max(bounds) * (1 + COST_ROUNDING) or (rest := job.program.excluding(last)) is None:
                return max(bounds), min(costs), True
            # That optimum breaks a limit within the solver's tolerance. It has been priced, so solve again without it.
            job = replace(job, program=rest, seconds=run.seconds_left, strict=True, start=None)
        return max(bounds), min(costs), False
