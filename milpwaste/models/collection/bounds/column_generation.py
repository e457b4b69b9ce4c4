"""Column and cut generation: good multipliers are the duals of a linear program over a growing pool of clusters."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.clusters import Clusters
from milpwaste.models.collection.bounds.pricing import ClusterMultipliers, cheapest_clusters, price_clusters
from milpwaste.models.collection.bounds.relaxation import RegionRelaxation, choose_sites, evaluate
from milpwaste.models.collection.bounds.set_partitioning import merged, partition
from milpwaste.models.collection.bounds.subset_row_cuts import NO_TRIPLES, violated_triples
from milpwaste.solvers.linear import interior_solution

POOL_A_SOURCE = 12
"""Clusters that stay in the linear program, for each source."""
BOX_STEP = 0.1
"""Box-step stabilisation: the most that a multiplier may move in a round, as a share of the mean multiplier."""
PATIENCE, PRECISION = 6, 0.03
"""It ends once this many rounds have closed less than this share of the gap."""


class ClusterBound(NamedTuple):
    """A Lagrangian bound, with the multipliers and the values of the sites that give it."""

    bound: float
    duals: ClusterMultipliers
    site_value: Floats


def bound_without_cuts(relaxation: RegionRelaxation, multipliers: Floats) -> ClusterBound:
    bound = evaluate(relaxation, multipliers)
    return ClusterBound(
        bound, ClusterMultipliers(multipliers, NO_TRIPLES, np.zeros(0)), relaxation.workspace.value.copy()
    )


def bound_with_cuts(
    relaxation: RegionRelaxation, best: ClusterBound, cutoff: float, on_bound: Callable[[float], bool]
) -> ClusterBound:
    """The best bound found. Stops at `cutoff`, when `on_bound` says so, or when the bound ceases to rise."""
    size = POOL_A_SOURCE * len(relaxation.problem.amount)
    pool, _ = cheapest_clusters(relaxation, best.duals, best.site_value, cutoff, size)
    master, bounds = _ClusterMaster(relaxation, pool, best.duals.of_sources), [best.bound]
    while best.bound < cutoff and not on_bound(best.bound) and (latest := master.advance()):
        best = max(best, latest, key=lambda each: each.bound)
        bounds.append(best.bound)
        if len(bounds) > PATIENCE + 1 and bounds[-1] - bounds[-1 - PATIENCE] < PRECISION * (cutoff - bounds[0]):
            break
    return best


class _ClusterMaster:
    """The restricted master problem."""

    def __init__(self, relaxation: RegionRelaxation, pool: Clusters, centre: Floats) -> None:
        self._relaxation, self._pool, self._centre, self._triples = relaxation, pool, centre, NO_TRIPLES
        self._box_step = BOX_STEP * float(np.abs(centre).mean())

    def advance(self) -> ClusterBound | None:
        """One round. None if the linear program or the pricing fails."""
        (problem, region, workspace), sources = self._relaxation, len(self._centre)
        builder, rows = partition(self._relaxation, self._pool, self._triples)
        for sign in (1, -1):  # a source may be over- or under-collected at a price, which holds its dual in a box
            builder.put(rows.sources, builder.columns(sign * self._centre + self._box_step, high=np.inf), sign)
        program = builder.program()
        if (solution := interior_solution(program)) is None:
            return None
        shares, row_duals = solution
        duals = ClusterMultipliers(row_duals[rows.sources], self._triples, np.maximum(-row_duals[rows.triples], 0))
        site_dual = row_duals[rows.sites] + row_duals[rows.number]
        if (found := price_clusters(self._relaxation, duals, site_dual + 0.1 * self._box_step)) is None:
            return None
        bound = duals.constant + choose_sites(problem, region, found.site_value, workspace.sack, workspace.chosen)

        if program.objective(shares) - bound < 1e-3 * abs(bound):  # the pool is nearly complete, so cuts are due
            new = violated_triples(self._pool.incidence(sources), shares[: len(self._pool.site)])
            binding = self._triples[duals.of_cuts > 0.002 * self._box_step]
            self._centre, self._triples = duals.of_sources, np.vstack([binding, new])
        reduced_cost = (program.cost - row_duals @ program.matrix)[: len(self._pool.site)]
        kept = self._pool.only(np.argsort(reduced_cost)[: POOL_A_SOURCE * sources])
        added = found.clusters.only(np.argsort(found.values - site_dual[found.clusters.site])[: 3 * sources])
        self._pool, _ = merged(kept, added)
        return ClusterBound(bound, duals, found.site_value)
