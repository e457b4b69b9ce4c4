"""A collection instance, prepared for the compiled search."""

from dataclasses import dataclass

import numpy as np

from milpwaste.heuristics.collection.layout import Terrain
from milpwaste.problems.arrays import Floats, Ints
from milpwaste.problems.collection import Collection
from milpwaste.problems.plan import Plan

NEIGHBOURS = 24
PIECES_A_SITE = 8
"""A source that may be split is cut into pieces, so that about this many fill a typical site."""


@dataclass(frozen=True)
class Survey:
    """A terrain, and what its positions mean in the instance."""

    instance: Collection
    terrain: Terrain
    sources: Ints
    sites: Ints

    def plan(self, site: Ints) -> Plan:
        """Of sources that are whole."""
        return self.instance.plan(self.sources, self.sites[site])


def survey(instance: Collection) -> Survey:
    sites = np.flatnonzero(instance.sites.may_open)
    pieces = _pieces(instance, instance.sites.capacity[sites])
    sources = np.repeat(np.arange(len(pieces)), pieces)
    cost = np.ascontiguousarray(instance.service_cost()[np.ix_(sources, sites)] / pieces[sources, None])
    routed = np.isfinite(cost)
    no_route = 2 * float(cost.max(where=routed, initial=0) + instance.sites.fixed_cost.max()) or 1.0
    cost[~routed] = no_route
    amount = instance.amount[sources] / pieces[sources]
    near_sites = _cheapest(cost, NEIGHBOURS)
    terrain = Terrain(
        cost,
        no_route,
        amount,
        instance.sites.fixed_cost[sites],
        instance.sites.capacity[sites],
        instance.sites.minimum[sites],
        instance.sites.must_open[sites],
        int(min(instance.max_sites, len(sites))),
        near_sites,
        _near_sources(cost / amount[:, None], near_sites),
    )
    return Survey(instance, terrain, sources, sites)


def _pieces(instance: Collection, capacity: Floats) -> Ints:
    if instance.single_source or not np.median(capacity) > 0:
        return (instance.amount > 0).astype(np.int64)
    wanted = np.clip(np.ceil(instance.amount * PIECES_A_SITE / np.median(capacity)), 1, 4 * PIECES_A_SITE)
    return np.where(instance.amount > 0, wanted, 0).astype(np.int64)


def _cheapest(cost: Floats, count: int) -> Ints:
    """For each row, the columns of its least costs, in order."""
    count = min(count, cost.shape[1])
    chosen = np.argpartition(cost, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(cost, chosen, axis=1), axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(chosen, order, axis=1))


def _near_sources(unit_cost: Floats, near_sites: Ints) -> Ints:
    """Costs need not be distances, so a source's neighbours are those that are cheap at its best site."""
    count = max(NEIGHBOURS, 4 * unit_cost.shape[0] // unit_cost.shape[1])
    return np.ascontiguousarray(_cheapest(unit_cost.T, count)[near_sites[:, 0]])
