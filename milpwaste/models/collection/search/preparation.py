"""A collection instance, prepared for the compiled search."""

from dataclasses import dataclass

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import capacity_for_search, minimum_for_search
from milpwaste.models.collection import Collection
from milpwaste.models.collection.search.solution import Terrain

NEIGHBOURS = 24
PIECES_A_SITE = 8
"""A source that may be split is cut into pieces, so that about this many fill a typical site."""
LEAST_STRAIN = 0.002
"""As a share of the mean amount. At the highest price that costs more than any site or route."""


@dataclass(frozen=True)
class Survey:
    """A terrain, and what its positions mean in the instance."""

    instance: Collection
    terrain: Terrain
    sources: Ints
    sites: Ints
    offset: float
    """What a plan costs beside its layout: revenue that is booked in advance."""

    def plan(self, site: Ints) -> Plan:
        """Of sources that are whole."""
        return self.instance.plan(self.sources, self.sites[site])


def survey(instance: Collection, among: Flags | None = None) -> Survey:
    """Of all the sites that may open, or of those `among` them."""
    sites = np.flatnonzero(instance.sites.may_open if among is None else among)
    pieces = _pieces(instance, instance.sites.capacity[sites])
    sources = np.repeat(np.arange(len(pieces)), pieces)
    net_cost, offset = instance.net_service_cost()
    cost = np.ascontiguousarray(net_cost[np.ix_(sources, sites)] / pieces[sources, None])
    routed = np.isfinite(cost)
    dearest_sites = max(instance.min_sites, 1) * instance.sites.fixed_cost.max()
    no_route = 2 * float(cost.max(where=routed, initial=0) + dearest_sites) or 1.0
    cost[~routed] = no_route
    amount = instance.amount[sources] / pieces[sources]
    terrain = Terrain(
        cost,
        no_route,
        amount,
        instance.sites.fixed_cost[sites],
        capacity_for_search(instance.sites.capacity[sites]),
        minimum_for_search(instance.sites.minimum[sites]),
        instance.sites.must_open[sites],
        LEAST_STRAIN * float(amount.mean()),
        min(instance.min_sites, len(sites)),
        _positions(instance.spare_sites(), sites),
        *_neighbours(cost, amount),
    )
    return Survey(instance, terrain, sources, sites, offset)


def part_of(terrain: Terrain, sources: Ints, sites: Ints, fewest: int) -> Terrain:
    cost, amount = np.ascontiguousarray(terrain.cost[np.ix_(sources, sites)]), terrain.amount[sources]
    return Terrain(
        cost,
        terrain.no_route,
        amount,
        terrain.fixed_cost[sites],
        terrain.capacity[sites],
        terrain.minimum[sites],
        terrain.must_open[sites],
        terrain.least_strain,
        fewest,
        _positions(terrain.spares, sites),
        *_neighbours(cost, amount),
    )


def _positions(wanted: Ints, sites: Ints) -> Ints:
    """Where the wanted sites stand among these sorted ones, if they do."""
    return np.searchsorted(sites, wanted[np.isin(wanted, sites)])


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


def _neighbours(cost: Floats, amount: Floats) -> tuple[Ints, Ints]:
    """Near sites and near sources. Costs need not be distances: a near source is cheap at a source's best site."""
    sites = _cheapest(cost, NEIGHBOURS)
    count = int(np.clip(4 * cost.shape[0] // cost.shape[1], NEIGHBOURS, 20 * NEIGHBOURS))
    return sites, np.ascontiguousarray(_cheapest(cost.T / amount, count)[sites[:, 0]])
