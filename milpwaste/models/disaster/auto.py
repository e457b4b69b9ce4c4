"""`auto` for disaster: a search, and beside it ever stronger bounds. docs/bounds/disaster.md says why they hold."""

import math

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import LAGRANGIAN, LINEAR
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import RuleLevel
from milpwaste.models.disaster.bounds.proofs import solve_exactly, solve_relaxation
from milpwaste.models.disaster.search.method import DisasterSearch

RELAXATION_SHARE, FIXING_SHARE = 0.5, 0.3
"""The most of the time left for the linear relaxation, and for reduced-cost fixing."""
HEAD_START = 0.3
"""Seconds for the search before the solver, on a small instance."""
LAGRANGIAN_ITERATIONS = 300
"""Further ones, where the linear relaxation is too large to solve."""
SMALL_ROUTES = 15_000
"""Up to this many the solver closes the gap, and the relaxations would only delay it."""
MOST_ROUTES = 500_000
"""A larger model would use up the memory before the solver had a bound."""


def auto(run: Run[Disaster]) -> None:
    searching = run.stage("search")  # so that its plans are reported as found by the search
    searcher = _first_plan_and_bounds(searching)
    routes = sum(stage.rate.size for stage in searcher.graph.stages)
    is_small = routes <= SMALL_ROUTES
    if is_small:
        searcher.improve(searching.stage("search", HEAD_START), patience=1)
    with in_background(searching, lambda side: _keep_searching(side, searcher, is_small, run.options.threads)) as rest:
        proving = rest.stage("auto")
        if not is_small:
            _raise_bound(proving, searcher)
        if routes <= MOST_ROUTES and not proving.should_stop:
            solve_exactly(proving, searcher.graph, FIXING_SHARE * proving.seconds_left)
    if routes > MOST_ROUTES:  # there is no stronger bound to try, so the search gets the time that is left
        searcher.improve(searching, patience=math.inf)


def _first_plan_and_bounds(run: Run[Disaster]) -> DisasterSearch:
    searcher = DisasterSearch(run)
    run.prove(searcher.lagrangian.bound, LAGRANGIAN)
    searcher.find_first_plan(run)
    searcher.relax(run.stage("search", RELAXATION_SHARE * run.seconds_left))
    if searcher.root:
        run.prove(searcher.root.bound, LINEAR)
    return searcher


def _keep_searching(run: Run[Disaster], searcher: DisasterSearch, is_small: bool, threads: int) -> None:
    """With a thread of its own it never gives up. Otherwise it must leave time for the bounds."""
    if threads > 1:
        searcher.improve(run, patience=math.inf)
    elif not is_small:
        searcher.improve(run)


def _raise_bound(run: Run[Disaster], searcher: DisasterSearch) -> None:
    """By ever stricter relaxations, or by the Lagrangian alone if the linear relaxation was not solved."""
    if searcher.root is None:
        searcher.lagrangian.ascend(run, LAGRANGIAN_ITERATIONS)
        run.prove(searcher.lagrangian.bound, LAGRANGIAN)
        return
    for level in (RuleLevel.SPLIT, RuleLevel.STREAMS):
        if not run.should_stop:
            solve_relaxation(run, searcher.graph, searcher.root.prices, level, searcher.suggested_designs.append)
