"""`auto` for demolition. docs/bounds/demolition.md says why its bounds hold."""

import math
from dataclasses import replace
from functools import cached_property

from milpwaste.core.arrays import Flags
from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.options import INTERRUPTIBLE
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.follower import Follower
from milpwaste.models.demolition.bounds.flow_columns import lean_network
from milpwaste.models.demolition.bounds.relaxation import Relaxation, cheapest_paths
from milpwaste.models.demolition.bounds.single_level import SingleLevel
from milpwaste.models.demolition.bounds.tree import Tree
from milpwaste.models.demolition.formulation import build
from milpwaste.models.demolition.search.method import Search
from milpwaste.solvers import run_solver
from milpwaste.solvers.pyomo.compiled import compile_model

MOST_ROUTES = 10_000
"""With more, the solver would not find the single-level cost, and the search makes better use of its core."""
SINGLE_LEVEL_SHARE = 0.25
"""Of the time left, the most that goes into the single-level cost."""


def auto(run: Run[Demolition]) -> None:
    searching = run.stage("search")  # the name that its plans go by, as the solver's start
    network = lean_network(run.instance)
    run.prove(cheapest_paths(run.instance, network), ARITHMETIC)
    searcher, single_level = Search(searching), SingleLevel(run)
    fits_solver = sum(len(routes.pairs) for routes in network.routes.values()) <= MOST_ROUTES

    def assist(side: Run[Demolition]) -> None:
        searcher.finish(side)
        if fits_solver and run.options.solver in INTERRUPTIBLE and not side.should_stop:
            _solve_single_level(side, single_level, outlasts_proof=False)
        if run.options.threads > 1:
            searcher.finish(side, patience=math.inf)

    with in_background(searching, assist) as proving:
        if not proving.should_stop:
            Tree(proving, Relaxation(run.instance, network), Prices(proving)).grow()
    if fits_solver and run.state.best and not single_level.proven:
        _solve_single_level(run, single_level, outlasts_proof=True)
        single_level.conclude()


class Prices:
    """The tree's `Price`, by the follower's response."""

    def __init__(self, run: Run[Demolition]) -> None:
        self._run = run
        self._known: dict[bytes, float] = {}

    @cached_property
    def _follower(self) -> Follower:
        return Follower(self._run.instance)

    def __call__(self, design: Flags) -> float:
        run, key = self._run, design.tobytes()
        if not 1 <= design.sum() <= run.instance.max_centres:
            return math.inf
        if key not in self._known:
            response = self._follower.respond(design)
            if response.cost < run.best_cost:
                run.offer(self._follower.plan(response))
            self._known[key] = response.cost
        return self._known[key]


def _solve_single_level(run: Run[Demolition], single_level: SingleLevel, outlasts_proof: bool) -> None:
    """The paper's formulation, from the best plan. Its bounds hold for the leader too."""
    if run.seconds_left == 0:
        return
    run = run.stage("auto", SINGLE_LEVEL_SHARE * run.seconds_left)
    if (compiled := compile_model(build(run.instance))) is None:
        run.prove(run.best_cost, ARITHMETIC)
        return
    job = single_level.job(
        run, compiled, lambda _: None, lambda bound: run.prove(min(bound, run.best_cost), run.options.solver)
    )
    if outlasts_proof:
        job = replace(job, should_stop=lambda: run.seconds_left == 0)
    run_solver(run.options.solver, job)  # whether there is a plan at all is for the tree to say
