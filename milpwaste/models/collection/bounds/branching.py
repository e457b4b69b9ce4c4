"""Two ways down the tree. Each ends when the gap is closed, or when the rest is better left to the MILP."""

import numpy as np

from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import BRISK, SETTLING
from milpwaste.models.collection.bounds.cluster_bounds import cut_region, solve_region
from milpwaste.models.collection.bounds.column_generation import Appraisal
from milpwaste.models.collection.bounds.tree import Node, Tree, split_by_count, split_by_site
from milpwaste.models.collection.search.searcher import Search

FIRST_LIST, LONGEST_LIST = 2500, 700_000
FIRST_SECONDS = 15.0
"""For the solver on one list. It doubles each time that it is not enough."""
FEW_ROUTES = 1.5
"""By source: so few are left that the MILP is quicker than more branching."""
SITE_SWEEPS = 300
PROMISING = 0.002
"""A set of sites whose first plan is within this share of the best gets a longer try."""


def cluster_size(run: Run[Collection]) -> float:
    """Sources a site, in the best plan; or at the least number of sites, if there is none."""
    instance, best = run.instance, run.state.best
    sites = len(best.plan.openings) if best else instance.amount.sum() / max(instance.sites.capacity.max(), 1e-300)
    return float(np.count_nonzero(instance.amount) / max(sites, 1))


def branch_on_clusters(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    """Part the regions by the number of sites, and solve the lowest over ever longer lists of clusters."""
    lengths: dict[Node, int] = {}
    appraisals: dict[Node, Appraisal] = {}
    seconds = FIRST_SECONDS
    while (node := tree.lowest) and not run.should_stop:
        if node.openness is None:
            tree.raise_lowest(SETTLING, lambda: run.should_stop)
        elif tree.split_lowest(split_by_count(node)):
            continue
        elif node not in appraisals:
            appraisals[node], lengths[node] = cut_region(run, tree, tree.take()), FIRST_LIST
            tree.add(node)
        elif lengths[node] > LONGEST_LIST:
            return
        else:
            before = node.bound
            if solve_region(run.stage("search", seconds), tree, tree.take(), appraisals[node], lengths[node]):
                lengths[node] *= 3 if node.bound > before else 30  # too many clusters tie, or are too large to list
            else:  # a proof is far off, so better plans may close the gap faster
                searcher.polish(run.stage("search", seconds))
                seconds *= 2
            tree.add(node)


def branch_on_sites(run: Run[Collection], tree: Tree, searcher: Search) -> None:
    """Part the regions site by site, and try each set of sites that the relaxation favours as a plan."""
    tried: set[bytes] = set()
    weight, splits, next_look = np.sqrt(tree.network.fixed_cost) + 1e-9, 0, 0
    while (node := tree.lowest) and not run.should_stop:
        if node.openness is None:
            tree.raise_lowest(BRISK, lambda: run.should_stop)
            continue
        sites = tree.favoured_sites(node)
        if sites.tobytes() not in tried:
            tried.add(sites.tobytes())
            if searcher.try_sites(run, sites, SITE_SWEEPS) < run.best_cost + PROMISING * abs(run.best_cost):
                searcher.try_sites(run, sites, SITE_SWEEPS * len(tree.network.amount) // 40)
            continue
        if splits == next_look:
            next_look = 4 * splits + 4
            if tree.remainder(FEW_ROUTES * len(tree.network.amount)):
                return
        if not tree.split_lowest(split_by_site(node, weight)):
            return
        splits += 1
