"""`auto` for collection. docs/bounds/collection.md says why its bounds hold."""

import math
import threading
from dataclasses import replace

from milpwaste.core.result import OPTIMAL_GAP_PERCENT
from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.options import INTERRUPTIBLE
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import AT_ROOT
from milpwaste.models.collection.bounds.cluster_branching import ClusterBranching, suits_clusters
from milpwaste.models.collection.bounds.reduced_model import solve_remainder
from milpwaste.models.collection.bounds.site_branching import branch_on_sites
from milpwaste.models.collection.bounds.tree import CollectionTree
from milpwaste.models.collection.search.method import offer_empty_plan
from milpwaste.models.collection.search.searcher import CollectionSearch

# The time that each step gets. A share is of the time that is left when the step begins.
FIRST_PLAN_SHARE = 0.1
SITE_BRANCHING_SHARE = 0.6
HEAD_START_SECONDS = 0.3
"""For the tree alone, on a small instance. It closes most of them in less."""
SOLVER_TURN_SECONDS, SOLVER_TURN_SHARE = 2.5, 0.3
"""The solver's first turn is the shorter of these, where it cannot run beside the tree."""

SMALL_ROUTES = 10_000
"""Up to this many routes the solver may be quicker than the tree, as it is where minimum loads bind. So both try."""
MANY_SOURCES = 120
"""From this many on, dives pack full sites better than the solver does, however few the routes."""
ROUTES_A_SECOND, MOST_ROUTES = 2000, 1_000_000
"""A larger model would use up the time left, or the memory, before the solver had a bound."""
LAST_UNITS, LAST_UNITS_SECONDS = 5, 3.0
"""A gap between whole costs that is worth closing though the plan counts as optimal, and the least time for that."""


def auto(run: Run[Collection]) -> None:
    searching = run.stage("search")  # a result names the stage that found its plan, and the solver's start
    if not run.instance.amount.any():
        offer_empty_plan(searching)
        run.prove(run.best_cost, ARITHMETIC)
        return
    searcher = CollectionSearch(searching)
    searcher.anneal_level(run.stage("search", FIRST_PLAN_SHARE * run.seconds_left))
    tree = CollectionTree(searching)
    if run.instance.usable_routes().sum() > SMALL_ROUTES:
        _solve_large(searching, tree, searcher)
    else:
        _solve_small(run, tree, searcher)
    is_optimal = run.options.gap <= OPTIMAL_GAP_PERCENT and run.state.meets(run.options.gap)
    if is_optimal and tree.has_whole_costs and 0 < run.best_cost - run.state.bound <= LAST_UNITS:
        _close_last_units(searching, tree, searcher)


def _close_last_units(run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    """Whole costs get compared digit by digit, so the exact optimum is worth as much time again."""
    exact = replace(run, options=replace(run.options, gap=0.0))
    _solve_large(exact.stage("search", max(run.watch.elapsed, LAST_UNITS_SECONDS)), tree, searcher)
    run.shared.update(solver_timed_out=False)  # only the extra time is over


def _solve_large(searching: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    """The search goes on in the background, while the tree and then the solver raise the bound."""
    with in_background(searching, lambda side: searcher.finish(side, lambda: tree.latest)) as proving:
        second_searcher = CollectionSearch(searching, stream=1)
        _branch(proving, tree, second_searcher)
        _solve_what_remains(proving.stage("auto"), tree, second_searcher)


def _solve_small(run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    """The tree starts alone. If it does not finish at once, the dives or the solver join in."""
    head_start = run.stage("search", HEAD_START_SECONDS)
    searcher.anneal_level(head_start)
    _branch(head_start, tree, searcher)
    if run.should_stop:
        return
    if len(run.instance.amount) >= MANY_SOURCES and searcher.suits_dives(run):
        _solve_large(run.stage("search"), tree, searcher)
    elif run.options.threads > 1 and run.options.solver in INTERRUPTIBLE:
        _branch_beside_solver(run, tree, searcher)
    else:
        _take_turns(run, tree, searcher)


def _branch_beside_solver(run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    """If the tree rules out half of the solver's routes, the solver starts again on the rest, once."""
    remainder = tree.remainder(math.inf)
    assert remainder
    routes_halved = threading.Event()
    # HiGHS cannot be stopped within its heuristics, and would go on for seconds after a proof by the clusters.
    heuristics = not (run.state.best and suits_clusters(run))

    def branch_then_search(side: Run[Collection]) -> None:
        _branch(side, tree, searcher)
        if not side.should_stop and tree.remainder(remainder.routes.sum() / 2):
            routes_halved.set()
        searcher.finish(side)

    with in_background(run.stage("search"), branch_then_search) as proving:
        solve_remainder(replace(proving.stage("auto"), halt=routes_halved), remainder, heuristics)
        if not run.should_stop and routes_halved.is_set() and (smaller := tree.remainder(math.inf)):
            solve_remainder(proving.stage("auto"), smaller, heuristics)


def _take_turns(run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    """The solver has a short turn first, so that a proof that is easy for it need not wait for the tree."""
    turn = run.stage("auto", min(SOLVER_TURN_SECONDS, SOLVER_TURN_SHARE * run.seconds_left))
    _solve_what_remains(turn, tree, searcher)
    run.shared.update(solver_timed_out=False)  # only its turn is over
    if not run.should_stop:
        _branch(run.stage("search"), tree, searcher)
        _solve_what_remains(run, tree, searcher)


def _branch(run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    if (node := tree.lowest) and node.open_share is None:
        tree.ascend_lowest(AT_ROOT, run)
    if suits_clusters(run):
        ClusterBranching(run, tree, searcher).close_gap()
    branch_on_sites(run.stage("search", SITE_BRANCHING_SHARE * run.seconds_left), tree, searcher)
    tree.prove()


def _solve_what_remains(run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    """Give the solver the routes that the tree has not ruled out. If they are too many, go on branching."""
    if run.should_stop:
        return
    if remainder := tree.remainder(min(max(ROUTES_A_SECOND * run.seconds_left, SMALL_ROUTES), MOST_ROUTES)):
        solve_remainder(run, remainder)
    else:
        branch_on_sites(run.stage("search"), tree, searcher)
        searcher.polish(run.stage("search"))
