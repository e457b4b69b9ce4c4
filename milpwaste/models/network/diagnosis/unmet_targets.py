"""Targets, and `max_emissions`, that are out of reach even if every other aim is given up."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.wording import figure
from milpwaste.models.network.diagnosis.reach import PeriodReach, counting, is_over
from milpwaste.models.network.records import Plant, Target, when


class Attainable(NamedTuple):
    """Every plan's measure lies between these. They are by scenario, unless the measure is the same in all."""

    least: Floats
    most: Floats
    size: float = 0.0
    """Of the measure's terms, where they may cancel out."""


def unmet_targets(reaches: list[PeriodReach]) -> Iterator[str]:
    """For each row of the table, the period, site and scenario that miss it by most."""
    instance, by_period = reaches[0].instance, {reach.period.id: reach for reach in reaches}
    misses: dict[int, list[tuple[float, str]]] = {}
    for target in instance.targets:
        misses.setdefault(target.row, []).extend(_misses(by_period[target.period], target))
    yield from (max(found)[1] for found in misses.values() if found)


def _misses(reach: PeriodReach, target: Target) -> Iterator[tuple[float, str]]:
    instance, is_counted = reach.instance, target.measure in ("plants", "investment")
    if target.measure == "emissions":
        span = _of_emissions(reach)
    else:
        span = _of_plants(reach, target) if is_counted else _of_flows(reach, target)
    row = instance.data["targets"].row_numbers[target.row]
    for future, least, most in zip(instance.futures, span.least.tolist(), span.most.tolist()):
        start = f"The target for {target.name}{when('', '' if is_counted else future.id)} cannot be met"
        if is_over(least, target.maximum, span.size):
            numbers = f"The maximum is {figure(target.maximum)}, but no plan gets below {figure(least)}."
            yield least - target.maximum, f"{start} (targets, row {row}). {numbers}"
        if is_over(target.minimum, most, span.size):
            numbers = f"The minimum is {figure(target.minimum)}, but no plan gets above {figure(most)}."
            yield target.minimum - most, f"{start} (targets, row {row}). {numbers}"


def _places(reach: PeriodReach, target: Target) -> list[list[Plant]]:
    """For each site and technology that the target counts, the sizes that may be open."""
    return [
        sizes
        for (site, technology), sizes in reach.sizes.items()
        if target.site in (None, site) and technology in (target.technologies or (technology,))
    ]


def _of_plants(reach: PeriodReach, target: Target) -> Attainable:
    def counted(plant: Plant) -> float:
        if target.measure == "plants":
            return 1.0
        is_there = plant.status == "existing" or (plant.status == "open" and plant.periods[0] < reach.at)
        return 0.0 if is_there else plant.build_cost

    places = _places(reach, target)
    least = sum(counted(sizes[0]) for sizes in places if sizes[0].status == "open")
    return Attainable(np.array([least]), np.array([sum(max(map(counted, sizes)) for sizes in places)]))


def _of_flows(reach: PeriodReach, target: Target) -> Attainable:
    """An amount or a share. A share of nothing is NaN, and misses no target."""
    count, rate = len(reach.instance.futures), counting(target.technologies, target.material)
    room = sum(max(plant.capacity for plant in sizes) for sizes in _places(reach, target))
    least = reach.least(rate) if target.maximum < math.inf and target.site is None else np.zeros(count)
    most = np.minimum(reach.most(rate), room) if target.minimum > 0 else np.full(count, room)
    if target.measure == "amount":
        return Attainable(least, most)
    everything = np.array([reach.instance.total_amount(reach.at, case) or math.nan for case in range(count)])
    return Attainable(least / everything, most / everything)


def _of_emissions(reach: PeriodReach) -> Attainable:
    def emitted(technology: str, material: str) -> float:
        return reach.instance.processes[technology, material, reach.period.id].emissions

    gross = reach.most(lambda *intake: abs(emitted(*intake)), 1.0)
    return Attainable(reach.least(emitted, 1.0), reach.most(emitted, 1.0), float(gross.max()))


def unmet_max_emissions(reaches: list[PeriodReach]) -> Iterator[str]:
    instance = reaches[0].instance
    if (limit := instance.data.number("max_emissions")) == math.inf:
        return
    probabilities = np.array([future.probability for future in instance.futures])
    spans = [(reach.period.years, _of_emissions(reach)) for reach in reaches]
    least = sum(years * float(probabilities @ span.least) for years, span in spans)
    if is_over(least, limit, sum(years * span.size for years, span in spans)):
        yield (
            f"max_emissions is {figure(limit)}, but no plan emits less than {figure(least)}, "
            "even if all waste takes its cleanest way."
        )
