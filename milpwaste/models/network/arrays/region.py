"""A network study as arrays. Hauls are held once, however many periods and scenarios there are.

A place is a technology at a site, and its plants are its sizes. An intake is a material that a place accepts. A supply
is a material that must be sent on, from a source or from a place. A case is a period in a scenario: its position is
period x scenarios + scenario.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.network.formulating.loads import room_of
from milpwaste.models.network.formulating.money import building_cost, weight
from milpwaste.models.network.hauls import Lane, lanes, most_received
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant
from milpwaste.models.network.tables import SOURCES

NONE = -1


class CaseArrays(NamedTuple):
    period: Ints
    scenario: Ints
    years: Floats
    probability: Floats
    weight: Floats
    """Of a year's running cost in the objective, its probability included."""
    carbon_price: Floats


class PlantArrays(NamedTuple):
    """The plants that can be open, ordered by place. Those with two axes are by period and plant."""

    records: tuple[Plant, ...]
    place: Ints
    first: Ints
    """By place, its first plant; and then the number of plants."""
    room: Floats
    """The most that it can receive in a year: its capacity, or what its total capacity allows. It may be infinite."""
    minimum: Floats
    unit_cost: Floats
    fixed_cost: Floats
    build_cost: Floats
    """Both as they weigh in the objective. An existing plant is never built."""
    may_open: Flags
    must_open: Flags
    is_existing: Flags
    base: Ints
    """The plant that it extends, or NONE."""
    total_room: Floats
    """Its total capacity, with those of the plants that it extends."""


class IntakeArrays(NamedTuple):
    """Ordered by place. Those with two axes are by case and intake."""

    names: tuple[tuple[str, str, str], ...]
    """Site, technology and material."""
    place: Ints
    first: Ints
    """By place, its first intake; and then the number of intakes."""
    cost: Floats
    emissions: Floats
    """Both for each unit. The cost holds neither the plant's own nor the price of carbon."""
    most: Floats
    """The most that it can receive in a year. 0 where the material is not accepted."""
    yields: csr_array
    """By intake and supply: the share that becomes that output."""


class SupplyArrays(NamedTuple):
    """Those of the sources come first."""

    names: tuple[tuple[str, str | None, str], ...]
    """The source or the site, the technology or None, and the material."""
    place: Ints
    """NONE for a source."""
    amount: Floats
    """By case and supply: what a source gives in a year. 0 for a place."""
    most: Floats
    """By case and supply: that amount, or the most that a place can make."""


class HaulArrays(NamedTuple):
    """Ordered by intake."""

    supply: Ints
    intake: Ints
    first: Ints
    """By intake, its first haul; and then the number of hauls."""
    cost: Floats
    emissions: Floats
    """Both for each unit. The cost does not hold the price of carbon."""


@dataclass(frozen=True, eq=False)
class Region:
    instance: Network
    places: tuple[tuple[str, str], ...]
    """Site and technology."""
    cases: CaseArrays
    plants: PlantArrays
    intakes: IntakeArrays
    supplies: SupplyArrays
    hauls: HaulArrays

    @classmethod
    def of(cls, instance: Network) -> "Region":
        cases, all_lanes = _cases(instance), list(lanes(instance))
        sizes = {place: [p for p in plants if _is_usable(instance, p)] for place, plants in instance.sizes.items()}
        places = tuple(place for place, plants in sizes.items() if plants)
        plants = _plants(instance, [sizes[place] for place in places])
        intakes, supplies = _intakes_and_supplies(instance, places, cases, plants, all_lanes)
        return cls(instance, places, cases, plants, intakes, supplies, _hauls(instance, intakes, supplies, all_lanes))

    def built(self, is_open: Flags) -> Flags:
        """By period and plant, as `is_open` is."""
        before = np.vstack([np.zeros_like(is_open[:1]), is_open[:-1]])
        return is_open & ~before & ~self.plants.is_existing


def _is_usable(instance: Network, plant: Plant) -> bool:
    """A new extension needs the size that it extends."""
    if plant.extends is None or plant.status in ("closed", "existing"):
        return plant.status != "closed"
    return _is_usable(instance, instance.plant_at[plant.site, plant.technology, plant.extends])


def _cases(instance: Network) -> CaseArrays:
    period, scenario = np.divmod(np.arange(len(instance.periods) * len(instance.futures)), len(instance.futures))
    probability = _floats(future.probability for future in instance.futures)[scenario]
    years, weights, prices = np.array(
        [(each.years, weight(instance, each), each.carbon_price) for each in instance.periods], dtype=np.float64
    )[period].T
    return CaseArrays(period, scenario, years.copy(), probability, weights * probability, prices.copy())


def _plants(instance: Network, sizes: list[list[Plant]]) -> PlantArrays:
    records, periods = tuple(plant for plants in sizes for plant in plants), instance.periods
    position = {plant.key: at for at, plant in enumerate(records)}
    may_open = np.array([[at in plant.periods for plant in records] for at in range(len(periods))], dtype=np.bool_)
    is_existing = np.array([plant.status == "existing" for plant in records], dtype=np.bool_)
    place = np.repeat(np.arange(len(sizes)), [len(plants) for plants in sizes]).astype(np.int64)
    building = np.array([[building_cost(instance, plant, period) for plant in records] for period in periods])
    return PlantArrays(
        records,
        place,
        first=np.searchsorted(place, np.arange(len(sizes) + 1)),
        room=np.array([[room_of(instance, plant, period) for plant in records] for period in periods]),
        minimum=_floats(plant.minimum for plant in records),
        unit_cost=_floats(plant.unit_cost for plant in records),
        fixed_cost=np.outer([weight(instance, each) for each in periods], _floats(p.fixed_cost for p in records)),
        build_cost=building * ~is_existing,
        may_open=may_open,
        must_open=may_open & np.array([plant.status == "open" for plant in records], dtype=np.bool_),
        is_existing=is_existing,
        base=_ints(position.get((*plant.key[:2], plant.extends), NONE) if plant.extends else NONE for plant in records),
        total_room=_floats(sum(each.total_capacity for each in instance.extension_chain(plant)) for plant in records),
    )


def _intakes_and_supplies(
    instance: Network, places: tuple[tuple[str, str], ...], cases: CaseArrays, plants: PlantArrays, known: list[Lane]
) -> tuple[IntakeArrays, SupplyArrays]:
    ceilings = [most_received(instance, known, period, case) for period, case in zip(cases.period, cases.scenario)]
    accepted, place_at = dict.fromkeys(key for each in ceilings for key in each), _positions(places)
    names = tuple((*place, material) for place in places for taker, material in accepted if taker == place[1])
    place = _ints(place_at[name[:2]] for name in names)
    largest = np.zeros((len(places), len(instance.periods)))
    np.maximum.at(largest, plants.place, np.where(plants.may_open, plants.room, 0.0).T)
    most = np.array([_floats(each.get(name[1:], 0.0) for name in names) for each in ceilings])
    most = np.minimum(most, largest[place][:, cases.period].T)
    rates = np.array(
        [[instance.processes.get((*name[1:], period.id), (0.0, 0.0)) for name in names] for period in instance.periods]
    ).reshape(len(instance.periods), len(names), 2)[cases.period]

    amounts = {material: each.reshape(len(ceilings), -1) for material, each in instance.amounts.items()}
    arising = {material: np.flatnonzero(amount.any(axis=0)) for material, amount in amounts.items()}
    given = [(instance.source_ids[at], None, material) for material, sources in arising.items() for at in sources]
    shares = [
        (at, (*name[:2], output), share)
        for at, name in enumerate(names)
        for output, share in instance.outputs.get(name[1:], {}).items()
    ]
    made = list(dict.fromkeys(output for _, output, _ in shares))
    supply_at = _positions([*given, *made])
    entries = _ints(at for at, _, _ in shares), _ints(supply_at[output] for _, output, _ in shares)
    yields = csr_array((_floats(share for *_, share in shares), entries), shape=(len(names), len(supply_at)))
    amount = np.hstack([*(amounts[name][:, at] for name, at in arising.items()), np.zeros((len(ceilings), len(made)))])
    origin = _ints([*(NONE for _ in given), *(place_at[output[:2]] for output in made)])
    first = np.searchsorted(place, np.arange(len(places) + 1))
    return (
        IntakeArrays(names, place, first, rates[..., 0].copy(), rates[..., 1].copy(), most, yields),
        SupplyArrays((*given, *made), origin, amount, np.ascontiguousarray(amount + most @ yields)),
    )


def _hauls(instance: Network, intakes: IntakeArrays, supplies: SupplyArrays, all_lanes: list[Lane]) -> HaulArrays:
    intake_at, supply_at = _positions(intakes.names), _positions(supplies.names)
    parts = [(_ints(()), _ints(()), _floats(()), _floats(()))]
    for lane in all_lanes:
        origins, sender = (instance.source_ids, None) if lane.sender == SOURCES else (instance.site_ids, lane.sender)
        supply = _ints(supply_at.get((name, sender, lane.material), NONE) for name in origins)[lane.origin]
        ends = _ints(intake_at.get((site, lane.receiver, lane.material), NONE) for site in instance.site_ids)
        intake = ends[lane.destination]
        kept = (supply != NONE) & (intake != NONE)
        parts.append((supply[kept], intake[kept], lane.cost[kept], lane.emissions[kept]))
    supply, intake, cost, emissions = (np.concatenate(column) for column in zip(*parts))
    order = np.argsort(intake, kind="stable")
    first = np.searchsorted(intake[order], np.arange(len(intakes.names) + 1))
    return HaulArrays(supply[order], intake[order], first, cost[order], emissions[order])


def _positions(names: Iterable[object]) -> dict[object, int]:
    return {name: at for at, name in enumerate(names)}


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
