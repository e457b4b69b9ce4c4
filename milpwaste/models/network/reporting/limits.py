"""How near a plan comes to its total capacities and its targets."""

import math
from collections.abc import Iterator

from milpwaste.core.checking.timeline import FillLevel, TargetValue
from milpwaste.models.network.checker import Years, measured
from milpwaste.models.network.checking.plants import Schedule
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant


def finite(limit: float) -> float | None:
    """JSON has no infinity."""
    return limit if math.isfinite(limit) else None


def fill_levels(instance: Network, schedule: Schedule, years: Years) -> Iterator[FillLevel]:
    def received(plants: list[Plant], until: int, scenario: str) -> float:
        so_far = (years[period.id, scenario] for period in instance.periods[: until + 1])
        return math.fsum(year.period.years * year.loads.get(plant, 0.0) for year in so_far for plant in plants)

    for plant, periods in schedule.items():
        chain = [plant]
        while chain[-1].extends:
            chain.append(instance.plant_at[plant.site, plant.technology, chain[-1].extends])
        limit = sum(each.total_capacity for each in chain)
        for at in periods if limit < math.inf else ():
            filled = {future: received(chain, at, future.id) for future in instance.futures}
            mean = math.fsum(future.probability * amount for future, amount in filled.items())
            names = plant.site, plant.technology, plant.size or None, instance.periods[at].id or None
            yield FillLevel(*names, mean, max(filled.values()), limit)


def target_values(instance: Network, schedule: Schedule, years: Years, emissions: float) -> Iterator[TargetValue]:
    for target in instance.targets:
        found = {each: measured(instance, target, schedule, years[target.period, each.id]) for each in instance.futures}
        values = {future: value for future, value in found.items() if not math.isnan(value)}
        least, most = min(values.values(), default=None), max(values.values(), default=None)
        mean, chance = least, sum(future.probability for future in values)
        if least != most and chance:
            mean = math.fsum(future.probability * value for future, value in values.items()) / chance
        limits = finite(target.minimum), finite(target.maximum)
        yield TargetValue(target.name, target.measure, target.period or None, *limits, mean, least, most)
    if (cap := instance.data.number("max_emissions")) < math.inf:
        yield TargetValue("the emissions of all years", "max_emissions", None, None, cap, *[emissions] * 3)
