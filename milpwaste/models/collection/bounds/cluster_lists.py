"""Solving the lowest node over a list of its cheapest clusters."""

import math
from typing import Any

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import SOLVER
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.clusters import Clusters, clusters_of
from milpwaste.models.collection.bounds.column_generation import ClusterBound
from milpwaste.models.collection.bounds.pricing import cheapest_clusters
from milpwaste.models.collection.bounds.relaxation import OPEN, SiteRegion
from milpwaste.models.collection.bounds.set_partitioning import merged, partition
from milpwaste.models.collection.bounds.tree import CollectionNode, CollectionTree
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for, start_reporter
from milpwaste.solvers.interface import Termination


def solve_lowest(run: Run[Collection], tree: CollectionTree, known: ClusterBound, most: int) -> bool:
    """Solve the lowest node over its `most` cheapest clusters, and offer the plans. False if time ran out."""
    with tree.working_on_lowest() as node:
        return _solve(run, tree, node, known, most)


def _solve(run: Run[Collection], tree: CollectionTree, node: CollectionNode, known: ClusterBound, most: int) -> bool:
    _, duals, site_value = known
    clusters, threshold = cheapest_clusters(
        tree.relaxation(node), duals, site_value, tree.cutoff, most, lambda: run.should_stop
    )
    fields: dict[str, Any] = {}
    before = run.state
    if not node.routes and (start := _best_clusters(run.instance, before.best, node.region)) is not None:
        clusters, places = merged(clusters, start)
        fields = {
            "start": 1.0 * np.isin(np.arange(len(clusters.site)), places),
            "on_start": start_reporter(run, before),
        }

    def on_bound(bound: float) -> None:
        tree.raise_bound(node, min(bound, threshold))  # a plan with an unlisted cluster costs at least the threshold

    def on_solution(values: Floats) -> None:
        sources = np.flatnonzero(run.instance.amount > 0)
        run.stage(SOLVER).offer(run.instance.plan(sources, clusters.assignment(values > 0.5)))

    outcome = Termination.INFEASIBLE
    if len(clusters.site):
        program = partition(tree.relaxation(node), clusters, duals.cuts)[0].program()
        program.high[:] = 1
        job = job_for(run, program, gap=0.0, presolve=False, on_solution=on_solution, on_bound=on_bound, **fields)
        outcome = run_solver(run.options.solver, job)
    if outcome is Termination.INFEASIBLE:
        on_bound(math.inf)
    return outcome is not Termination.STOPPED


def _best_clusters(instance: Collection, best: Verdict | None, region: SiteRegion) -> Clusters | None:
    """The clusters of the best plan, if it is in the region."""
    if best is None:
        return None
    is_open = instance.sites_of(best.plan)
    if not region.fewest <= is_open.sum() <= region.most or (~is_open & (region.status == OPEN)).any():
        return None
    return clusters_of(instance.sites_by_source(best.plan), np.flatnonzero(is_open))
