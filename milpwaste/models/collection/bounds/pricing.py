"""The Lagrangian bound with cuts: a cluster earns its sources' rewards, and pays a toll for each triple it hits."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.collection.bounds.clusters import Clusters, clusters_below
from milpwaste.models.collection.bounds.fixing import bounds_at
from milpwaste.models.collection.bounds.relaxation import Network, Region, Work
from milpwaste.models.collection.bounds.subset_row_cuts import hits

MOST_PRICED = 500_000
"""Clusters that one pricing may look at. Each takes 200 bytes."""


class Tariff(NamedTuple):
    reward: Floats
    triples: Ints
    toll: Floats
    """By triple. Never negative."""

    @property
    def constant(self) -> float:
        return float(self.reward.sum() - self.toll.sum())


class Priced(NamedTuple):
    clusters: Clusters
    values: Floats
    """By cluster: its cost, less its rewards, plus its tolls."""
    site_value: Floats
    """By site: no cluster there has a lower value."""


def priced(network: Network, region: Region, tariff: Tariff, work: Work, ceiling: Floats) -> Priced | None:
    """At least all clusters with a value under their site's ceiling. None if they are too many."""
    clusters = clusters_below(network, region, tariff.reward, work, ceiling, MOST_PRICED)  # tolls only add to a value
    if clusters is None:
        return None
    incidence = clusters.incidence(len(network.amount))
    values = clusters.costs(network) - tariff.reward @ incidence + tariff.toll @ hits(tariff.triples, incidence)
    site_value = ceiling.copy()
    np.minimum.at(site_value, clusters.site, values)
    return Priced(clusters, values, site_value)


def cheapest_clusters(
    network: Network, region: Region, tariff: Tariff, site_value: Floats, work: Work, cutoff: float, most: int
) -> tuple[Clusters, float]:
    """At most `most` clusters, and a threshold of up to `cutoff`: no plan of the region under it has any other."""
    bound, if_open, _ = bounds_at(network, region, site_value, tariff.constant, work)
    threshold = cutoff
    while (found := priced(network, region, tariff, work, _ceilings(site_value, if_open, threshold))) is None:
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
