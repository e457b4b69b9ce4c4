"""What moves, and what each plant receives. Every index ends with the period and the scenario."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.core as pyo

from milpwaste.models.network.hauls import Lane, lanes, most_received
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant
from milpwaste.models.network.tables import SOURCES
from milpwaste.solvers.pyomo.parts import Model, for_each, grouped, total

Key = tuple[Any, ...]
Case = tuple[str, str]
"""A period and a scenario."""


class Movement(NamedTuple):
    """One variable of `assign` or `haul`."""

    key: Key
    """Origin, sender's technology (not for a source), material, site, technology, period, scenario."""
    scale: float
    """The amount that moves when the variable is 1."""
    most: float
    cost: float
    emissions: float
    """Both for each unit of amount."""


class FlowTerms(NamedTuple):
    """By period and scenario, the terms of a year's running cost and emissions."""

    costs: dict[Case, list[Any]]
    emissions: dict[Case, list[Any]]


def add_flows(model: Model, instance: Network) -> FlowTerms:
    all_lanes = list(lanes(instance))
    most: dict[Key, float] = {}
    collected: list[Movement] = []
    hauled: list[Movement] = []
    for at, period in enumerate(instance.periods):
        for case, future in enumerate(instance.futures):
            ceiling = most_received(instance, all_lanes, at, case)
            for site, technology, material in _intakes(model, instance, ceiling, period.id):
                room = max(_room(instance, plant, at) for plant in instance.sizes[site, technology])
                most[site, technology, material, period.id, future.id] = min(ceiling[technology, material], room)
            for lane in all_lanes:
                (collected if lane.sender == SOURCES else hauled).extend(_movements(instance, lane, at, case, most))
    made = _outputs(instance, most)
    hauled = [each for each in hauled if (*each.key[:3], *each.key[-2:]) in made]

    kind = pyo.Binary if instance.single_source else pyo.UnitInterval
    model.assign = pyo.Var([each.key for each in collected], domain=kind)
    model.haul = pyo.Var([each.key for each in hauled], bounds={each.key: (0, each.most) for each in hauled})
    model.received = pyo.Var(list(most), bounds={key: (0, amount) for key, amount in most.items()})
    moving = [(each, model.assign[each.key]) for each in collected] + [(each, model.haul[each.key]) for each in hauled]

    _collect_everything(model, instance)
    arriving = grouped(moving, lambda pair: (*pair[0].key[-4:-2], pair[0].key[-5], *pair[0].key[-2:]))
    model.arrivals = for_each(
        most, lambda key: total(each.scale * variable for each, variable in arriving[key]) == model.received[key]
    )
    leaving = grouped(model.haul, lambda key: (*key[:3], *key[-2:]))
    model.outputs_sent = for_each(
        made,
        lambda key: (
            total(model.haul[each] for each in leaving[key])
            == total(share * model.received[intake] for intake, share in made[key])
        ),
    )
    _limit_loads(model, instance, most)
    return _terms(model, instance, moving)


def _intakes(model: Model, instance: Network, ceiling: dict[tuple[str, str], float], period: str) -> Iterator[Key]:
    materials = grouped(ceiling, lambda key: key[0])
    for site, technology in instance.sizes:
        if (site, technology, period) in model.in_use:
            yield from ((site, technology, material) for _, material in materials[technology])


def _chain(instance: Network, plant: Plant) -> list[Plant]:
    """A plant, the size that it extends, and so on."""
    return [plant, *(_chain(instance, instance.plant_at[*plant.key[:2], plant.extends]) if plant.extends else ())]


def _room(instance: Network, plant: Plant, period: int) -> float:
    """The most that it can receive in a year of a period."""
    in_all = sum(each.total_capacity for each in _chain(instance, plant))
    return min(plant.capacity, in_all / instance.periods[period].years)


def _movements(instance: Network, lane: Lane, at: int, case: int, most: dict[Key, float]) -> Iterator[Movement]:
    names = instance.periods[at].id, instance.futures[case].id
    amounts = instance.amounts[lane.material][at, case].tolist() if lane.sender == SOURCES else []
    for start, end, cost, emissions in zip(*(column.tolist() for column in lane[3:])):
        ending = (lane.material, instance.site_ids[end], lane.receiver, *names)
        if not (room := most.get((instance.site_ids[end], lane.receiver, lane.material, *names))):
            continue
        if lane.sender != SOURCES:
            yield Movement((instance.site_ids[start], lane.sender, *ending), 1.0, room, cost, emissions)
        elif amounts[start]:
            yield Movement((instance.source_ids[start], *ending), amounts[start], 1.0, cost, emissions)


def _outputs(instance: Network, intakes: dict[Key, float]) -> dict[Key, list[tuple[Key, float]]]:
    """By site, technology, output and case: the intakes that it is made of, each with its share."""
    made = defaultdict(list)
    for intake in intakes:
        for output, share in instance.outputs.get((intake[1], intake[2]), {}).items():
            made[*intake[:2], output, *intake[3:]].append((intake, share))
    return dict(made)


def _collect_everything(model: Model, instance: Network) -> None:
    leaving = grouped(model.assign, lambda key: (*key[:2], *key[-2:]))
    arising = (
        (instance.source_ids[source], material, instance.periods[at].id, instance.futures[case].id)
        for material, amounts in instance.amounts.items()
        for at, case, source in zip(*amounts.nonzero())
    )
    model.collected = for_each(arising, lambda key: total(model.assign[each] for each in leaving[key]) == 1)
    # The capacities imply this for whole numbers, but it makes the linear relaxation far tighter.
    model.only_if_open = for_each(model.assign, lambda key: model.assign[key] <= model.in_use[key[2:5]])


def _limit_loads(model: Model, instance: Network, most: dict[Key, float]) -> None:
    position = {period.id: at for at, period in enumerate(instance.periods)}
    intakes = grouped(most, lambda key: (*key[:2], *key[3:]))
    rooms: dict[Key, float] = {
        (*key, future.id): min(
            _room(instance, instance.plant_at[key[:3]], position[key[3]]),
            sum(most[intake] for intake in intakes[*key[:2], key[3], future.id]),
        )
        for key in model.open
        for future in instance.futures
    }
    model.load_of = pyo.Var(list(rooms), bounds={key: (0, room) for key, room in rooms.items()})
    loads = grouped(rooms, lambda key: (*key[:2], *key[3:]))
    model.loaded = for_each(
        loads,
        lambda key: (
            total(model.load_of[each] for each in loads[key]) == total(model.received[each] for each in intakes[key])
        ),
    )
    model.capacity = for_each(rooms, lambda key: model.load_of[key] <= rooms[key] * model.open[key[:4]])
    model.minimum = for_each(
        (key for key in rooms if instance.plant_at[key[:3]].minimum),
        lambda key: model.load_of[key] >= instance.plant_at[key[:3]].minimum * model.open[key[:4]],
    )

    def within_total(key: Key) -> Any:
        chain = _chain(instance, instance.plant_at[key[0], key[1], key[2]])
        taken = total(
            instance.periods[at].years * model.load_of[*plant.key, instance.periods[at].id, key[3]]
            for plant in chain
            for at in plant.periods
        )
        limit = sum(plant.total_capacity for plant in chain)
        return taken <= (limit * model.ever_open[key[:3]] if len(chain) == 1 else limit)

    filling = (
        plant for plant in instance.plants if sum(each.total_capacity for each in _chain(instance, plant)) < math.inf
    )
    model.total_capacity = for_each(
        ((*plant.key, future.id) for plant in filling for future in instance.futures), within_total
    )


def _terms(model: Model, instance: Network, moving: list[tuple[Movement, Any]]) -> FlowTerms:
    terms = FlowTerms(defaultdict(list), defaultdict(list))

    def add(case: Any, variable: Any, cost: float, emissions: float) -> None:
        for parts, rate in zip(terms, (cost, emissions)):
            if rate:
                parts[case].append(rate * variable)

    for each, variable in moving:
        add(each.key[-2:], variable, each.scale * each.cost, each.scale * each.emissions)
    for key, variable in model.received.items():
        add(key[-2:], variable, *instance.processes[key[1:4]])
    for key, variable in model.load_of.items():
        add(key[-2:], variable, instance.plant_at[key[:3]].unit_cost, 0.0)
    return terms
