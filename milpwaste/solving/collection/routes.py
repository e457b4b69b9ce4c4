"""`search` and `auto` for collection. docs/bounds.md says why `auto`'s bounds hold."""

import numpy as np

from milpwaste.bounds.collection.ascent import THOROUGH
from milpwaste.bounds.collection.cutting import appraise
from milpwaste.bounds.collection.tree import Tree
from milpwaste.heuristics.collection.search import Search
from milpwaste.problems.collection import Collection
from milpwaste.runtime.beside import beside
from milpwaste.runtime.run import Run
from milpwaste.solving.collection.branching import branch_on_clusters, branch_on_sites, cluster_size
from milpwaste.solving.collection.partitioning import solve_region
from milpwaste.solving.collection.reduced import confirm, solve_remainder

SMALL_CLUSTER = 6.0
"""Up to this many sources a site, listing the clusters beats branching on the sites."""
TINY_CLUSTER = 2.5
"""Up to this many, the plan is nearly a matching: annealing does poorly, and a list of clusters well."""
ROUTES_A_SECOND, MOST_ROUTES = 2000, 1_000_000
"""A larger model would use up the time left, or the memory, before the solver had a bound."""
QUICK_ROUTES = 2000
"""An instance with up to this many routes is usually proven before a second thread could help."""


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
        run.prove(run.best_cost)
        return confirm(run)
    searcher = Search(searching)
    searcher.anneal_level(searching.stage("search", 0.1 * run.seconds_left))
    tree = Tree(searching)
    if run.instance.usable_routes().sum() <= QUICK_ROUTES and run.standing.best:
        _prove(run, tree, searcher)
    else:
        with beside(searching, searcher.finish) as proving:
            _prove(proving.stage(run.options.method), tree, Search(searching, stream=1))
    return confirm(run)


def _prove(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    searching = run.stage("search")
    tree.raise_lowest(THOROUGH, lambda: run.should_stop)
    if run.instance.single_source and cluster_size(run) <= SMALL_CLUSTER:
        branch_on_clusters(searching, tree, searcher)
    if not run.should_stop:
        branch_on_sites(searching.stage("search", 0.6 * run.seconds_left), tree, searcher)
    tree.publish()
    if run.should_stop:
        return
    if remainder := tree.remainder(min(max(ROUTES_A_SECOND * run.seconds_left, QUICK_ROUTES), MOST_ROUTES)):
        solve_remainder(run, remainder)
    else:
        searcher.polish(searching)


def _match(run: Run[Collection]) -> None:
    """Choose among the clusters that the Lagrangian rewards favour. Their bound is not the search's to report."""
    side = run.stage(run.options.method, 0.6 * run.seconds_left).aside(run.instance)
    if run.standing.best:
        side.offer(run.standing.best.plan)
    tree = Tree(side)
    tree.raise_lowest(THOROUGH, lambda: side.should_stop)
    if (node := tree.lowest) and not side.should_stop:
        appraisal = appraise(tree.network, node.region, node.reward, tree.work)
        solve_region(side, tree, tree.take(), appraisal, 20 * len(tree.network.amount))
    if side.standing.best:
        run.offer(side.standing.best.plan)


def _send_nothing(run: Run[Collection]) -> None:
    nothing = np.zeros(0, dtype=np.int64)
    run.offer(run.instance.plan(nothing, nothing))
