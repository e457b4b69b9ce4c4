"""Where sites have few sources: branch on their number, add cuts, dive, and solve over lists of clusters."""

from collections import defaultdict

import numpy as np

from milpwaste.algorithms.cooling import repeat_while_improving
from milpwaste.core.arrays import Floats
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import AFTER_COUNT_BRANCH, AT_ROOT
from milpwaste.models.collection.bounds.cluster_lists import solve_lowest
from milpwaste.models.collection.bounds.column_generation import ClusterMaster, new_master
from milpwaste.models.collection.bounds.relaxation import CLOSED, FREE, OPEN
from milpwaste.models.collection.bounds.site_branching import branch_on_sites
from milpwaste.models.collection.bounds.tree import IN_DOUBT, CollectionNode, CollectionTree, split_by_count
from milpwaste.models.collection.search.master_dive import dive_on_master
from milpwaste.models.collection.search.searcher import CollectionSearch

SMALL_CLUSTER = 7.5
"""Up to this many sources for each site, working with the clusters beats branching on the sites."""
SMALL_MEDIAN_CLUSTER = 14.0
"""The same for a capacitated p-median problem. A free site is easily replaced, so a branch on it gains little."""
DIVE_PATIENCE = 2
"""Dives in a row without a new best plan, at one node."""
FIRST_LIST, LONGEST_LIST = 2500, 700_000
"""Clusters that the solver may choose from."""
FIRST_SECONDS = 15.0
"""For the solver on one list. It doubles each time that it is not enough."""
MANY_FRACTIONAL, WIDE_GAP, SEARCH_SECONDS = 300, 0.001, 60.0
"""With so many fractional clusters and such a gap, a proof is far off. The search then has a turn before the solver."""
SITE_TRIAL_SHARE = 0.12
"""Of the time left."""


def cluster_size(run: Run[Collection]) -> float:
    """Sources for each site in the best plan. With no plan yet, it assumes as few sites as could hold the waste."""
    instance, best = run.instance, run.state.best
    sites = len(best.plan.openings) if best else instance.amount.sum() / max(instance.sites.capacity.max(), 1e-300)
    return float(np.count_nonzero(instance.amount) / max(sites, 1))


def suits_clusters(run: Run[Collection]) -> bool:
    instance, sites = run.instance, run.instance.sites
    is_p_median = not sites.fixed_cost.any() and (sites.capacity < instance.amount.sum()).any()
    return instance.single_source and cluster_size(run) <= (SMALL_MEDIAN_CLUSTER if is_p_median else SMALL_CLUSTER)


class ClusterBranching:
    """Each step works on the tree's lowest node."""

    def __init__(self, run: Run[Collection], tree: CollectionTree, searcher: CollectionSearch) -> None:
        self._run, self._tree, self._searcher, self._rng = run, tree, searcher, run.rng()
        self._masters: dict[CollectionNode, ClusterMaster] = {}
        self._dived: set[CollectionNode] = set()
        self._lengths: dict[CollectionNode, int] = defaultdict(lambda: FIRST_LIST)
        self._solver_seconds, self._has_searched, self._first_bound = FIRST_SECONDS, False, run.state.bound

    def close_gap(self) -> None:
        """It gives up if the lists grow too long."""
        run, tree = self._run, self._tree
        while (node := tree.lowest) and not run.should_stop and self._lengths[node] <= LONGEST_LIST:
            if (master := self._masters.get(node)) is None:
                self._prepare(node)
            elif not master.has_stalled(tree.cutoff):
                self._add_cuts(master)
            elif tree.split_lowest(children := split_by_count(node, master.open_share)):
                self._masters |= {child: master.within(child.region) for child in children}
            elif node not in self._dived:
                self._dive(node, master)
            elif not self._has_searched and self._is_far_from_proof(master):
                self._try_site_branching()
                self._search(SEARCH_SECONDS, master.open_share)
            else:
                self._solve_list(node, master)

    def _prepare(self, node: CollectionNode) -> None:
        if node.open_share is None:
            self._tree.ascend_lowest(AFTER_COUNT_BRANCH, self._run)
        elif not self._tree.split_lowest(split_by_count(node, node.open_share)):
            self._masters[node] = new_master(self._tree.relaxation(node), node.multipliers)

    def _add_cuts(self, master: ClusterMaster) -> None:
        with self._tree.working_on_lowest() as node:
            master.advance(self._rng)
            node.bound = max(node.bound, master.best.bound)
        share, status = master.open_share, node.region.status
        favoured = np.where(share < IN_DOUBT, CLOSED, np.where(share > 1 - IN_DOUBT, OPEN, FREE))
        self._tree.latest = node.child(node.region._replace(status=np.where(status == FREE, favoured, status)))

    def _dive(self, node: CollectionNode, master: ClusterMaster) -> None:
        """With more fractional clusters than sources, the sites are so full that a dive's last sources seldom fit."""
        if master.fractional <= len(node.multipliers):
            repeat_while_improving(self._run, lambda _: dive_on_master(self._run, master, self._rng), DIVE_PATIENCE)
        self._dived.add(node)

    def _is_far_from_proof(self, master: ClusterMaster) -> bool:
        return master.fractional > MANY_FRACTIONAL and master.best.bound < (1 - WIDE_GAP) * self._tree.cutoff

    def _try_site_branching(self) -> None:
        """If the cuts left most of the gap, it may lie in the choice of sites. A second tree goes on if it leads."""
        run, with_cuts = self._run, self._run.state.bound
        if with_cuts - self._first_bound < run.best_cost - with_cuts:
            tree, trial = CollectionTree(run), run.stage("search", SITE_TRIAL_SHARE * run.seconds_left)
            tree.ascend_lowest(AT_ROOT, trial)
            branch_on_sites(trial, tree, self._searcher)
            if run.state.bound > with_cuts:
                branch_on_sites(run, tree, self._searcher)

    def _search(self, seconds: float, open_share: Floats | None = None) -> None:
        self._searcher.improve(self._run.stage("search", seconds), lambda: self._tree.latest, open_share)
        self._has_searched = True

    def _solve_list(self, node: CollectionNode, master: ClusterMaster) -> None:
        before, turn = node.bound, self._run.stage("search", self._solver_seconds)
        if solve_lowest(turn, self._tree, master.best, self._lengths[node]):
            self._lengths[node] *= 3 if node.bound > before else 30  # too many clusters tie, or are too large to list
        else:  # better plans may close the gap faster
            self._search(self._solver_seconds)
            self._solver_seconds *= 2
