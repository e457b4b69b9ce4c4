"""A solution of the elastic model, as the cells that the planner would change."""

import math
from collections.abc import Iterator
from itertools import accumulate

from milpwaste.core.wording import figure, listing
from milpwaste.models.network.diagnosis.elastic import CAPACITY, MAX_EMISSIONS, MINIMUM, TARGET, TOTAL, Aim, aims_of
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import ONLY, Plant, when
from milpwaste.solvers.pyomo.parts import Values

NOISE = 1e-10
"""As a share of a limit: a solver's way of writing that it holds. The checker lets ten times as much pass."""


def changes(instance: Network, values: Values) -> Iterator[str]:
    """Each is a clause after "There is a plan if"."""
    aims = aims_of(instance)
    for key, relief in values[TARGET].items():
        aim = Aim(*key)
        if change := _moved(aims[aim], -relief if aim.column == "minimum" else relief):
            yield f"{_cell_of(instance, aim)} is {change}"
    for name, column, sign, need in (
        (CAPACITY, "capacity", 1, _peak),
        (TOTAL, "total_capacity", 1, _filling),
        (MINIMUM, "minimum", -1, _trough),
    ):
        for key, amount in sorted(values[name].items(), key=lambda pair: -pair[1]):
            plant = instance.plant_at[key]
            if change := _moved(getattr(plant, column), sign * amount, " t"):
                yield f"the {column} of {plant.name} is {change}{need(instance, plant, values)}"


def _moved(limit: float, by: float, unit: str = "") -> str | None:
    """Rounded on to a whole number or to four digits, so that the advice works as it is read."""
    if abs(by) <= NOISE * abs(limit):
        return None
    return f"{'raised' if by > 0 else 'lowered'} from {figure(limit)}{unit} to {figure(_rounded(limit, by))}{unit}"


def _rounded(limit: float, by: float) -> float:
    sign, exact = math.copysign(1, by), limit + by
    if abs(exact) <= NOISE * abs(limit):
        return 0.0
    step = min(1.0, 10.0 ** (math.floor(math.log10(abs(exact))) - 3))
    return sign * math.ceil((sign * exact - NOISE * abs(exact)) / step) * step


def _cell_of(instance: Network, aim: Aim) -> str:
    if aim == MAX_EMISSIONS:
        return aim.column
    first, *others = (target for target in instance.targets if target.row == aim.row)
    site = first.site if all(other.site == first.site for other in others) else "each site"
    period = first.period if all(other.period == first.period for other in others) else ONLY
    name, row = first._replace(site=site, period=period).name, instance.data["targets"].row_numbers[aim.row]
    return f"the {aim.column} for {name} (targets, row {row})"


def _loads(instance: Network, plant: Plant, values: Values) -> dict[tuple[str, str], float]:
    """By period and scenario, while it is open."""
    return {
        (period.id, future.id): values["load_of"].get((*plant.key, period.id, future.id), 0.0)
        for period in instance.periods
        if (*plant.key, period.id) in values["open"]
        for future in instance.futures
    }


def _peak(instance: Network, plant: Plant, values: Values) -> str:
    if not (loads := _loads(instance, plant, values)):
        return ""
    case = max(loads, key=loads.__getitem__)
    materials = sorted(key[2] for key in values["received"] if (*key[:2], *key[3:]) == (*plant.key[:2], *case))
    lacking = _rounded(plant.capacity, values[CAPACITY][plant.key]) - plant.capacity
    return f" ({figure(lacking)} t more a year, for {listing(materials)}{when(*case)})"


def _trough(instance: Network, plant: Plant, values: Values) -> str:
    loads = _loads(instance, plant, values)
    case = min(loads, key=loads.__getitem__, default=(ONLY, ONLY))
    return f" (it gets no more{when(*case)})" if any(case) else ""


def _filling(instance: Network, plant: Plant, values: Values) -> str:
    """When the `total_capacity` as typed runs out, with that of the extensions that the plan builds."""
    chains = [
        instance.extension_chain(each) for each in instance.sizes[plant.key[:2]] if _loads(instance, each, values)
    ]
    chain = max((chain for chain in chains if plant in chain), key=len, default=[plant])
    limit, loads = sum(each.total_capacity for each in chain), [_loads(instance, each, values) for each in chain]
    full = [
        (at, future.id)
        for future in instance.futures
        for at, taken in enumerate(
            accumulate(
                period.years * sum(load.get((period.id, future.id), 0.0) for load in loads)
                for period in instance.periods
            )
        )
        if taken > limit * (1 + NOISE)
    ]
    if not full or not (period := instance.periods[min(full)[0]].id):
        return ""
    return f" (as it is, it would be full before the period {period} ends{when('', min(full)[1])})"
