"""A bulky waste study: its network, and either scenarios or the levels that scenarios are drawn from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, flagged
from milpwaste.core.checking import obstacles
from milpwaste.core.checking.bottlenecks import bottlenecks
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances, Facilities, Instance, ReadOnly
from milpwaste.core.tolerance import exceeds
from milpwaste.core.wording import figure
from milpwaste.models.bulky import tables
from milpwaste.models.bulky.tables import INTAKE, OUTPUT, SCHEMA

FIRST_SAMPLE = 50
"""The scenarios that a plan for `levels` is stated on. Fixed, so that the seed alone regenerates them."""


@dataclass(frozen=True, eq=False)
class Levels(ReadOnly):
    probability: Floats
    quantity: Floats
    """By level and procedure."""

    def draw(self, rng: np.random.Generator, scenarios: int, points: int) -> Ints:
        """A level for each scenario and point. A longer draw starts with the shorter one."""
        return rng.choice(len(self.probability), (scenarios, points), p=self.probability)


@dataclass(frozen=True, eq=False, repr=False)
class Bulky(Instance):
    schema = SCHEMA

    point_ids: tuple[str, ...]
    procedures: tuple[str, ...]
    products: tuple[str, ...]
    """Those that have an outlet."""
    sites: Facilities
    options: Facilities
    option_site: Ints
    option_procedure: Ints
    product_share: Floats
    """By procedure and product."""
    outlet_product: Ints
    scenario_ids: tuple[str, ...]
    amount: Floats
    """By scenario, point and procedure. There are no scenarios until `levels` are drawn."""
    levels: Levels | None
    overflow_penalty: float
    """Infinite if the limit is hard; so is `shortfall_penalty`."""
    shortfall_penalty: float
    charges_once: bool
    """Whether a penalty is paid once for each violation, and not for each unit."""

    @classmethod
    def faults(cls, data: Dataset) -> Iterator[str]:
        return tables.faults(data)

    @classmethod
    def assemble(cls, data: Dataset, distances: Distances) -> Self:
        point_ids, sites, listed = data["points"].texts("id"), Facilities.of(data["sites"]), data["scenarios"]
        procedures, products, scenario_ids = (
            tuple(dict.fromkeys(data[table].texts(column)))
            for table, column in (("options", "procedure"), ("outlets", "product"), ("scenarios", "scenario"))
        )
        amount = np.zeros((len(scenario_ids), len(point_ids), len(procedures)))
        cells = map(listed.positions, ("scenario", "point", "procedure"), (scenario_ids, point_ids, procedures))
        amount[tuple(cells)] = listed.numbers("amount")
        return cls(
            replace(data, warnings=tuple(dict.fromkeys((*data.warnings, *tables.unused_rows(data))))),
            distances,
            point_ids=point_ids,
            procedures=procedures,
            products=products,
            sites=sites,
            options=Facilities.of(data["options"]),
            option_site=data["options"].positions("site", sites.ids),
            option_procedure=data["options"].positions("procedure", procedures),
            product_share=_shares(data, procedures, products),
            outlet_product=data["outlets"].positions("product", products),
            scenario_ids=scenario_ids,
            amount=amount,
            levels=_levels(data, procedures),
            overflow_penalty=data.number("overflow_penalty"),
            shortfall_penalty=data.number("shortfall_penalty"),
            charges_once=data.setting("penalty_per") == "violation",
        )

    def drawn(self, seed: int) -> Self:
        return self.sample(seed, 0, FIRST_SAMPLE)

    def scenarios(self) -> tuple[str, ...]:
        return self.drawn(0).scenario_ids

    def rebuilt(self, fresh: Self) -> Self:
        return fresh.with_amounts(self.amount) if fresh.levels and not self.levels else fresh

    def sample(self, seed: int, number: int, size: int) -> Self:
        """One of a seed's independent samples, as an instance with given scenarios."""
        if self.levels is None:
            return self
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, number)))
        return self.with_amounts(self.levels.quantity[self.levels.draw(rng, size, len(self.point_ids))])

    def with_amounts(self, amount: Floats) -> Self:
        """The same network under other scenarios, which are numbered from 1."""
        return replace(self, scenario_ids=tuple(str(n + 1) for n in range(len(amount))), amount=amount, levels=None)

    def with_design(self, installed: Flags) -> Self:
        """The same study with only the flows left to decide."""
        return replace(self, options=replace(self.options, must_open=installed.copy(), may_open=installed.copy()))

    def mean_amount(self) -> Floats:
        """By point and procedure."""
        if self.levels is None:
            return np.asarray(self.amount.mean(axis=0))
        return np.tile(self.levels.probability @ self.levels.quantity, (len(self.point_ids), 1))

    def installable(self) -> Flags:
        return self.options.may_open & self.sites.may_open[self.option_site]

    def open_sites(self, installed: Flags) -> Flags:
        """Those that a design needs, and those that are forced."""
        is_open = self.sites.must_open.copy()
        is_open[self.option_site[installed]] = True
        return is_open

    def fixed_cost(self, installed: Flags) -> float:
        return float(self.options.fixed_cost @ installed + self.sites.fixed_cost @ self.open_sites(installed))

    def most_flat_costs(self) -> float:
        """The most that a plan can pay regardless of amounts: the fixed costs, and penalties that are charged once."""
        penalties = [penalty for penalty in (self.overflow_penalty, self.shortfall_penalty) if penalty < np.inf]
        return self.fixed_cost(self.installable()) + self.charges_once * len(self.options) * sum(penalties)

    def nearest_outlets(self) -> tuple[Ints, Floats]:
        """By site and product: the outlet, and how far it is."""
        shape = (len(self.sites), len(self.products))
        outlet, distance = np.zeros(shape, dtype=np.int64), np.zeros(shape)
        for product in range(len(self.products)):
            reach = np.where(self.outlet_product == product, self.distances[OUTPUT], np.inf)
            outlet[:, product], distance[:, product] = reach.argmin(axis=1), reach.min(axis=1)
        return outlet, distance

    def rates(self) -> Floats:
        """By point and option, for one unit: its haul, its treatment and its products' hauls. Infinite if unusable."""
        share = self.product_share[self.option_procedure]
        onward = (share * np.where(share > 0, self.nearest_outlets()[1][self.option_site], 0.0)).sum(axis=1)
        distance = self.distances[INTAKE][:, self.option_site] + onward
        usable = np.isfinite(distance) & self.installable()
        haul = self.data.number("transport_cost") * np.where(usable, distance, 0.0)
        return np.where(usable, haul + self.options.unit_cost, np.inf)

    def obstacles(self) -> Iterator[str]:
        for at in flagged(self.options.must_open & ~self.installable()):
            yield f"{self.options.labels[at]} must be installed, but the site {self.options.ids[at]} must stay closed."
        reaches, mean = np.isfinite(self.rates()), self.mean_amount()
        yield from obstacles.too_far(self.data, [INTAKE], mean.sum(axis=1))
        for procedure, name in enumerate(self.procedures):
            own = (self.option_procedure == procedure) & self.installable()
            tier = f"sites for {name}, with a way out for its products,"
            yield from obstacles.stranded(self.point_ids, mean[:, procedure], reaches[:, own], tier)
            if mean[:, procedure].any() and own.any() and not reaches[:, own].any():
                yield from self._outlets_too_far(procedure, own)
            if self.scenario_ids:
                yield from self._hard_limits(procedure, own, reaches[:, own])

    def _outlets_too_far(self, procedure: int, own: Flags) -> Iterator[str]:
        lengths, limit = self.data.lengths[OUTPUT][self.option_site[own]], self.data.number("max_distance")
        for product in flagged(self.product_share[procedure] > 0):
            if limit < (nearest := lengths[:, self.outlet_product == product].min()) < np.inf:
                yield (
                    f"{self.procedures[procedure]} makes {self.products[product]}, whose nearest outlet is "
                    f"{figure(nearest)} from a site, but max_distance is {figure(limit)}."
                )

    def _hard_limits(self, procedure: int, own: Flags, reaches: Flags) -> Iterator[str]:
        amount, name = self.amount[:, :, procedure], self.procedures[procedure]
        total, capacity = amount.sum(axis=1), self.options.capacity[own]
        if self.overflow_penalty == np.inf:
            hint = " Set overflow_penalty to allow it at a price."
            if exceeds(total.max(), capacity.sum()):
                yield (
                    f"Scenario {self.scenario_ids[total.argmax()]} has {figure(total.max())} t for {name}, but the "
                    f"sites can take {figure(capacity.sum())} t: {figure(total.max() - capacity.sum())} t short.{hint}"
                )
            labels = [f"{point} ({name})" for point in self.point_ids]
            yield from obstacles.oversized(labels, amount.max(axis=0), reaches, capacity, hint)
            yield from islice(self._bottlenecks(procedure, own, reaches), 3)
        needed = self.options.minimum[own & self.options.must_open].sum()
        if self.shortfall_penalty == np.inf and exceeds(needed, total.min()):
            yield (
                f"Scenario {self.scenario_ids[total.argmin()]} has {figure(total.min())} t for {name}, but the options "
                f"that must be installed need {figure(needed)} t. Set shortfall_penalty to allow it at a price."
            )

    def _bottlenecks(self, procedure: int, own: Flags, reaches: Flags) -> Iterator[str]:
        sites, capacity = [self.options.ids[at] for at in flagged(own)], self.options.capacity[own]
        for scenario, amount in zip(() if reaches.all() else self.scenario_ids, self.amount[:, :, procedure]):
            what = f"{self.procedures[procedure]} in scenario {scenario}"
            yield from bottlenecks(self.point_ids, amount, reaches, sites, capacity, what)


def _shares(data: Dataset, procedures: tuple[str, ...], products: tuple[str, ...]) -> Floats:
    yields = data["yields"]
    listed = dict(zip(zip(yields.texts("procedure"), yields.texts("product")), yields.numbers("share")))
    return np.array([[listed.get((procedure, product), 0.0) for product in products] for procedure in procedures])


def _levels(data: Dataset, procedures: tuple[str, ...]) -> Levels | None:
    if "levels" not in data.tables:
        return None
    ids, probability, listed = data["levels"].texts("id"), data["levels"].numbers("probability"), data["quantities"]
    quantity = np.zeros((len(ids), len(procedures)))
    quantity[listed.positions("level", ids), listed.positions("procedure", procedures)] = listed.numbers("amount")
    return Levels(probability / probability.sum(), quantity)
