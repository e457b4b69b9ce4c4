"""`search` and `auto` for collection. docs/bounds/collection.md says why `auto`'s bounds hold."""

import math
import threading
from dataclasses import replace

import numpy as np

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.options import INTERRUPTIBLE
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import THOROUGH
from milpwaste.models.collection.bounds.branching import branch_on_clusters, branch_on_sites, cluster_size
from milpwaste.models.collection.bounds.cluster_bounds import solve_region
from milpwaste.models.collection.bounds.column_generation import appraise
from milpwaste.models.collection.bounds.reduced_model import solve_remainder
from milpwaste.models.collection.bounds.tree import Tree
from milpwaste.models.collection.search.searcher import Search

SMALL_CLUSTER = 6.0
"""Up to this many sources a site, listing the clusters beats branching on the sites."""
TINY_CLUSTER = 2.5
"""Up to this many, the plan is nearly a matching: annealing does poorly, and a list of clusters well."""
ROUTES_A_SECOND, MOST_ROUTES = 2000, 1_000_000
"""A larger model would use up the time left, or the memory, before the solver had a bound."""
SMALL_ROUTES = 10_000
"""Up to this many routes the solver may well beat the tree, as it does where minimum loads bind. So they race."""
HEAD_START = 0.3
"""Seconds for the tree alone. It closes most small instances in less."""
SOLVER_TURN = 2.5
"""Seconds for the solver after that, where the two cannot run side by side."""


def search(run: Run[Collection]) -> None:
    if not run.instance.amount.any():
        return _send_nothing(run)
    searcher = Search(run)
    searcher.anneal_level(run)
    if run.instance.single_source and cluster_size(run) <= TINY_CLUSTER:
        _match(run)
    return searcher.finish(run)


def auto(run: Run[Collection]) -> None:
    searching = run.stage("search")  # the name that its plans go by, as the solver's start
    if not run.instance.amount.any():
        _send_nothing(searching)
        run.prove(run.best_cost, ARITHMETIC)
        return
    searcher = Search(searching)
    searcher.anneal_level(searching.stage("search", 0.1 * run.seconds_left))
    tree = Tree(searching)
    if run.instance.usable_routes().sum() > SMALL_ROUTES:
        with in_background(searching, searcher.finish) as proving:
            second = Search(searching, stream=1)
            _branch(proving, tree, second)
            _conclude(proving.stage("auto"), tree, second)
    else:
        _race(run, tree, searcher)


def _race(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    """The tree starts alone. If it does not finish at once, the solver joins in."""
    head_start = run.stage("search", HEAD_START)
    searcher.anneal_level(head_start)
    _branch(head_start, tree, searcher)
    if run.should_stop:
        return
    if run.options.threads == 1 or run.options.solver not in INTERRUPTIBLE:
        _take_turns(run, tree, searcher)
    else:
        _branch_beside_solver(run, tree, searcher)


def _take_turns(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    """What the solver can prove at once must not wait until the tree gives up."""
    _conclude(run.stage("auto", min(SOLVER_TURN, 0.3 * run.seconds_left)), tree, searcher)
    run.shared.update(solver_timed_out=False)  # only its turn is over
    if not run.should_stop:
        _branch(run.stage("search"), tree, searcher)
        _conclude(run, tree, searcher)


def _branch_beside_solver(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    """The solver starts again, once, if the tree rules out half of its routes meanwhile."""
    remainder = tree.remainder(math.inf)
    assert remainder
    outgrown = threading.Event()

    def branch(side: Run[Collection]) -> None:
        _branch(side, tree, searcher)
        if not side.should_stop and tree.remainder(remainder.routes.sum() / 2):
            outgrown.set()
        searcher.finish(side)

    with in_background(run.stage("search"), branch) as proving:
        solve_remainder(replace(proving.stage("auto"), halt=outgrown), remainder)
        if not run.should_stop and outgrown.is_set() and (smaller := tree.remainder(math.inf)):
            solve_remainder(proving.stage("auto"), smaller)


def _conclude(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    if run.should_stop:
        return
    if remainder := tree.remainder(min(max(ROUTES_A_SECOND * run.seconds_left, SMALL_ROUTES), MOST_ROUTES)):
        solve_remainder(run, remainder)
    else:
        branch_on_sites(run.stage("search"), tree, searcher)
        searcher.polish(run.stage("search"))


def _branch(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    if (node := tree.lowest) and node.openness is None:
        tree.raise_lowest(THOROUGH, lambda: run.should_stop)
    if run.instance.single_source and cluster_size(run) <= SMALL_CLUSTER:
        branch_on_clusters(run, tree, searcher)
    branch_on_sites(run.stage("search", 0.6 * run.seconds_left), tree, searcher)
    tree.publish()


def _match(run: Run[Collection]) -> None:
    """Choose among the clusters that the Lagrangian rewards favour. Their bound is not the search's to report."""
    side = run.stage(run.options.method, 0.6 * run.seconds_left).isolated(run.instance)
    if run.state.best:
        side.offer(run.state.best.plan)
    tree = Tree(side)
    tree.raise_lowest(THOROUGH, lambda: side.should_stop)
    if (node := tree.lowest) and not side.should_stop:
        appraisal = appraise(tree.network, node.region, node.reward, tree.work)
        solve_region(side, tree, tree.take(), appraisal, 20 * len(tree.network.amount))
    if side.state.best:
        run.offer(side.state.best.plan)


def _send_nothing(run: Run[Collection]) -> None:
    nothing = np.zeros(0, dtype=np.int64)
    run.offer(run.instance.plan(nothing, nothing))
