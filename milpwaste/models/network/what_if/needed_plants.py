"""The plants that a table of flows needs. Flows name no sizes and no idle periods, so a small MILP finds them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.core as pyo

from milpwaste.core.arrays import Floats
from milpwaste.core.plan import Flow, Opening
from milpwaste.core.tolerance import TYPED_ROUNDING
from milpwaste.errors import InputError
from milpwaste.models.network.formulating.money import building_cost, weight
from milpwaste.models.network.formulating.plants import add_plants
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import ONLY, Plant
from milpwaste.models.network.what_if.holding import facility_key
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job
from milpwaste.solvers.pyomo.compiled import compile_model
from milpwaste.solvers.pyomo.parts import Model, total

SECONDS = 20.0
Loads = dict[tuple[str, str, str, str], float]
"""By site, technology, period and scenario."""


def needed_plants(instance: Network, flows: Sequence[Flow]) -> list[Opening]:
    """The cheapest that carry the flows. If none keep the rules, those that break fewest, for the checker to name."""
    loads: Loads = defaultdict(float)
    for flow in flows:
        loads[flow.destination, flow.option or "", flow.period or ONLY, flow.scenario or ONLY] += flow.amount
    model = pyo.ConcreteModel()
    add_plants(model, instance)
    model.broken, model.limits = pyo.VarList(domain=pyo.Binary), pyo.ConstraintList()
    for excess, most in _limits(model, instance, loads):
        model.limits.add(excess <= most * model.broken.add())
    costs = list(_costs(model, instance, loads))
    penalty = 1 + sum(abs(cost) for cost, _ in costs)
    faults = total((*model.broken.values(), *_misfits(model, instance, loads)))
    model.cost = pyo.Objective(expr=total(cost * variable for cost, variable in costs) + penalty * faults)
    found: list[Floats] = []
    if compiled := compile_model(model):
        run_solver("highs", Job(compiled.program, SECONDS, gap=0, on_solution=found.append))
    if not compiled or not found:
        raise InputError("No choice of plants keeps the statuses and extensions in the table plants.")
    opened = compiled.values(found[-1]).get("open", {})
    return [Opening.of(facility_key(instance.plant_at[key[:3]]), key[3] or None) for key in opened]


def _costs(model: Model, instance: Network, loads: Loads) -> Iterator[tuple[float, Any]]:
    periods = {period.id: period for period in instance.periods}
    for key, is_open in model.open.items():
        plant, period = instance.plant_at[key[:3]], periods[key[3]]
        load = sum(future.probability * loads[key[0], key[1], period.id, future.id] for future in instance.futures)
        # Of plants that cost nothing, only those in use are to be open.
        yield weight(instance, period) * (plant.fixed_cost + plant.unit_cost * load) or 1e-3, is_open
        if key in model.built:
            yield building_cost(instance, plant, period), model.built[key]


def _misfits(model: Model, instance: Network, loads: Loads) -> Iterator[Any]:
    """1 for a plant whose load is out of its range, and more for a load with no plant."""
    for (site, technology, period), in_use in model.in_use.items():
        received = [loads[site, technology, period, future.id] for future in instance.futures]
        if any(received):
            yield 2 * len(instance.periods) * (1 - in_use)
        sizes = instance.sizes[site, technology]
        largest = max((plant.capacity for plant in sizes if plant.capacity < math.inf), default=0.0) or 1.0
        for plant in sizes:
            if max(received) > plant.capacity * (1 + TYPED_ROUNDING):  # the largest is overloaded least
                yield (2 - plant.capacity / largest) * _is_open(model, plant, period)
            elif min(received) * (1 + TYPED_ROUNDING) < plant.minimum:
                yield _is_open(model, plant, period)


def _limits(model: Model, instance: Network, loads: Loads) -> Iterator[tuple[Any, float]]:
    """For each total capacity, and each target on plants: what must not be above 0, and the most that it can be."""
    for plant in instance.plants:
        chain = instance.extension_chain(plant)
        if (limit := sum(each.total_capacity for each in chain) * (1 + TYPED_ROUNDING)) < math.inf:
            for future in instance.futures:
                taken = {each.id: each.years * loads[*plant.key[:2], each.id, future.id] for each in instance.periods}
                terms = (amount * _is_open(model, each, name) for each in chain for name, amount in taken.items())
                yield total(terms) - limit, sum(taken.values())
    for target in (each for each in instance.targets if each.measure in ("plants", "investment")):
        variables = model.open if target.measure == "plants" else model.built
        counted = {
            key: 1.0 if target.measure == "plants" else instance.plant_at[key[:3]].build_cost
            for key in variables
            if key[3] == target.period and target.site in (None, key[0]) and key[1] in (target.technologies or key[1:2])
        }
        value = total(each * variables[key] for key, each in counted.items())
        if target.minimum > 0:
            yield target.minimum - value, target.minimum
        if target.maximum < (most := sum(counted.values())):
            yield value - target.maximum, most - target.maximum


def _is_open(model: Model, plant: Plant, period: str) -> Any:
    """0 outside its first and last period."""
    return total(model.open[key] for key in [(*plant.key, period)] if key in model.open)
