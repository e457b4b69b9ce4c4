"""The price of a network plan, and the rules that it must keep. It walks through the plan, a year at a time."""

import math
from collections import defaultdict

from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.plan import Opening, Plan
from milpwaste.core.tolerance import ROUNDING, exceeds
from milpwaste.core.wording import figure
from milpwaste.models.network.checking.books import Books
from milpwaste.models.network.checking.plants import Schedule, read_schedule
from milpwaste.models.network.checking.year import Year, read_years
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant, Target, when

Years = dict[tuple[str, str], Year]
"""By period and scenario."""


def check(instance: Network, plan: Plan) -> Verdict:
    books = Books(instance)
    schedule = read_schedule(books, plan)
    years = read_years(books, plan, schedule)
    _hold_total_capacities(books, schedule, years)
    for target in instance.targets:
        _hold_target(books, target, schedule, years)
    emissions = math.fsum(year.period.years * year.scenario.probability * year.emissions for year in years.values())
    turnover = math.fsum(
        year.period.years * year.scenario.probability * year.gross_emissions for year in years.values()
    )
    if emissions - ROUNDING * turnover > (most := instance.data.number("max_emissions")):
        message = f"The plan emits {figure(emissions)}, but max_emissions is {figure(most)}."
        books.breach("max_emissions", message, emissions, most)
    loaded = Plan(tuple(_openings(instance, schedule, years)), plan.movements)
    return Verdict(books.costs, tuple(books.violations), loaded, details={"emissions": emissions})


def _openings(instance: Network, schedule: Schedule, years: Years) -> list[Opening]:
    rows = []
    for plant, periods in schedule.items():
        capacity = plant.capacity if plant.capacity < math.inf else None
        for period in (instance.periods[at].id for at in periods):
            loads = [years[period, future.id].loads.get(plant, 0.0) for future in instance.futures]
            mean = math.fsum(future.probability * load for future, load in zip(instance.futures, loads))
            names = plant.size or None, period or None
            rows.append(Opening("plants", plant.site, plant.technology, mean, capacity, *names, max(loads)))
    return rows


def _hold_total_capacities(books: Books, schedule: Schedule, years: Years) -> None:
    taken: dict[tuple[Plant, str], float] = defaultdict(float)
    for year in years.values():
        for plant, load in year.loads.items():
            taken[plant, year.scenario.id] += year.period.years * load
    for plant in schedule:
        chain = [plant]
        while chain[-1].extends:
            chain.append(books.instance.plant_at[plant.site, plant.technology, chain[-1].extends])
        limit = sum(each.total_capacity for each in chain)
        for future in books.instance.futures:
            if exceeds(total := sum(taken[each, future.id] for each in chain), limit):
                over = f"{figure(total - limit)} over its total_capacity of {figure(limit)}"
                message = f"{plant.name} receives {figure(total)} in all{when('', future.id)}, {over}."
                books.breach("total_capacity", message, total, limit)


def _hold_target(books: Books, target: Target, schedule: Schedule, years: Years) -> None:
    instance = books.instance
    for future in instance.futures[: 1 if target.measure in ("plants", "investment") else None]:
        year = years[target.period, future.id]
        value = measured(instance, target, schedule, year)
        slack = ROUNDING * year.gross_emissions if target.measure == "emissions" else 0.0
        limit = target.minimum if exceeds(target.minimum, value + slack) else target.maximum
        if not math.isnan(value) and (limit == target.minimum > value or exceeds(value - slack, limit)):
            side = "at least" if value < limit else "at most"
            row = instance.data["targets"].row_numbers[target.row]
            message = f"{target.name}{when('', future.id)} is {figure(value)}, but must be {side} {figure(limit)}"
            books.breach("target", f"{message[0].upper()}{message[1:]} (targets, row {row}).", value, limit)


def measured(instance: Network, target: Target, schedule: Schedule, year: Year) -> float:
    """What a target limits, in one year. A share of nothing is NaN, and keeps any target."""

    def counts(site: str, technology: str) -> bool:
        return target.site in (None, site) and technology in (target.technologies or (technology,))

    if target.measure == "emissions":
        return year.emissions
    at = instance.periods.index(year.period)
    plants = [plant for plant, periods in schedule.items() if at in periods and counts(*plant.key[:2])]
    if target.measure == "plants":
        return len(plants)
    if target.measure == "investment":
        return math.fsum(each.build_cost for each in plants if schedule[each][0] == at and each.status != "existing")
    received = year.received.items()
    amount = math.fsum(
        each for (*place, material), each in received if counts(*place) and target.material in (None, material)
    )
    if target.measure == "amount":
        return amount
    everything = instance.total_amount(at, instance.futures.index(year.scenario))
    return amount / everything if everything else math.nan
