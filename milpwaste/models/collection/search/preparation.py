"""A collection instance, prepared for the compiled search."""

from dataclasses import dataclass

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import capacity_for_search, minimum_for_search
from milpwaste.models.collection import Collection
from milpwaste.models.collection.search.solution import SitingProblem

NEIGHBOURS = 24
PIECES_A_SITE = 8
"""A source that may be split is cut into pieces, so that about this many fill a typical site."""
LEAST_VIOLATION = 0.002
"""As a share of the mean amount. At the highest penalty weight it costs more than any site or route."""


@dataclass(frozen=True)
class PreparedSiting:
    """A problem, and which sources and sites of the instance its rows and columns stand for."""

    instance: Collection
    problem: SitingProblem
    sources: Ints
    sites: Ints
    offset: float
    """The constant of `Collection.net_service_cost`, which a plan costs as well."""

    def plan(self, site: Ints) -> Plan:
        """The plan of an assignment in which no source is split."""
        return self.instance.plan(self.sources, self.sites[site])


def prepare(instance: Collection, among: Flags | None = None) -> PreparedSiting:
    """The problem with all the sites that may open, or only with those flagged in `among`."""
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
    problem = SitingProblem(
        cost,
        no_route,
        amount,
        instance.sites.fixed_cost[sites],
        capacity_for_search(instance.sites.capacity[sites]),
        minimum_for_search(instance.sites.minimum[sites]),
        instance.sites.must_open[sites],
        LEAST_VIOLATION * float(amount.mean()),
        min(instance.min_sites, len(sites)),
        _positions(instance.spare_sites(), sites),
        *_neighbours(cost, amount),
    )
    return PreparedSiting(instance, problem, sources, sites, offset)


def part_of(problem: SitingProblem, sources: Ints, sites: Ints, fewest: int) -> SitingProblem:
    cost, amount = np.ascontiguousarray(problem.cost[np.ix_(sources, sites)]), problem.amount[sources]
    by_site = {name: getattr(problem, name)[sites] for name in ("fixed_cost", "capacity", "minimum", "must_open")}
    near_sites, near_sources = _neighbours(cost, amount)
    part = problem._replace(cost=cost, amount=amount, near_sites=near_sites, near_sources=near_sources, **by_site)
    return part._replace(fewest=fewest, spares=_positions(problem.spares, sites))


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
