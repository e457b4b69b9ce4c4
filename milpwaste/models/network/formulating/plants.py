"""What is open and built when. A plant's index is (site, technology, size), with '' for a size that has no name."""

import math
from typing import Any, NamedTuple

import pyomo.core as pyo

from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant
from milpwaste.solvers.pyomo.parts import Model, for_each, grouped, total


class _Slot(NamedTuple):
    """A plant, and the position of a period in which it may be open."""

    plant: Plant
    at: int


def add_plants(model: Model, instance: Network) -> None:
    names = [period.id for period in instance.periods]
    slots = {(*plant.key, names[at]): _Slot(plant, at) for plant in instance.plants for at in plant.periods}
    new = {key: slot for key, slot in slots.items() if slot.plant.status != "existing"}
    later = [key for key, (plant, at) in slots.items() if at > plant.periods[0]]
    sizes = grouped(slots, lambda key: (slots[key].plant.site, slots[key].plant.technology, names[slots[key].at]))

    bounds = {key: (int(plant.status == "open"), int(plant.status != "closed")) for key, (plant, _) in slots.items()}
    model.open = pyo.Var(list(slots), domain=pyo.Binary, bounds=bounds)
    model.built = pyo.Var(list(new), bounds=(0, 1))  # whole wherever `open` is
    model.in_use = pyo.Var(list(sizes), domain=pyo.Binary)

    def open_before(plant: Plant, at: int) -> Any:
        return model.open[*plant.key, names[at - 1]] if at - 1 in plant.periods else 0

    def ever_open(plant: Plant) -> Any:
        if plant.status == "existing":
            return model.open[*plant.key, names[plant.periods[0]]]
        return total(model.built[*plant.key, names[at]] for at in plant.periods)

    model.one_size = for_each(sizes, lambda key: total(model.open[each] for each in sizes[key]) == model.in_use[key])
    model.built_on_opening = for_each(new, lambda key: model.built[key] >= model.open[key] - open_before(*new[key]))
    model.built_if_open = for_each(new, lambda key: model.built[key] <= model.open[key])
    model.built_if_new = for_each(
        (key for key in later if key in new), lambda key: model.built[key] <= 1 - open_before(*new[key])
    )
    model.ever_open = pyo.Expression(list(instance.plant_at), rule=lambda _, *key: ever_open(instance.plant_at[key]))
    model.one_run = for_each(  # in two periods there is no room for a second run
        (plant.key for plant in instance.plants if plant.status != "existing" and len(plant.periods) > 2),
        lambda key: model.ever_open[key] <= 1,
    )
    model.no_reopening = for_each(
        (key for key in later if key not in new), lambda key: model.open[key] <= open_before(*slots[key])
    )
    bases = {key: base for key, slot in new.items() if (base := _needed_base(instance, *slot))}
    model.extends = for_each(bases, lambda key: model.built[key] <= open_before(bases[key], new[key].at))
    limited = {place: _with_own_total(plants) for place, plants in instance.sizes.items()}
    model.one_total = for_each(
        (place for place, plants in limited.items() if len(plants) > 1),
        lambda place: total(model.ever_open[plant.key] for plant in limited[place]) <= 1,
    )


def _needed_base(instance: Network, plant: Plant, at: int) -> Plant | None:
    """The size that must be open just before. One that exists may also give up its place from the start."""
    if plant.extends is None:
        return None
    base = instance.plant_at[plant.site, plant.technology, plant.extends]
    return None if base.status == "existing" and at == base.periods[0] else base


def _with_own_total(sizes: list[Plant]) -> list[Plant]:
    return [plant for plant in sizes if plant.total_capacity < math.inf and plant.extends is None]
