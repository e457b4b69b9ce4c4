"""The `milp` method: solve the leader's relaxation, price its designs by the follower, exclude them, and repeat."""

import math
from dataclasses import replace

import numpy as np

from milpwaste.algorithms.kernel_cache import is_refusing_to_compile
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.errors import InputError
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.follower import Follower, FollowerResponse
from milpwaste.models.demolition.arrays.network import network_of
from milpwaste.models.demolition.bounds.linear_follower import respond_linearly, with_row
from milpwaste.models.demolition.bounds.single_level import SingleLevel
from milpwaste.models.demolition.formulation import FORMULATION, haul_costs
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for, note_time_out, solve_program, translation_of
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.program import Program
from milpwaste.solvers.pyomo.compiled import Compiled


def solve_bilevel(run: Run[Demolition], compiled: Compiled | None) -> None:
    if compiled is None:
        run.prove(math.inf, ARITHMETIC)
    elif run.seconds_left > 0:
        _BilevelLoop(run, compiled).solve()


class _BilevelLoop:
    """Each design is either excluded, and costs at least `_least_excluded`, or is still allowed by `_remaining`."""

    def __init__(self, run: Run[Demolition], compiled: Compiled) -> None:
        self._run, self._compiled = run, compiled
        self._designs = (_LinearDesigns if is_refusing_to_compile() else _CompiledDesigns)(run, compiled)
        self._remaining = compiled.program
        self._least_excluded = math.inf
        self._found: dict[bytes, Flags] = {}

    def solve(self) -> None:
        run = self._run
        outcome = self._first_round()
        while outcome is Termination.SOLVED and self._found and not run.should_stop:
            self._exclude_found()
            if not self._designs.has_choice:
                self._prove(math.inf)
            if run.should_stop or not self._designs.has_choice:
                return
            outcome = self._round(job_for(run, self._remaining, on_solution=self._note_solution, on_bound=self._prove))

    def _first_round(self) -> Termination:
        """The whole relaxation, which takes the warm start and gives the single-level cost."""
        single_level = SingleLevel(self._run)
        outcome = self._round(single_level.job(self._run, self._compiled, self._note_solution, self._prove))
        single_level.conclude()
        return outcome

    def _round(self, job: Job) -> Termination:
        outcome = run_solver(self._run.options.solver, job)
        if outcome is Termination.INFEASIBLE:
            self._prove(math.inf)
        note_time_out(self._run, outcome)
        return outcome

    def _note_solution(self, vector: Floats) -> None:
        design = self._designs.design_in(vector)
        self._found[design.tobytes()] = design
        self._designs.offer(design)  # at once, as the deadline may end this round

    def _prove(self, bound_of_remaining: float) -> None:
        self._run.prove(min(self._run.best_cost, self._least_excluded, bound_of_remaining), self._run.options.solver)

    def _exclude_found(self) -> None:
        for design in self._found.values():
            self._least_excluded = min(self._least_excluded, self._designs.solve_fully(design))
            self._remaining = self._designs.without(self._remaining, design)
        self._found = {}


class _CompiledDesigns:
    """Designs as the compiled model has them. That may be the user's, whose constraints bind the leader alone."""

    def __init__(self, run: Run[Demolition], compiled: Compiled) -> None:
        self._run, self._compiled, self._follower = run, compiled, Follower(run.instance)
        self._network = network_of(run.instance)
        keys = [("open", centre) for centre in run.instance.centres.ids]
        self._free = np.array([key not in compiled.constants for key in keys])
        self._columns = [compiled.position.get(key, -1) for key in keys if key not in compiled.constants]
        if -1 in self._columns or not compiled.program.integer[self._columns].all():
            raise InputError("Each `open` variable must stay binary and in the model: a centre is open or closed.")
        self.has_choice = bool(self._columns)
        self._responses: dict[bytes, tuple[FollowerResponse, bool]] = {}

    def design_in(self, vector: Floats) -> Flags:
        opened = self._compiled.values(vector)["open"]
        return np.array([centre in opened for centre in self._run.instance.centres.ids])

    def _at(self, design: Flags) -> Program:
        program = self._compiled.program
        low, high = program.low.copy(), program.high.copy()
        low[self._columns] = high[self._columns] = design[self._free]
        return replace(program, low=low, high=high)

    def without(self, program: Program, design: Flags) -> Program:
        """Adds a no-good cut: at least one centre must differ from the design."""
        row = np.zeros(len(program.cost))
        row[self._columns] = np.where(design[self._free], 1, -1)
        return with_row(program, row, int(design[self._free].sum()) - 1)

    def offer(self, design: Flags) -> None:
        self._offer_response(design)

    def _offer_response(self, design: Flags) -> tuple[FollowerResponse, bool]:
        """Offer the response if the model allows it. Also tells whether its ties need no search."""
        if (key := design.tobytes()) not in self._responses:
            response = self._follower.respond(design)
            if self._run.has_own_objective:  # the follower's ties went by the cost, and now another may be better
                done = response.cost == math.inf
                if not done:
                    self._run.offer(self._follower.plan(response))
            else:
                done = response.cost >= self._run.best_cost or self._run.offer(self._follower.plan(response)).feasible
            self._responses[key] = response, done
        return self._responses[key]

    def solve_fully(self, design: Flags) -> float:
        """Offer the design's best plan, and return a lower bound on all its plans."""
        response, done = self._offer_response(design)
        if done:
            return response.cost
        return max(-math.inf if self._run.has_own_objective else response.cost, self._search_ties(response))

    def _search_ties(self, response: FollowerResponse) -> float:
        """The response breaks the user's model, but another that is as cheap for the follower may keep it."""
        run, compiled, network = self._run, self._compiled, self._network
        if run.seconds_left == 0:
            return -math.inf
        fixed = haul_costs(network, list(compiled.constants)) @ np.array(list(compiled.constants.values()))
        budget = response.transport * (1 + SUM_ROUNDING) - float(fixed)
        ties = with_row(self._at(response.design), haul_costs(network, compiled.columns), budget)
        tie_run = replace(run, options=replace(run.options, gap=0.0)).isolated(run.instance)
        tie_run = replace(tie_run, judge=run.judge)
        translation = translation_of(run.instance, FORMULATION, compiled)
        solve_program(tie_run, translation._replace(program=ties))
        if best := tie_run.state.best:
            run.offer(best.plan, translation.columns_of(best))
        return tie_run.state.bound


class _LinearDesigns(_CompiledDesigns):
    """For a first solve, while the follower's kernels are not compiled. The model is then our own."""

    def offer(self, design: Flags) -> None:
        """It waits for the end of the round: one solve of HiGHS must not run inside another."""

    def solve_fully(self, design: Flags) -> float:
        run, compiled = self._run, self._compiled
        cost, values = respond_linearly(self._at(design), haul_costs(self._network, compiled.columns), run.seconds_left)
        if values is not None and cost < run.best_cost:
            run.offer(translation_of(run.instance, FORMULATION, compiled).plan(values))
        return cost
