"""Pricing: finding the clusters with the lowest reduced costs, at multipliers of the sources and of the cuts."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.collection.bounds.clusters import Clusters, clusters_below
from milpwaste.models.collection.bounds.fixing import bounds_at
from milpwaste.models.collection.bounds.relaxation import RegionRelaxation
from milpwaste.models.collection.bounds.subset_row_cuts import cut_coefficients

MOST_PRICED = 500_000
"""Clusters that one pricing may look at. Each takes 200 bytes."""


class ClusterMultipliers(NamedTuple):
    of_sources: Floats
    triples: Ints
    """The three sources of each subset-row cut."""
    of_cuts: Floats
    """By triple. Never negative."""

    @property
    def constant(self) -> float:
        return float(self.of_sources.sum() - self.of_cuts.sum())


class PricedClusters(NamedTuple):
    clusters: Clusters
    values: Floats
    """By cluster: its cost, less its sources' multipliers, plus those of the cuts that it counts in."""
    site_value: Floats
    """By site: no cluster there has a lower value."""


def price_clusters(relaxation: RegionRelaxation, duals: ClusterMultipliers, ceiling: Floats) -> PricedClusters | None:
    """At least all clusters with a value under their site's ceiling. None if they are too many."""
    clusters = clusters_below(relaxation, duals.of_sources, ceiling, MOST_PRICED)  # cuts only add to a value
    if clusters is None:
        return None
    incidence = clusters.incidence(len(duals.of_sources))
    values = clusters.costs(relaxation.problem) - duals.of_sources @ incidence
    values += duals.of_cuts @ cut_coefficients(duals.triples, incidence)
    site_value = ceiling.copy()
    np.minimum.at(site_value, clusters.site, values)
    return PricedClusters(clusters, values, site_value)


def cheapest_clusters(
    relaxation: RegionRelaxation, duals: ClusterMultipliers, site_value: Floats, cutoff: float, most: int
) -> tuple[Clusters, float]:
    """At most `most` clusters, and a threshold of up to `cutoff`. The region's plans under it use only these."""
    bound, if_open, _ = bounds_at(relaxation, site_value, duals.constant)
    threshold = cutoff
    while (found := price_clusters(relaxation, duals, _ceilings(site_value, if_open, threshold))) is None:
        if threshold - bound <= 1e-3 * (cutoff - bound):
            return Clusters.none(), -np.inf
        threshold = bound + (threshold - bound) / 3
    site = found.clusters.site
    least_plan = if_open[site] + found.values - site_value[site]
    if len(site) > most:
        threshold = min(threshold, float(np.partition(least_plan, most)[most]))
    return found.clusters.only(least_plan < threshold), threshold


def _ceilings(site_value: Floats, if_open: Floats, threshold: float) -> Floats:
    return np.where(if_open < threshold, site_value + (threshold - if_open), -np.inf)
