"""`auto` for bulky waste with given scenarios. docs/bounds/bulky.md says why its bounds hold."""

import math
from functools import partial

import numpy as np

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND, SOLVER
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.network import Network
from milpwaste.models.bulky.bounds.optimum import best_design, best_targets, meets
from milpwaste.models.bulky.bounds.tree import Tree
from milpwaste.models.bulky.formulation import FORMULATION, build
from milpwaste.models.bulky.plans import design_of, plan_of
from milpwaste.models.bulky.search.search import offer_first_design, search
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

HEAD_START = 2.0
"""Seconds for the tree alone. It closes most instances in less."""
SMALL_MILP = 10_000
"""The most choices of an option for an amount with which the solver joins in."""
LEAST_STEPS = 200
"""The smaller the MILP, the sooner that is. Counting steps, not seconds, lets a quick solve repeat exactly."""
SEARCH_SECONDS, SOLVER_SECONDS = 0.5, 10.0
"""For the search that the solver starts from; and for the solver, if the tree has to wait for it."""
OFFER_SHARE = 0.1
"""Of the time, the most that goes into writing out and checking plans that may yet be beaten."""


def auto(run: Run[Bulky]) -> None:
    choices = int(np.count_nonzero(run.instance.amount, axis=(0, 1))[run.instance.option_procedure].sum())
    searching = run.stage("search")  # the name that its plans go by, as the solver's start
    prover, is_small = _Prover(searching), choices <= SMALL_MILP
    prover.advance(searching, HEAD_START, LEAST_STEPS + choices // 4 if is_small else math.inf)
    if not run.should_stop and not prover.tree.done:
        seconds = SOLVER_SECONDS if run.options.threads == 1 else math.inf
        task = partial(_search_and_solve, solver_seconds=seconds) if is_small else search
        with in_background(searching, task) as proving:
            prover.advance(proving)


def _search_and_solve(run: Run[Bulky], solver_seconds: float) -> None:
    """The tree's bound sees mean amounts that may be split. Where a few large ones decide, the solver's is better."""
    search(run.stage("search", SEARCH_SECONDS))
    if not run.should_stop:
        hand_over(run.stage(SOLVER, solver_seconds), FORMULATION, compile_model(build(run.instance)))


class _Prover:
    """Keeps a tree and a run abreast of each other."""

    def __init__(self, run: Run[Bulky]) -> None:
        self.tree = Tree(Network(run.instance))
        run.prove(self.tree.bound, BRANCH_AND_BOUND)
        if not run.should_stop:
            offer_first_design(run)
        self._offered_at, self._offer_seconds = run.watch.elapsed, 0.0
        self._tried_cost = math.inf

    def advance(self, run: Run[Bulky], seconds: float = math.inf, steps: float = math.inf) -> None:
        tree, until = self.tree, run.watch.elapsed + seconds
        stage = run.stage(run.options.method, run.seconds_left - 1.5 * self._offer_seconds)
        while steps > 0 and not (stage.should_stop or meets(tree, run.options.gap) or run.watch.elapsed > until):
            tree.step(stage)
            steps -= 1
            run.prove(tree.bound, BRANCH_AND_BOUND)
            if (best := run.state.best) and best.objective < min(tree.cost, self._tried_cost) * (1 - 1e-9):
                self._tried_cost = best.objective
                tree.try_out(stage, tree.network.by_site(design_of(run.instance, best.plan)))
            if OFFER_SHARE * (run.watch.elapsed - self._offered_at) > self._offer_seconds:
                self._offer(run)
        run.prove(tree.bound, BRANCH_AND_BOUND)
        self._offer(run)

    def _offer(self, run: Run[Bulky]) -> None:
        if self.tree.cost < run.best_cost * (1 - 1e-11):
            started = run.watch.elapsed
            run.offer(plan_of(run.instance, best_design(self.tree), best_targets(self.tree)))
            self._offered_at = run.watch.elapsed
            self._offer_seconds = self._offered_at - started
