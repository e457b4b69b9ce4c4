"""The formulation with limits that give way. Each is a cell of the planner's tables, so the advice can be typed in."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pyomo.core as pyo

from milpwaste.models.network.formulation import build
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant
from milpwaste.solvers.pyomo.parts import Model, total

CAPACITY, TOTAL, MINIMUM, TARGET = "extra_capacity", "extra_total_capacity", "minimum_relief", "target_relief"
"""The variables that say how far a limit gives way. The first three are by plant, the last by `Aim`."""


class Aim(NamedTuple):
    """A limit that policy sets: one side of a row of `targets`, or the setting `max_emissions`."""

    row: int
    column: str


MAX_EMISSIONS = Aim(-1, "max_emissions")


def aims_of(instance: Network) -> dict[Aim, float]:
    aims = {Aim(each.row, side): getattr(each, side) for each in instance.targets for side in ("minimum", "maximum")}
    aims[MAX_EMISSIONS] = instance.data.number("max_emissions")
    return {aim: limit for aim, limit in aims.items() if math.isfinite(limit)}


def elastic_model(instance: Network) -> Model:
    """Its objective is all that gives way, in about the same unit: tonnes a year."""
    peak = max(instance.total_amount(at, case) for at, case in _cases(instance)) or 1.0
    years = sum(period.years for period in instance.periods)
    model = build(replace(instance, plants=tuple(_unlimited(plant, peak * years) for plant in instance.plants)))
    plants = [plant for plant in instance.plants if plant.status != "closed"]
    bounds: dict[str, dict[Any, tuple[float, float | None]]] = {
        CAPACITY: {plant.key: (0, peak) for plant in plants if plant.capacity < peak},
        TOTAL: {plant.key: (0, peak * years) for plant in plants if plant.total_capacity < math.inf},
        MINIMUM: {plant.key: (0, plant.minimum) for plant in plants if plant.minimum},
        TARGET: {tuple(aim): (0, None) for aim in aims_of(instance)},
    }
    for name, limits in bounds.items():
        model.add_component(name, pyo.Var(list(limits), bounds=limits))
    model.elastic = pyo.ConstraintList()
    for plant in plants:
        for rule in (*_yearly_limits(model, instance, plant), *_total_limits(model, instance, plant)):
            model.elastic.add(rule)
    for rule in _aims(model, instance):
        model.elastic.add(rule)
    # `only_if_open` makes a bound on the cost tight. Here it would only slow the solver.
    for name in ("target_minimum", "target_maximum", "max_emissions", "only_if_open"):
        model.del_component(name)
    model.cost.set_value(
        total([*model.extra_capacity.values(), *model.minimum_relief.values()])
        + total(model.extra_total_capacity.values()) / years
        + total(peak / (abs(limit) or 1.0) * model.target_relief[*aim] for aim, limit in aims_of(instance).items())
    )
    return model


def _cases(instance: Network) -> Iterator[tuple[int, int]]:
    return ((at, case) for at in range(len(instance.periods)) for case in range(len(instance.futures)))


def _unlimited(plant: Plant, everything: float) -> Plant:
    """A `total_capacity` stays finite, because of the sizes that have one, only one may be used."""
    in_all = everything if plant.total_capacity < math.inf else math.inf
    return plant._replace(capacity=math.inf, minimum=0.0, total_capacity=in_all)


def _yearly_limits(model: Model, instance: Network, plant: Plant) -> Iterator[Any]:
    for period in (instance.periods[at].id for at in plant.periods):
        is_open = model.open[*plant.key, period]
        for load in (model.load_of[*plant.key, period, future.id] for future in instance.futures):
            if plant.key in model.extra_capacity:
                yield load <= plant.capacity * is_open + model.extra_capacity[plant.key]
            if plant.key in model.minimum_relief:
                yield load >= plant.minimum * is_open - model.minimum_relief[plant.key]


def _total_limits(model: Model, instance: Network, plant: Plant) -> Iterator[Any]:
    chain = instance.extension_chain(plant)
    if (limit := sum(each.total_capacity for each in chain)) == math.inf:
        return
    extra = total(model.extra_total_capacity[each.key] for each in chain if each.key in model.extra_total_capacity)
    periods = [(each, instance.periods[at]) for each in chain for at in each.periods]
    for future in instance.futures:
        taken = total(period.years * model.load_of[*each.key, period.id, future.id] for each, period in periods)
        yield taken <= extra + (limit * model.ever_open[plant.key] if len(chain) == 1 else limit)


def _aims(model: Model, instance: Network) -> Iterator[Any]:
    periods, futures = [each.id for each in instance.periods], [each.id for each in instance.futures]
    for (number, scenario), measure in model.measure.items():
        target = instance.targets[number]
        case = periods.index(target.period), futures.index(scenario)
        scale = instance.total_amount(*case) if target.measure == "share" else 1.0
        if scale and target.minimum > -math.inf:
            yield measure >= scale * (target.minimum - model.target_relief[target.row, "minimum"])
        if scale and target.maximum < math.inf:
            yield measure <= scale * (target.maximum + model.target_relief[target.row, "maximum"])
    if (most := instance.data.number("max_emissions")) < math.inf:
        yield model.emissions <= most + model.target_relief[*MAX_EMISSIONS]
