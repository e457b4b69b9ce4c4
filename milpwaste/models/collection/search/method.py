"""`search` for collection. heuristics/collection-search.md describes it."""

import numpy as np

from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import AT_ROOT
from milpwaste.models.collection.bounds.cluster_branching import cluster_size
from milpwaste.models.collection.bounds.cluster_lists import solve_lowest
from milpwaste.models.collection.bounds.column_generation import bound_without_cuts
from milpwaste.models.collection.bounds.tree import CollectionTree
from milpwaste.models.collection.search.searcher import CollectionSearch

TINY_CLUSTER = 2.5
"""Up to this many sources for each site, the plan is nearly a matching, on which annealing does poorly."""
CLUSTER_SHARE = 0.6
"""Of the time left: for the solver to choose among clusters instead."""
CLUSTERS_A_SOURCE = 20


def search(run: Run[Collection]) -> None:
    if not run.instance.amount.any():
        offer_empty_plan(run)
        return
    searcher = CollectionSearch(run)
    searcher.anneal_level(run)
    if run.instance.single_source and cluster_size(run) <= TINY_CLUSTER:
        _choose_among_clusters(run)
    searcher.finish(run)


def offer_empty_plan(run: Run[Collection]) -> None:
    """With no waste, the best plan opens only the sites that it must."""
    nothing = np.zeros(0, dtype=np.int64)
    run.offer(run.instance.plan(nothing, nothing))


def _choose_among_clusters(run: Run[Collection]) -> None:
    """Solve over the clusters with the lowest reduced costs. The run is isolated, as `search` reports no bound."""
    side = run.stage(run.options.method, CLUSTER_SHARE * run.seconds_left).isolated(run.instance)
    if run.state.best:
        side.offer(run.state.best.plan)
    tree = CollectionTree(side)
    tree.ascend_lowest(AT_ROOT, side)
    if (node := tree.lowest) and not side.should_stop:
        cluster_bound = bound_without_cuts(tree.relaxation(node), node.multipliers)
        solve_lowest(side, tree, cluster_bound, CLUSTERS_A_SOURCE * len(tree.problem.amount))
    if side.state.best:
        run.offer(side.state.best.plan)
