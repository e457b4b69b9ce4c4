"""A plan's cost, emissions and investment, shared out among the technologies and the periods."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from milpwaste.core.checking.timeline import PeriodTotal, TechnologyTotal
from milpwaste.core.plan import Plan
from milpwaste.models.network.checker import Years
from milpwaste.models.network.checking.books import COST_PARTS, Books
from milpwaste.models.network.checking.plants import Schedule, building_cost
from milpwaste.models.network.checking.year import Roads, Year
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import ONLY, Plant


def technology_totals(books: Books, plan: Plan, schedule: Schedule, years: Years) -> list[TechnologyTotal]:
    periods = books.instance.periods
    worth = {period.id: books.worth(period.start, period.years) for period in periods}
    sums: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for plant, open_in in schedule.items():
        for period in (periods[at] for at in open_in):
            sums[plant.technology, period.id]["fixed"] += worth[period.id] * plant.fixed_cost
        first = sums[plant.technology, periods[open_in[0]].id]
        first["building"] += building_cost(books, plant, open_in[0])
        first["investment"] += investment_in(plant)
    for technology, year, part, cost, emissions in _running_costs(books.instance, plan, years):
        period, chance = year.period, year.scenario.probability
        own = sums[technology, period.id]
        own[part] += chance * worth[period.id] * cost
        own["carbon"] += chance * worth[period.id] * emissions * period.carbon_price
        own[f"{part}_emissions"] += chance * period.years * emissions
    return [
        TechnologyTotal(
            technology,
            period.id or None,
            {part: own[part] for part in COST_PARTS},
            own["processing_emissions"],
            own["transport_emissions"],
            own["investment"],
        )
        for technology in dict.fromkeys(plant.technology for plant in schedule)
        for period in periods
        if (own := sums[technology, period.id])
    ]


def period_totals(instance: Network, by_technology: Sequence[TechnologyTotal]) -> list[PeriodTotal]:
    totals = []
    for period in instance.periods:
        own = [each for each in by_technology if (each.period or ONLY) == period.id]
        costs = {part: math.fsum(each.costs[part] for each in own) for part in COST_PARTS}
        emissions, investment = math.fsum(each.emissions for each in own), math.fsum(each.investment for each in own)
        totals.append(PeriodTotal(period.id or None, period.years, costs, emissions, investment))
    return totals


def investment_in(plant: Plant) -> float:
    return 0.0 if plant.status == "existing" else plant.build_cost


def _running_costs(instance: Network, plan: Plan, years: Years) -> Iterator[tuple[str, Year, str, float, float]]:
    """A technology, a year and a part of the cost; with what is spent and emitted there."""
    roads = Roads(instance)
    for flow in plan.movements:
        if flow.amount and (terms := roads.terms(flow)):
            (distance, rate, emissions), year = terms, years[flow.period or ONLY, flow.scenario or ONLY]
            hauled = flow.amount * distance
            yield flow.option or "", year, "transport", hauled * rate, hauled * emissions
    for year in years.values():
        for (_, technology, material), amount in year.received.items():
            if process := instance.processes.get((technology, material, year.period.id)):
                yield technology, year, "processing", amount * process.cost, amount * process.emissions
        for plant, load in year.loads.items():
            yield plant.technology, year, "processing", load * plant.unit_cost, 0.0
