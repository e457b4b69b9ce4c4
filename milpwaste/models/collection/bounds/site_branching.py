"""Branching on the sites and their routes. It ends with a proof, or when the rest is better left to the MILP."""

import numpy as np

from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.short_ascent import Steps
from milpwaste.models.collection.bounds.tree import (
    CollectionNode,
    CollectionTree,
    has_whole_sites,
    split_by_route,
    split_by_site,
)
from milpwaste.models.collection.search.searcher import CollectionSearch

FEW_ROUTES = 1.5
"""With no more than this many routes left for each source, the MILP is quicker than more branching."""
AFTER_SITE_BRANCH, AFTER_ROUTE_BRANCH = Steps(0.05, 80), Steps(0.03, 100)
TRIAL_SHARE = 0.25
"""Of the tree's time, for making plans of sets of sites."""
SITE_SWEEPS = 300
PROMISING = 0.002
"""A set of sites whose first plan is within this share of the best gets a longer try."""


def branch_on_sites(run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
    """Branch on one site at a time; and where the relaxation is sure of its sites, on one route."""
    trials, weight, splits, next_check = _SiteTrials(searcher), np.sqrt(tree.problem.fixed_cost) + 1e-9, 0, 0
    while (node := tree.lowest) and not run.should_stop:
        if node.open_share is None:
            tree.ascend_lowest_briefly(AFTER_ROUTE_BRANCH if node.routes else AFTER_SITE_BRANCH)
            continue
        if trials.tries(run, tree, node):
            continue
        if splits == next_check:
            next_check = 4 * splits + 4
            if tree.remainder(FEW_ROUTES * len(tree.problem.amount)):
                return
        if not tree.split_lowest((has_whole_sites(node) and split_by_route(node)) or split_by_site(node, weight)):
            return
        splits += 1


class _SiteTrials:
    """Tries the sets of sites that the relaxation favours as plans, for a share of the time."""

    def __init__(self, searcher: CollectionSearch) -> None:
        self._searcher, self._tried, self._next = searcher, set[bytes](), 0.0

    def tries(self, run: Run[Collection], tree: CollectionTree, node: CollectionNode) -> bool:
        """A set that the relaxation is sure of need not wait for its turn."""
        started = run.watch.elapsed
        if started < self._next and not has_whole_sites(node):
            return False
        sites = tree.favoured_sites(node)
        if sites.tobytes() in self._tried:
            return False
        self._tried.add(sites.tobytes())
        if self._searcher.try_sites(run, sites, SITE_SWEEPS) < run.best_cost + PROMISING * abs(run.best_cost):
            self._searcher.try_sites(run, sites, SITE_SWEEPS * len(tree.problem.amount) // 40)
        self._next = max(self._next, started) + (run.watch.elapsed - started) / TRIAL_SHARE
        return True
