"""`search` and `auto` for disaster. docs/bounds/disaster.md says why `auto`'s bounds hold."""

import math

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import LAGRANGIAN, LINEAR
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import Level
from milpwaste.models.disaster.bounds.proofs import solve_exactly, solve_relaxation
from milpwaste.models.disaster.bounds.tolls import raised
from milpwaste.models.disaster.search.search import FRUITLESS_ROUNDS, Search

SMALL_ROUTES = 15_000
"""Up to this many the solver closes the gap, and the relaxations would only delay it."""
MOST_ROUTES = 500_000
"""A larger model would use up the memory before the solver had a bound."""
HEAD_START = 0.3
"""Seconds for the search before the solver, on a small instance."""
TOLL_STEPS = 300


def search(run: Run[Disaster]) -> None:
    searcher = Search(run)
    searcher.start(run)
    searcher.relax(run.stage(run.options.method, 0.5 * run.seconds_left))
    searcher.finish(run)


def auto(run: Run[Disaster]) -> None:
    searching = run.stage("search")  # the name that its plans go by, as the solver's start
    searcher = Search(searching)
    run.prove(searcher.tolls.bound, LAGRANGIAN)
    searcher.start(searching)
    searcher.relax(searching.stage("search", 0.5 * run.seconds_left))
    if searcher.root:
        run.prove(searcher.root.bound, LINEAR)
    routes = sum(stage.rate.size for stage in searcher.graph.stages)
    is_small, is_alone = routes <= SMALL_ROUTES, run.options.threads == 1
    if is_small:
        searcher.finish(searching.stage("search", HEAD_START), patience=1)

    def go_on(side: Run[Disaster]) -> None:
        if not (is_small and is_alone):
            searcher.finish(side, FRUITLESS_ROUNDS if is_alone else math.inf)

    with in_background(searching, go_on) as side:
        proving = side.stage("auto")
        if not is_small:
            _climb(proving, searcher)
        if routes <= MOST_ROUTES and not proving.should_stop:
            solve_exactly(proving, searcher.graph)
    if routes > MOST_ROUTES:  # no stronger bound is to be had, so the search gets the time that is left
        searcher.finish(searching, math.inf)


def _climb(run: Run[Disaster], searcher: Search) -> None:
    """Through ever stricter relaxations."""
    if searcher.root is None:
        run.prove(raised(searcher.graph, searcher.tolls, TOLL_STEPS, lambda: run.should_stop).bound, LAGRANGIAN)
        return
    for level in (Level.SPLIT, Level.STREAMS):
        if not run.should_stop:
            solve_relaxation(run, searcher.graph, searcher.root.prices, level, searcher.hints.append)
