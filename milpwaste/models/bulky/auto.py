"""`auto` for bulky waste with given scenarios. docs/bounds/bulky.md says why its bounds hold."""

import math
from functools import partial

import numpy as np

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import SOLVER
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.prover import DesignProver
from milpwaste.models.bulky.formulation import FORMULATION, build
from milpwaste.models.bulky.search.method import offer_first_design, search
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

TREE_ALONE_SECONDS = 2.0
"""The tree closes most instances in less."""
SEARCH_SECONDS = 0.5
"""For the search that gives the solver its start."""
SOLVER_SECONDS = 10.0
"""For the solver, if there is one thread and the tree has to wait for it."""
OFFER_SHARE = 0.1
"""Of the time, the most that goes into writing out and checking plans that may yet be beaten."""
SMALL_MILP = 10_000
"""The solver joins in if the MILP has at most this many assignment variables."""
LEAST_STEPS = 200
"""Of the tree, before the solver joins in. Counting steps, not seconds, lets a quick solve repeat exactly."""


def auto(run: Run[Bulky]) -> None:
    """A greedy plan; then the tree alone; then the tree beside the search and, on a small MILP, the solver."""
    assignments = int(np.count_nonzero(run.instance.amount, axis=(0, 1))[run.instance.option_procedure].sum())
    is_small = assignments <= SMALL_MILP
    run = run.stage("search")  # the result names this stage as the source of the solver's start
    prover = DesignProver(run, OFFER_SHARE)
    if not run.should_stop:
        offer_first_design(run)
    prover.advance(run, TREE_ALONE_SECONDS, LEAST_STEPS + assignments // 4 if is_small else math.inf)
    if not run.should_stop and not prover.tree.done:
        solver_seconds = SOLVER_SECONDS if run.options.threads == 1 else math.inf
        task = partial(_search_and_solve, solver_seconds=solver_seconds) if is_small else search
        with in_background(run, task) as proving:
            prover.advance(proving)


def _search_and_solve(run: Run[Bulky], solver_seconds: float) -> None:
    """The tree's bound lets amounts be split. Where a few large ones decide the design, the solver's is better."""
    search(run.stage("search", SEARCH_SECONDS))
    if not run.should_stop:
        hand_over(run.stage(SOLVER, solver_seconds), FORMULATION, compile_model(build(run.instance)))
