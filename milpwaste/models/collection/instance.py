"""A collection instance: its tables as arrays, and the reasons why it may have no plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.checking import obstacles
from milpwaste.core.checking.bottlenecks import bottlenecks
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances, Facilities, Instance
from milpwaste.core.plan import Flow, Plan, openings
from milpwaste.core.tolerance import exceeds
from milpwaste.core.wording import figure
from milpwaste.models.collection.tables import LEG, SCHEMA


@dataclass(frozen=True, eq=False, repr=False)
class Collection(Instance):
    schema = SCHEMA

    source_ids: tuple[str, ...]
    amount: Floats
    sites: Facilities
    haul_cost: Floats
    """By source and site, for the source's whole amount. Infinite where there is no route."""
    single_source: bool
    max_sites: float
    min_sites: int

    @classmethod
    def assemble(cls, data: Dataset, distances: Distances) -> Self:
        source_ids, amount = data["sources"].texts("id"), data["sources"].numbers("amount")
        sites = Facilities.of(data["sites"])
        if "assignment_costs" in data.tables:
            haul_cost = _listed_costs(data, source_ids, sites.ids)
            distances = {LEG: np.where(np.isinf(haul_cost), np.inf, distances[LEG])}
        else:
            with np.errstate(invalid="ignore"):  # a missing route (infinity) times an amount of 0
                haul_cost = data.number("transport_cost") * amount[:, None] * distances[LEG]
        haul_cost[np.isinf(distances[LEG])] = np.inf
        single_source = bool(data.setting("single_source"))
        max_sites, min_sites = data.number("max_sites"), int(data.number("min_sites"))
        return cls(data, distances, source_ids, amount, sites, haul_cost, single_source, max_sites, min_sites)

    def obstacles(self) -> Iterator[str]:
        total = float(self.amount.sum())
        reaches = np.isfinite(self.haul_cost) & self.sites.may_open
        yield from obstacles.count_conflicts(self.sites, "max_sites", self.max_sites)
        yield from self._too_few_sites(total)
        yield from obstacles.shortfalls(total, self.sites, self.max_sites)
        yield from obstacles.unmet_minimums(total, self.sites)
        yield from obstacles.stranded(self.source_ids, self.amount, reaches, "sites")
        yield from obstacles.too_far(self.data, [LEG], self.amount)
        yield from bottlenecks(self.source_ids, self.amount, reaches, self.sites.ids, self.sites.room)
        if self.single_source:
            hint = " Set single_source=no to let it use several."
            yield from obstacles.oversized(self.source_ids, self.amount, reaches, self.sites.capacity, hint)

    def _too_few_sites(self, total: float) -> Iterator[str]:
        sites, asked = self.sites, f"min_sites is {self.min_sites}"
        lacking = self.min_sites - int(sites.must_open.sum())
        minimums = np.sort(sites.minimum[sites.may_open & ~sites.must_open])
        if self.min_sites > self.max_sites:
            yield f"{asked}, but max_sites is {self.max_sites:g}."
        elif lacking > len(minimums):
            yield f"{asked}, but only {sites.may_open.sum()} of the sites may open."
        elif lacking > 0 and exceeds(needed := sites.minimum[sites.must_open].sum() + minimums[:lacking].sum(), total):
            yield f"{asked}, and so many sites need at least {figure(needed)} t, but there is only {figure(total)} t."

    def usable_routes(self) -> Flags:
        """By source and site: the routes that some plan could use."""
        usable = np.isfinite(self.haul_cost) & (self.amount > 0)[:, None] & self.sites.may_open
        if self.single_source:
            usable &= ~exceeds(self.amount[:, None], self.sites.capacity)
        return np.asarray(usable)

    def service_cost(self) -> Floats:
        """By source and site: haul and handling of the whole amount. Infinite on an unusable route."""
        return np.where(self.usable_routes(), self.haul_cost + np.outer(self.amount, self.sites.unit_cost), np.inf)

    def net_service_cost(self) -> tuple[Floats, float]:
        """Service costs that are never negative, and the constant that every plan costs on top of them.

        Each source is collected exactly once. So if its cheapest route earns money, that revenue can go into the
        constant, and all of its routes cost that much more.
        """
        cost = self.service_cost()
        revenue = cost.min(axis=1, initial=0.0)
        return cost - revenue[:, None], float(revenue.sum())

    def spare_sites(self) -> Ints:
        """The sites that need not open, but could open and stay empty, the cheapest first."""
        sites = self.sites
        spare = np.flatnonzero(sites.may_open & ~sites.must_open & (sites.minimum == 0))
        return spare[np.argsort(sites.fixed_cost[spare], kind="stable")]

    def opened_with(self, used: Ints) -> Flags:
        """These sites, those that must be open, and as many spare ones as `min_sites` then asks for."""
        is_open, spares = self.sites.must_open.copy(), self.spare_sites()
        is_open[used] = True
        is_open[spares[~is_open[spares]][: max(self.min_sites - int(is_open.sum()), 0)]] = True
        return is_open

    def routes_of(self, plan: Plan) -> tuple[Ints, Ints]:
        """The source and the site of each flow of a checked plan."""
        sources = {name: position for position, name in enumerate(self.source_ids)}
        ends = [
            (sources[flow.origin], self.sites.index[flow.destination, None]) for flow in plan.movements if flow.amount
        ]
        source, site = np.array(ends, dtype=np.int64).reshape(-1, 2).T
        return source, site

    def sites_by_source(self, plan: Plan) -> Ints:
        """The site of each source that has waste, in a checked plan that splits none."""
        source, site = self.routes_of(plan)
        return site[np.unique(source, return_index=True)[1]]

    def sites_of(self, plan: Plan) -> Flags:
        """By site: whether the plan opens it."""
        opened = {site.id for site in plan.openings}
        return np.array([name in opened for name in self.sites.ids])

    def plan(self, source: Ints, site: Ints, share: Floats | float = 1.0) -> Plan:
        """The plan that sends these shares on these routes, and opens what it uses or must."""
        flows = (
            Flow("sources", self.source_ids[origin], "sites", self.sites.ids[end], "waste", amount)
            for origin, end, amount in zip(source, site, (self.amount[source] * share).tolist())
        )
        return Plan.of(openings(self.sites, self.opened_with(site)), flows)


def _listed_costs(data: Dataset, source_ids: tuple[str, ...], site_ids: tuple[str, ...]) -> Floats:
    listed = data["assignment_costs"]
    cost = np.full((len(source_ids), len(site_ids)), np.inf)
    pairs = listed.positions("source", source_ids), listed.positions("site", site_ids)
    cost[pairs] = np.nan_to_num(listed.numbers("cost"), nan=np.inf)
    return cost
