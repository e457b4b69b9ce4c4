"""A demolition study, with its fuzzy random rates and demands made crisp."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from milpwaste.core.arrays import Floats, flagged
from milpwaste.core.checking import obstacles
from milpwaste.core.checking.bottlenecks import bottlenecks
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Distances, Facilities, Instance
from milpwaste.core.schema import Leg
from milpwaste.core.tolerance import exceeds
from milpwaste.core.wording import figure, listing
from milpwaste.models.demolition.fuzzy import FuzzyRandom
from milpwaste.models.demolition.tables import LEG_NAMES, SCHEMA, TO_PROJECT


@dataclass(frozen=True, eq=False, repr=False)
class Demolition(Instance):
    schema = SCHEMA

    project_ids: tuple[str, ...]
    demand: Floats
    """The least delivery that keeps each project's chance constraint."""
    waste: Floats
    depots: Facilities
    centres: Facilities
    rates: Mapping[Leg, float]
    """The expected rate of each leg, which `transport_cost` then multiplies."""
    depot_yield: float
    centre_yield: float
    """What leaves for each unit that arrives."""
    max_centres: float
    route_limit: float

    @classmethod
    def assemble(cls, data: Dataset, distances: Distances) -> Self:
        return cls(
            data,
            distances,
            project_ids=data["projects"].texts("id"),
            demand=_demands(data),
            waste=data["projects"].numbers("waste"),
            depots=Facilities.of(data["depots"]),
            centres=Facilities.of(data["centres"]),
            rates=_rates(data),
            depot_yield=1 - data.number("depot_loss"),
            centre_yield=1 + data.number("centre_gain"),
            max_centres=data.number("max_centres"),
            route_limit=data.number("route_limit"),
        )

    @classmethod
    def faults(cls, data: Dataset) -> Iterator[str]:
        yield from _disordered(data["projects"], "demand_")
        yield from _disordered(data["transport"], "")
        if missing := [name for name in LEG_NAMES.values() if name not in data["transport"].texts("leg")]:
            yield f"{data['transport'].origin}: there is no row for {listing(missing)}."
        if data.number("depot_loss") == 1:
            yield "The setting depot_loss must be under 1, or nothing leaves a depot."
        if data.number("probability") in (0, 1):
            yield "The setting probability must be above 0 and under 1, as a normal demand has no limits."

    def obstacles(self) -> Iterator[str]:
        centres = self.centres
        if self.max_centres < 1 or not centres.may_open.any():
            yield "At least one centre must open, but max_centres or the centres' status allows none."
            return
        sorted_waste = max(self.demand.sum() / self.centre_yield, centres.minimum[centres.must_open].sum())
        raw_waste, available = sorted_waste / self.depot_yield, self.waste.sum()
        yield from obstacles.count_conflicts(centres, "max_centres", self.max_centres)
        yield from obstacles.shortfalls(sorted_waste, centres, self.max_centres)
        yield from obstacles.shortfalls(raw_waste, self.depots)
        if exceeds(raw_waste, available):
            yield (
                f"{figure(raw_waste)} t of waste is needed, but the projects have {figure(available)} t: "
                f"{figure(raw_waste - available)} t short."
            )
        yield from self._unserved()

    def _unserved(self) -> Iterator[str]:
        suppliers = np.isfinite(self.distances[TO_PROJECT][self.centres.may_open]).sum(axis=0)
        if cut_off := flagged((self.demand > 0) & (suppliers == 0)):
            yield f"No route leads to {listing(self.project_ids[at] for at in cut_off)} from any centre that may open."
        yield from obstacles.too_far(self.data, [TO_PROJECT], self.demand, backwards=True)
        reaches, output = (
            np.isfinite(self.distances[TO_PROJECT]).T & self.centres.may_open,
            self.centre_yield * self.centres.room,
        )
        yield from bottlenecks(self.project_ids, self.demand, reaches, self.centres.ids, output, "demand")
        most = np.clip(suppliers, 1, self.max_centres) * self.route_limit
        for at in flagged(exceeds(self.demand, most)):
            yield (
                f"{self.project_ids[at]} needs {figure(self.demand[at])} t, "
                f"but route_limit lets at most {figure(most[at])} t reach it."
            )


def _fuzzy(table: Table, prefix: str) -> list[FuzzyRandom]:
    columns = (table.numbers(prefix + part).tolist() for part in FuzzyRandom._fields)
    return [FuzzyRandom(*cells) for cells in zip(*columns)]


def _disordered(table: Table, prefix: str) -> Iterator[str]:
    for row, (low, mean, _, high) in enumerate(_fuzzy(table, prefix)):
        if not low <= mean <= high:
            limits = f"{prefix}low ({figure(low)}) and {prefix}high ({figure(high)})"
            yield f"{table.where(row, prefix + 'mean')}: {figure(mean)} must lie between {limits}."


def _simulation(data: Dataset, stream: int) -> tuple[int, np.random.Generator] | None:
    """Its seed is a setting, so that a solve, a check and an export all see the same estimates."""
    if data.setting("simulation_draws") is None:
        return None
    return int(data.number("simulation_draws")), np.random.default_rng([int(data.number("simulation_seed")), stream])


def _demands(data: Dataset) -> Floats:
    levels, simulation = (data.number("possibility"), data.number("probability")), _simulation(data, 0)
    covers = [
        demand.simulated_cover(*levels, *simulation) if simulation else demand.cover(*levels)
        for demand in _fuzzy(data["projects"], "demand_")
    ]
    return np.array([max(0.0, cover) for cover in covers])


def _rates(data: Dataset) -> dict[Leg, float]:
    listed, simulation = dict(zip(data["transport"].texts("leg"), _fuzzy(data["transport"], ""))), _simulation(data, 1)
    return {
        leg: max(0.0, listed[name].simulated_expected(*simulation)) if simulation else listed[name].expected()
        for leg, name in LEG_NAMES.items()
    }
