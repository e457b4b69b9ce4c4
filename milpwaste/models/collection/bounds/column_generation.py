"""Column and cut generation: good multipliers are the duals of a linear program over a changing pool of clusters."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.primal_dual import PrimalDual, approach_optimum
from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.clusters import Clusters
from milpwaste.models.collection.bounds.cuts.rank_one import RankOneCuts
from milpwaste.models.collection.bounds.cuts.separation import NEGLIGIBLE, is_fractional, violated_cuts
from milpwaste.models.collection.bounds.pricing import ClusterMultipliers, PricedClusters, price_clusters
from milpwaste.models.collection.bounds.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    RegionRelaxation,
    SiteRegion,
    choose_sites,
    evaluate,
    part_of_relaxation,
)
from milpwaste.models.collection.bounds.set_partitioning import merged, partition

KEPT_A_SOURCE, ADDED_A_SOURCE, QUOTA_A_SITE = 8, 3, 30
"""Clusters that stay in the pool after a round, that may join it, and that pricing lists before it grows stricter."""
STEPS = 500
"""On the linear program, in a round."""

# These are shares of the mean multiplier.
BOX_STEP = 0.03
"""Box-step stabilisation: the most that a multiplier may move in a round."""
DUAL_UNIT = 0.2
PRICING_MARGIN = 0.03
"""A cluster may join the pool if its reduced cost is under this."""
LEAST_CUT_MULTIPLIER = 0.0002

PATIENCE, PRECISION = 10, 0.02
"""The bound has stalled once this many rounds have closed less than this share of the gap that is left."""
USUAL_GAP = 0.002
"""A gap counts as no more than this share of the bound, since an early plan is far too dear."""


class ClusterBound(NamedTuple):
    """A Lagrangian bound, with the multipliers and the values of the sites that give it."""

    bound: float
    duals: ClusterMultipliers
    site_value: Floats


def bound_without_cuts(relaxation: RegionRelaxation, multipliers: Floats) -> ClusterBound:
    bound, no_cuts = evaluate(relaxation, multipliers), RankOneCuts.none(len(multipliers))
    return ClusterBound(bound, ClusterMultipliers(multipliers, no_cuts, np.zeros(0)), relaxation.workspace.value.copy())


@dataclass
class ClusterMaster:
    """The restricted master problem of a region. Each round solves it roughly, from where the last one ended."""

    relaxation: RegionRelaxation
    best: ClusterBound
    pool: Clusters
    shares: Floats
    """By cluster of the pool."""
    duals: ClusterMultipliers
    site_duals: Floats
    number_dual: float
    mean_multiplier: float
    bounds: list[float] = field(default_factory=list)
    """The best after each round."""
    has_failed: bool = False
    """The clusters were too large or too many to price."""

    @property
    def open_share(self) -> Floats:
        return np.bincount(self.pool.site, self.shares, len(self.site_duals)).astype(np.float64)

    @property
    def fractional(self) -> int:
        """The number of clusters that it takes in part."""
        return int(np.count_nonzero(is_fractional(self.shares)))

    def has_stalled(self, cutoff: float) -> bool:
        bounds, patience = self.bounds, PATIENCE if self.fractional else 2
        gap = min(cutoff - self.best.bound, USUAL_GAP * abs(self.best.bound))
        return self.has_failed or (len(bounds) > patience and bounds[-1] - bounds[-1 - patience] <= PRECISION * gap)

    def within(self, region: SiteRegion) -> "ClusterMaster":
        """A copy for a part of its region."""
        return replace(self, relaxation=self.relaxation._replace(region=region), bounds=[])

    def without(self, fixed: Clusters) -> "ClusterMaster":
        """A copy for the sources and the sites that these clusters leave. Those sources are numbered anew."""
        (problem, region, _), (of_sources, cuts, of_cuts) = self.relaxation, self.duals
        is_left, status = ~fixed.holds(len(of_sources)), region.status.copy()
        status[fixed.site] = CLOSED
        region = SiteRegion(status, max(region.fewest - len(fixed.site), 0), region.most - len(fixed.site))
        relaxation = part_of_relaxation(problem, np.arange(len(status)), np.flatnonzero(is_left), region)
        fits = (status[self.pool.site] != CLOSED) & (~is_left @ self.pool.incidence(len(is_left)) == 0)
        return replace(
            self.within(region),
            relaxation=relaxation,
            best=bound_without_cuts(relaxation, of_sources[is_left]),
            pool=self.pool.only(fits).renumbered(is_left),
            shares=self.shares[fits],
            duals=ClusterMultipliers(of_sources[is_left], RankOneCuts(cuts.weight[:, is_left]), of_cuts),
        )

    def advance(self, rng: np.random.Generator) -> None:
        """One round: new multipliers and their bound, and then new cuts and new clusters."""
        problem, region, workspace = self.relaxation
        reduced_costs = self._solve()
        if found := self.price():
            value = choose_sites(problem, region, found.site_value, workspace.sack, workspace.chosen)
            if (bound := self.duals.constant + value) > self.best.bound:
                self.best = ClusterBound(bound, self.duals, found.site_value)
            self.bounds.append(self.best.bound)
            self._renew_cuts(rng)
            self.renew_pool(reduced_costs, found)

    def price(self) -> PricedClusters | None:
        ceiling = self.site_duals + self.number_dual + PRICING_MARGIN * self.mean_multiplier
        found = price_clusters(self.relaxation, self.duals, ceiling, QUOTA_A_SITE * len(ceiling), QUOTA_A_SITE)
        self.has_failed = found is None
        return found

    def renew_pool(self, reduced_costs: Floats, found: PricedClusters) -> None:
        sources = len(self.duals.of_sources)
        kept = np.argsort(np.where(self.shares > NEGLIGIBLE, -np.inf, reduced_costs))[: KEPT_A_SOURCE * sources]
        added = np.argsort(found.values - self.site_duals[found.clusters.site])[: ADDED_A_SOURCE * sources]
        self.pool, places = merged(found.clusters.only(added), self.pool.only(kept))
        self.shares = np.bincount(places, self.shares[kept], len(self.pool.site)).astype(np.float64)

    def _solve(self) -> Floats:
        """Returns the reduced costs of the pool."""
        builder, rows = partition(self.relaxation, self.pool, self.duals.cuts)
        for sign in (1, -1):  # a source may be over- or under-collected at a price, which holds its dual in a box
            price = sign * self.duals.of_sources + BOX_STEP * self.mean_multiplier
            builder.put(rows.sources, builder.columns(price, high=np.inf), sign)
        program, clusters = builder.program(), len(self.shares)
        duals = np.zeros(len(program.row_low))
        duals[rows.sources], duals[rows.cuts] = self.duals.of_sources, -self.duals.of_cuts
        duals[rows.sites], duals[rows.number] = self.site_duals, self.number_dual
        start = PrimalDual(np.pad(self.shares, (0, len(program.cost) - clusters)), duals)
        values, duals = approach_optimum(program, start, DUAL_UNIT * self.mean_multiplier, STEPS)
        self.duals = self.duals._replace(of_sources=duals[rows.sources], of_cuts=-duals[rows.cuts])
        self.shares, self.site_duals, self.number_dual = values[:clusters], duals[rows.sites], float(duals[rows.number])
        return np.asarray(program.cost - duals @ program.matrix)[:clusters]

    def _renew_cuts(self, rng: np.random.Generator) -> None:
        of_sources, cuts, of_cuts = self.duals
        new = violated_cuts(self.pool.incidence(len(of_sources)), self.shares, rng)
        binds = of_cuts > LEAST_CUT_MULTIPLIER * self.mean_multiplier
        of_cuts = np.pad(of_cuts[binds], (0, len(new.limits)))
        self.duals = ClusterMultipliers(of_sources, cuts.only(binds).joined(new), of_cuts)


def new_master(relaxation: RegionRelaxation, multipliers: Floats) -> ClusterMaster:
    """From the multipliers of an ascent.

    The relaxation may open sites of positive value, to make up their number or their capacity. The linear program
    needs a dual for the first, and has the price of the second in its sources' multipliers.
    """
    problem, region, workspace = relaxation
    evaluate(relaxation, multipliers)
    chosen_values, number_dual = workspace.value[(workspace.chosen > 0) & (region.status == FREE)], 0.0
    if len(chosen_values) and workspace.chosen.sum() in (region.fewest, region.most):
        number_dual = float(chosen_values.max())
    else:
        multipliers = multipliers + _capacity_price(relaxation) * problem.amount
    first = bound_without_cuts(relaxation, multipliers)
    site_duals = np.minimum(first.site_value - number_dual, np.where(region.status == OPEN, np.inf, 0.0))
    mean = float(np.abs(multipliers).mean()) or 1.0
    master = ClusterMaster(relaxation, first, Clusters.none(), np.zeros(0), first.duals, site_duals, number_dual, mean)
    if found := master.price():
        master.renew_pool(np.zeros(0), found)
    return master


def _capacity_price(relaxation: RegionRelaxation) -> float:
    """What a unit costs at the last site that is needed to hold the waste, at the last evaluation."""
    problem, region, workspace = relaxation
    free = np.flatnonzero((region.status == FREE) & (problem.capacity > 0))
    rate = workspace.value[free] / problem.capacity[free]
    lacking = problem.amount.sum() - problem.capacity[region.status == OPEN].sum()
    order = np.argsort(rate)
    is_needed = problem.capacity[free[order]].cumsum() - problem.capacity[free[order]] < lacking
    return float(rate[order][is_needed].max(initial=0.0))
