"""What moves, and what each technology receives at each site. Every index ends with the period and the scenario."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.core as pyo

from milpwaste.models.network.formulating.loads import Intake, Key, add_loads, room_of
from milpwaste.models.network.hauls import Lane, lanes, most_received
from milpwaste.models.network.instance import Network
from milpwaste.models.network.tables import SOURCES
from milpwaste.solvers.pyomo.parts import Model, for_each, grouped, total

Case = tuple[str, str]
"""A period and a scenario."""


class Movement(NamedTuple):
    """One variable of `assign` or `haul`."""

    key: Key
    supply: Key
    """What it takes from: an index of `collected` or of `outputs_sent`."""
    intake: Intake
    scale: float
    """The amount that moves when the variable is 1."""
    cost: float
    emissions: float
    """Both for each unit of amount."""


class FlowTerms(NamedTuple):
    """By period and scenario, the terms of a year's running cost and emissions."""

    costs: dict[Case, list[Any]]
    emissions: dict[Case, list[Any]]


def add_flows(model: Model, instance: Network) -> FlowTerms:
    all_lanes = list(lanes(instance))
    most = dict(_intakes(model, instance, all_lanes))
    made = _outputs(instance, most)
    collected = [each for lane in all_lanes if lane.sender == SOURCES for each in _movements(instance, lane, most)]
    onward = (each for lane in all_lanes if lane.sender != SOURCES for each in _movements(instance, lane, most))
    hauled = [each for each in onward if each.supply in made]

    kind = pyo.Binary if instance.single_source else pyo.UnitInterval
    model.assign = pyo.Var([each.key for each in collected], domain=kind)
    model.haul = pyo.Var([each.key for each in hauled], bounds={each.key: (0, most[each.intake]) for each in hauled})
    model.received = pyo.Var(list(most), bounds={intake: (0, amount) for intake, amount in most.items()})
    moving = [(each, model.assign[each.key]) for each in collected] + [(each, model.haul[each.key]) for each in hauled]

    _collect_everything(model, instance, collected)
    arriving = grouped(moving, lambda pair: pair[0].intake)
    model.arrivals = for_each(
        most, lambda key: total(each.scale * variable for each, variable in arriving[key]) == model.received[key]
    )
    leaving = grouped(hauled, lambda each: each.supply)
    model.outputs_sent = for_each(
        made,
        lambda key: (
            total(model.haul[each.key] for each in leaving[key])
            == total(share * model.received[intake] for intake, share in made[key])
        ),
    )
    add_loads(model, instance, most)
    return _terms(model, instance, moving)


def _intakes(model: Model, instance: Network, all_lanes: list[Lane]) -> Iterator[tuple[Intake, float]]:
    """Each with the most that it can be."""
    for at, period in enumerate(instance.periods):
        rooms = {
            place: max(room_of(instance, plant, period) for plant in sizes if at in plant.periods)
            for place, sizes in instance.sizes.items()
            if (*place, period.id) in model.in_use
        }
        for case, future in enumerate(instance.futures):
            for (technology, material), ceiling in most_received(instance, all_lanes, at, case).items():
                for site in instance.site_ids:
                    if room := rooms.get((site, technology)):
                        yield Intake(site, technology, material, period.id, future.id), min(ceiling, room)


def _outputs(instance: Network, most: dict[Intake, float]) -> dict[Key, list[tuple[Intake, float]]]:
    """By site, technology, output and case: the intakes that it is made of, each with its share."""
    made = defaultdict(list)
    for intake in most:
        for output, share in instance.outputs.get((intake.technology, intake.material), {}).items():
            made[intake.site, intake.technology, output, intake.period, intake.scenario].append((intake, share))
    return dict(made)


def _movements(instance: Network, lane: Lane, most: dict[Intake, float]) -> Iterator[Movement]:
    columns = lane.origin, lane.destination, lane.cost, lane.emissions
    routes, is_first = list(zip(*(column.tolist() for column in columns))), lane.sender == SOURCES
    senders = [(name,) for name in instance.source_ids] if is_first else [(s, lane.sender) for s in instance.site_ids]
    for at, period in enumerate(instance.periods):
        for case, future in enumerate(instance.futures):
            when = period.id, future.id
            intakes = [Intake(site, lane.receiver, lane.material, *when) for site in instance.site_ids]
            supplies = [(*sender, lane.material, *when) for sender in senders]
            scales = instance.amounts[lane.material][at, case].tolist() if is_first else [1.0] * len(senders)
            for start, end, cost, emissions in routes:
                if scales[start] and (intake := intakes[end]) in most:
                    key = (*senders[start], lane.material, intake.site, lane.receiver, *when)
                    yield Movement(key, supplies[start], intake, scales[start], cost, emissions)


def _collect_everything(model: Model, instance: Network, collected: list[Movement]) -> None:
    leaving = grouped(collected, lambda each: each.supply)
    arising = (
        (instance.source_ids[source], material, instance.periods[at].id, instance.futures[case].id)
        for material, amounts in instance.amounts.items()
        for at, case, source in zip(*amounts.nonzero())
    )
    model.collected = for_each(arising, lambda key: total(model.assign[each.key] for each in leaving[key]) == 1)
    # The capacities imply this for whole numbers, but it makes the linear relaxation far tighter.
    in_use = {each.key: (each.intake.site, each.intake.technology, each.intake.period) for each in collected}
    model.only_if_open = for_each(in_use, lambda key: model.assign[key] <= model.in_use[in_use[key]])


def _terms(model: Model, instance: Network, moving: list[tuple[Movement, Any]]) -> FlowTerms:
    terms = FlowTerms(defaultdict(list), defaultdict(list))

    def add(case: Case, variable: Any, cost: float, emissions: float) -> None:
        for parts, rate in zip(terms, (cost, emissions)):
            if rate:
                parts[case].append(rate * variable)

    for each, variable in moving:
        add((each.intake.period, each.intake.scenario), variable, each.scale * each.cost, each.scale * each.emissions)
    for (_, technology, material, period, scenario), variable in model.received.items():
        add((period, scenario), variable, *instance.processes[technology, material, period])
    for (site, technology, size, period, scenario), variable in model.load_of.items():
        add((period, scenario), variable, instance.plant_at[site, technology, size].unit_cost, 0.0)
    return terms
