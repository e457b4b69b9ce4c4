"""What is open and built when. A plant's index is (site, technology, size), with '' for a size that has no name."""

import math
from typing import Any

import pyomo.core as pyo

from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant
from milpwaste.solvers.pyomo.parts import Model, for_each, total


def add_plants(model: Model, instance: Network) -> None:
    names = [period.id for period in instance.periods]
    bounds = {
        (*plant.key, names[at]): (int(plant.status == "open"), int(plant.status != "closed"))
        for plant in instance.plants
        for at in plant.periods
    }
    new = [key for key in bounds if instance.plant_at[key[:3]].status != "existing"]
    model.open = pyo.Var(list(bounds), domain=pyo.Binary, bounds=bounds)
    model.built = pyo.Var(new, bounds=(0, 1))  # whole wherever `open` is
    model.in_use = pyo.Var(list(dict.fromkeys((*key[:2], key[3]) for key in bounds)), domain=pyo.Binary)

    def open_before(key: tuple[Any, ...]) -> Any:
        at = names.index(key[3])
        return open_in(model, key[:3], names[at - 1]) if at else 0

    model.one_size = for_each(
        model.in_use,
        lambda key: total(open_in(model, each.key, key[2]) for each in instance.sizes[key[:2]]) == model.in_use[key],
    )
    model.built_on_opening = for_each(new, lambda key: model.built[key] >= model.open[key] - open_before(key))
    model.built_if_open = for_each(new, lambda key: model.built[key] <= model.open[key])
    model.built_if_new = for_each(
        (key for key in new if key[3] != names[instance.plant_at[key[:3]].periods[0]]),
        lambda key: model.built[key] <= 1 - open_before(key),
    )
    model.ever_open = pyo.Expression(list(instance.plant_at), rule=lambda _, *key: _ever_open(model, instance, key))
    model.one_run = for_each(
        (plant.key for plant in instance.plants if plant.status != "existing" and len(plant.periods) > 2),
        lambda key: model.ever_open[key] <= 1,
    )
    model.no_reopening = for_each(
        (
            (*plant.key, names[at])
            for plant in instance.plants
            if plant.status == "existing"
            for at in plant.periods[1:]
        ),
        lambda key: model.open[key] <= open_before(key),
    )
    model.extends = for_each(
        (key for key in new if _needs_base(instance, instance.plant_at[key[:3]], names.index(key[3]))),
        lambda key: model.built[key] <= open_before((*key[:2], instance.plant_at[key[:3]].extends, key[3])),
    )
    limited = {key: _with_own_total(sizes) for key, sizes in instance.sizes.items()}
    model.one_total = for_each(
        (key for key, sizes in limited.items() if len(sizes) > 1),
        lambda key: total(model.ever_open[plant.key] for plant in limited[key]) <= 1,
    )


def open_in(model: Model, plant: tuple[str, ...], period: str) -> Any:
    """0 outside its first and last period."""
    return model.open[*plant, period] if (*plant, period) in model.open else 0  # noqa: SIM401  (Pyomo has no `get`)


def _ever_open(model: Model, instance: Network, key: Any) -> Any:
    plant = instance.plant_at[key]
    names = [instance.periods[at].id for at in plant.periods]
    return (
        model.open[*key, names[0]] if plant.status == "existing" else total(model.built[*key, name] for name in names)
    )


def _needs_base(instance: Network, plant: Plant, period: int) -> bool:
    """An extension of a size that exists may also take its place from the start."""
    if plant.extends is None:
        return False
    base = instance.plant_at[plant.site, plant.technology, plant.extends]
    return not (base.status == "existing" and period == base.periods[0])


def _with_own_total(sizes: list[Plant]) -> list[Plant]:
    return [plant for plant in sizes if plant.total_capacity < math.inf and plant.extends is None]
