"""Pricing: finding the clusters with the lowest reduced costs, at multipliers of the sources and of the cuts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.clusters import Clusters
from milpwaste.models.collection.bounds.cuts.rank_one import RankOneCuts, new_charges
from milpwaste.models.collection.bounds.fixing import bounds_at
from milpwaste.models.collection.bounds.listing import clusters_below
from milpwaste.models.collection.bounds.relaxation import RegionRelaxation

FEWEST_PRICED, MOST_PRICED = 50_000, 500_000
"""Clusters that a pricing may look at before it gives up. Each takes 300 bytes."""
NO_QUOTA = MOST_PRICED + 1


class ClusterMultipliers(NamedTuple):
    of_sources: Floats
    cuts: RankOneCuts
    of_cuts: Floats
    """Never negative."""

    @property
    def constant(self) -> float:
        return float(self.of_sources.sum() - self.of_cuts @ self.cuts.limits)


class PricedClusters(NamedTuple):
    clusters: Clusters
    values: Floats
    """By cluster: its cost, less its sources' multipliers, plus each cut's for every time that it counts in it."""
    site_value: Floats
    """By site: no cluster there has a lower value."""


def price_clusters(
    relaxation: RegionRelaxation, duals: ClusterMultipliers, ceiling: Floats, most: int, quota: int = NO_QUOTA
) -> PricedClusters | None:
    """The clusters with a value under their site's ceiling. Past its `quota`, a site lists only the cheaper ones.

    None if they are far more than `most`.
    """
    charges = new_charges(duals.cuts, duals.of_cuts)
    room = min(max(10 * most, FEWEST_PRICED), MOST_PRICED)
    clusters = clusters_below(relaxation, duals.of_sources, charges, ceiling, room, quota)
    if clusters is None:
        return None
    incidence = clusters.incidence(len(duals.of_sources))
    values = clusters.costs(relaxation.problem) - duals.of_sources @ incidence
    values += duals.of_cuts @ duals.cuts.coefficients(incidence)
    site_value = ceiling.copy()
    np.minimum.at(site_value, clusters.site, values)
    return PricedClusters(clusters, values, site_value)


def cheapest_clusters(
    relaxation: RegionRelaxation,
    duals: ClusterMultipliers,
    site_value: Floats,
    cutoff: float,
    most: int,
    should_stop: Callable[[], bool] = lambda: False,
) -> tuple[Clusters, float]:
    """At most `most` clusters, and a threshold of up to `cutoff`. The region's plans under it use only these."""
    bound, if_open, _ = bounds_at(relaxation, site_value, duals.constant)
    threshold = cutoff
    while (found := price_clusters(relaxation, duals, _ceilings(site_value, if_open, threshold), most)) is None:
        if threshold - bound <= 1e-3 * (cutoff - bound) or should_stop():
            return Clusters.none(), -np.inf
        threshold = bound + (threshold - bound) / 2
    site = found.clusters.site
    least_plan = if_open[site] + found.values - site_value[site]
    if len(site) > most:
        threshold = min(threshold, float(np.partition(least_plan, most)[most]))
    return found.clusters.only(least_plan < threshold), threshold


def _ceilings(site_value: Floats, if_open: Floats, threshold: float) -> Floats:
    return np.where(if_open < threshold, site_value + (threshold - if_open), -np.inf)
