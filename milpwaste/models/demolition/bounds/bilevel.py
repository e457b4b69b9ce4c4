"""Demolition's exact loop: solve the leader's relaxation, price its designs with the follower, cut them off."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.errors import InputError
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.follower import Follower, Response
from milpwaste.models.demolition.arrays.network import network_of
from milpwaste.models.demolition.bounds.single_level import SingleLevel
from milpwaste.models.demolition.formulation import FORMULATION, encode, haul_costs
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for, note_time_out, solve_program, translation_of
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.program import Program, Rows
from milpwaste.solvers.pyomo.compiled import Compiled


def solve_bilevel(run: Run[Demolition], compiled: Compiled | None) -> None:
    if compiled is None:
        run.prove(math.inf, ARITHMETIC)
    elif run.seconds_left > 0:
        _Loop(run, compiled).solve()


class _Loop:
    """Each design is either cut off, and costs at least `_floor`, or still in `_remaining`."""

    def __init__(self, run: Run[Demolition], compiled: Compiled) -> None:
        self._run, self._compiled = run, compiled
        self._designs = _Designs(run, compiled)
        self._remaining = compiled.program
        self._floor = math.inf
        self._met: dict[bytes, Flags] = {}

    def solve(self) -> None:
        run = self._run
        outcome = self._first_round()
        while outcome is Termination.SOLVED and self._met and not run.should_stop:
            self._cut_off_those_met()
            if not self._designs.has_choice:
                self._prove(math.inf)
            if run.should_stop or not self._designs.has_choice:
                return
            outcome = self._round(job_for(run, self._remaining, on_solution=self._meet, on_bound=self._prove))

    def _first_round(self) -> Termination:
        """The whole relaxation, which takes the warm start and gives the single-level cost."""
        single_level = SingleLevel(self._run)
        outcome = self._round(single_level.job(self._run, self._compiled, self._meet, self._prove))
        single_level.conclude()
        return outcome

    def _round(self, job: Job) -> Termination:
        outcome = run_solver(self._run.options.solver, job)
        if outcome is Termination.INFEASIBLE:
            self._prove(math.inf)
        note_time_out(self._run, outcome)
        return outcome

    def _meet(self, vector: Floats) -> None:
        design = self._designs.of(vector)
        self._met[design.tobytes()] = design
        self._designs.try_out(design)  # at once, as the deadline may end this round

    def _prove(self, bound_of_remaining: float) -> None:
        self._run.prove(min(self._run.best_cost, self._floor, bound_of_remaining), self._run.options.solver)

    def _cut_off_those_met(self) -> None:
        for design in self._met.values():
            self._floor = min(self._floor, self._designs.settle(design))
            self._remaining = self._designs.without(self._remaining, design)
        self._met = {}


class _Designs:
    """Designs as the compiled model has them. That may be the user's, whose constraints bind the leader alone."""

    def __init__(self, run: Run[Demolition], compiled: Compiled) -> None:
        self._run, self._compiled, self._follower = run, compiled, Follower(run.instance)
        self._network = network_of(run.instance)
        keys = [("open", centre) for centre in run.instance.centres.ids]
        self._free = np.array([key not in compiled.constants for key in keys])
        self._columns = [compiled.position.get(key, -1) for key in keys if key not in compiled.constants]
        if -1 in self._columns or not compiled.program.integer[self._columns].all():
            raise InputError("Each `open` variable must stay binary and in the model: the follower answers designs.")
        self.has_choice = bool(self._columns)
        self._tried: dict[bytes, tuple[Response, bool]] = {}

    def of(self, vector: Floats) -> Flags:
        opened = self._compiled.values(vector)["open"]
        return np.array([centre in opened for centre in self._run.instance.centres.ids])

    def without(self, program: Program, design: Flags) -> Program:
        """At least one centre must differ from the design."""
        row = np.zeros(len(program.cost))
        row[self._columns] = np.where(design[self._free], 1, -1)
        return _with_row(program, row, int(design[self._free].sum()) - 1)

    def try_out(self, design: Flags) -> tuple[Response, bool]:
        """Offer the follower's response if it may count. Also tells whether nothing is left to learn of the design."""
        if (key := design.tobytes()) not in self._tried:
            response = self._follower.respond(design)
            done = response.cost >= self._run.best_cost or self._counts(self._follower.plan(response))
            self._tried[key] = response, done
        return self._tried[key]

    def settle(self, design: Flags) -> float:
        """Offer the design's best plan, and return a cost that none of its plans is under."""
        response, done = self.try_out(design)
        return response.cost if done else max(response.cost, self._search_ties(response))

    def _counts(self, plan: Plan) -> bool:
        program, vector = self._compiled.program, self._compiled.vector(encode(self._run.instance, plan))
        if vector is None or program.broken_rows(vector).any() or program.broken_columns(vector).any():
            return False
        return self._run.offer(plan).feasible

    def _search_ties(self, response: Response) -> float:
        """The response breaks the user's model, but another that is as cheap for the follower may keep it."""
        run, compiled, network = self._run, self._compiled, self._network
        if run.seconds_left == 0:
            return -math.inf
        low, high = compiled.program.low.copy(), compiled.program.high.copy()
        low[self._columns] = high[self._columns] = response.design[self._free]
        fixed = haul_costs(network, list(compiled.constants)) @ np.array(list(compiled.constants.values()))
        budget = response.transport * (1 + SUM_ROUNDING) - float(fixed)
        ties = _with_row(replace(compiled.program, low=low, high=high), haul_costs(network, compiled.columns), budget)
        side = replace(run, options=replace(run.options, gap=0.0)).isolated(run.instance)
        solve_program(side, translation_of(run.instance, FORMULATION, compiled)._replace(program=ties))
        if side.state.best:
            run.offer(side.state.best.plan)
        return side.state.bound


def _with_row(program: Program, row: Floats, most: float) -> Program:
    return program.with_rows(Rows(csr_array(row[None, :]), np.array([-np.inf]), np.array([most])))
