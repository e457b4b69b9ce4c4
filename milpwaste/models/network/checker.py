"""The price of a network plan, and the rules that it must keep. It walks through the plan, a year at a time."""

import math
from collections import defaultdict
from collections.abc import Iterator

from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.plan import Opening, Plan
from milpwaste.core.tolerance import ROUNDING, exceeds
from milpwaste.core.wording import figure, listing
from milpwaste.models.network.checking.books import Books
from milpwaste.models.network.checking.plants import Schedule, read_schedule
from milpwaste.models.network.checking.year import Year, read_years
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import ONLY, Plant, Target, when

Years = dict[tuple[str, str], Year]
"""By period and scenario."""

OF_PLANTS = ("plants", "investment")
"""The measures that are the same in every scenario."""


def check(instance: Network, plan: Plan) -> Verdict:
    books = Books(instance)
    schedule = read_schedule(books, plan)
    years = read_years(books, plan, schedule)
    _hold_total_capacities(books, schedule, years)
    for target in instance.targets:
        _hold_target(books, target, schedule, years)
    emissions = _hold_emissions(books, years)
    loaded = Plan(tuple(_openings(instance, schedule, years)), plan.movements)
    notes = tuple(_idle_plants(loaded.openings, instance))
    return Verdict(books.costs, tuple(books.violations), loaded, details={"emissions": emissions}, notes=notes)


def _hold_emissions(books: Books, years: Years) -> float:
    weighted = [(year.period.years * year.scenario.probability, year) for year in years.values()]
    emissions = math.fsum(weight * year.emissions for weight, year in weighted)
    slack = ROUNDING * math.fsum(weight * year.gross_emissions for weight, year in weighted)
    if emissions - slack > (most := books.instance.data.number("max_emissions")):
        message = f"The plan emits {figure(emissions)}, but max_emissions is {figure(most)}."
        books.breach("max_emissions", message, emissions, most)
    return emissions


def _idle_plants(openings: tuple[Opening, ...], instance: Network) -> Iterator[str]:
    """One sentence for all plants that receive nothing in the same periods, whatever the scenario."""
    periods_of: dict[Plant, list[str]] = defaultdict(list)
    for row in openings:
        if not row.peak_load:
            periods_of[instance.plant_at[row.id, row.option or "", row.size or ONLY]].append(row.period or ONLY)
    names_by_time: dict[str, list[str]] = defaultdict(list)
    for plant, periods in periods_of.items():
        names_by_time[when(listing(periods))].append(plant.name)
    for time, names in names_by_time.items():
        idle = "plant is open but receives" if len(names) == 1 else "plants are open but receive"
        yield f"{'This' if len(names) == 1 else 'These'} {idle} nothing{time}: {listing(names)}."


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
                message = f"{plant.name} receives {figure(total)} in all{when(ONLY, future.id)}, {over}."
                books.breach("total_capacity", message, total, limit)


def _hold_target(books: Books, target: Target, schedule: Schedule, years: Years) -> None:
    instance = books.instance
    for future in instance.futures[: 1 if target.measure in OF_PLANTS else None]:
        year = years[target.period, future.id]
        value = measured(instance, target, schedule, year)
        slack = ROUNDING * year.gross_emissions if target.measure == "emissions" else 0.0
        if exceeds(target.minimum, value + slack):
            side, limit = "at least", target.minimum
        elif exceeds(value - slack, target.maximum):
            side, limit = "at most", target.maximum
        else:
            continue
        row = instance.data["targets"].row_numbers[target.row]
        scenario = future.id if target.measure not in OF_PLANTS else ONLY
        message = f"{target.name}{when(ONLY, scenario)} is {figure(value)}, but must be {side} {figure(limit)}"
        books.breach("target", f"{message[0].upper()}{message[1:]} (targets, row {row}).", value, limit)


def measured(instance: Network, target: Target, schedule: Schedule, year: Year) -> float:
    """What a target limits, in one year. A share of nothing is NaN, and keeps any target."""

    def counts(site: str, technology: str) -> bool:
        return target.site in (None, site) and technology in (target.technologies or (technology,))

    if target.measure == "emissions":
        return year.emissions
    at = instance.periods.index(year.period)
    plants = [plant for plant, periods in schedule.items() if at in periods and counts(plant.site, plant.technology)]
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
    case = instance.futures.index(year.scenario)
    everything = math.fsum(each for amounts in instance.amounts.values() for each in amounts[at, case].tolist())
    return amount / everything if everything else math.nan
