"""Each plant's load, and its limits: in a year, and over all periods."""

import math
from typing import Any, NamedTuple

import pyomo.core as pyo

from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Period, Plant
from milpwaste.solvers.pyomo.parts import Model, for_each, grouped, total

Key = tuple[Any, ...]


class Intake(NamedTuple):
    """An index of `received`."""

    site: str
    technology: str
    material: str
    period: str
    scenario: str


class _Load(NamedTuple):
    """One variable of `load_of`."""

    plant: Plant
    period: Period
    scenario: str

    @property
    def key(self) -> Key:
        return *self.plant.key, self.period.id, self.scenario

    @property
    def place(self) -> Key:
        """What its technology's sizes at the site have in common: an index of `loaded`."""
        return self.plant.site, self.plant.technology, self.period.id, self.scenario


def add_loads(model: Model, instance: Network, most: dict[Intake, float]) -> None:
    every_load = (
        _Load(plant, instance.periods[at], future.id)
        for plant in instance.plants
        for at in plant.periods
        for future in instance.futures
    )
    loads = {load.key: load for load in every_load}
    intakes = grouped(most, lambda each: (each.site, each.technology, each.period, each.scenario))
    rooms = {
        key: min(room_of(instance, load.plant, load.period), sum(most[each] for each in intakes[load.place]))
        for key, load in loads.items()
    }
    is_open = {key: model.open[*load.plant.key, load.period.id] for key, load in loads.items()}
    model.load_of = pyo.Var(list(rooms), bounds={key: (0, room) for key, room in rooms.items()})
    sizes = grouped(loads, lambda key: loads[key].place)
    model.loaded = for_each(
        sizes,
        lambda place: (
            total(model.load_of[key] for key in sizes[place]) == total(model.received[each] for each in intakes[place])
        ),
    )
    model.capacity = for_each(loads, lambda key: model.load_of[key] <= rooms[key] * is_open[key])
    model.minimum = for_each(
        (key for key, load in loads.items() if load.plant.minimum),
        lambda key: model.load_of[key] >= loads[key].plant.minimum * is_open[key],
    )
    filling = (plant for plant in instance.plants if _total_room(instance, plant) < math.inf)
    cases = {(*plant.key, future.id): (plant, future.id) for plant in filling for future in instance.futures}
    model.total_capacity = for_each(cases, lambda key: _within_total(model, instance, *cases[key]))


def room_of(instance: Network, plant: Plant, period: Period) -> float:
    """The most that it can receive in a year of a period."""
    return min(plant.capacity, _total_room(instance, plant) / period.years)


def _within_total(model: Model, instance: Network, plant: Plant, scenario: str) -> Any:
    taken = total(
        period.years * model.load_of[*each.key, period.id, scenario]
        for each in instance.extension_chain(plant)
        for period in (instance.periods[at] for at in each.periods)
    )
    # An extension's row also holds the loads of the size that it extends, so it cannot be 0 where it is not built.
    return taken <= _total_room(instance, plant) * (1 if plant.extends else model.ever_open[plant.key])


def _total_room(instance: Network, plant: Plant) -> float:
    return sum(each.total_capacity for each in instance.extension_chain(plant))
