"""What the reports need beyond the plan. It is worked out once, from the checked plan of a result."""

from milpwaste.core.checking.timeline import PlantRun, Timeline
from milpwaste.core.plan import Plan
from milpwaste.models.network.checking.books import Books
from milpwaste.models.network.checking.plants import Schedule, read_schedule
from milpwaste.models.network.checking.year import read_years
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant
from milpwaste.models.network.reporting.limits import fill_levels, finite, target_values
from milpwaste.models.network.reporting.totals import investment_in, period_totals, technology_totals


def timeline(instance: Network, plan: Plan) -> Timeline:
    books = Books(instance)
    schedule = _upstream_first(read_schedule(books, plan), plan)
    years = read_years(books, plan, schedule)
    by_technology = technology_totals(books, plan, schedule, years)
    by_period = period_totals(instance, by_technology)
    return Timeline(
        by_period,
        by_technology,
        [_run(instance, plant, periods) for plant, periods in schedule.items()],
        list(fill_levels(instance, schedule, years)),
        list(target_values(instance, schedule, years, sum(each.emissions for each in by_period))),
        [future.probability for future in instance.futures if future.id],
        _given_up(instance, schedule),
    )


def _given_up(instance: Network, schedule: Schedule) -> list[str]:
    in_use = {(plant.site, plant.technology) for plant in schedule}
    return [plant.name for plant in instance.plants if plant.status == "existing" and plant.key[:2] not in in_use]


def _upstream_first(schedule: Schedule, plan: Plan) -> Schedule:
    """By technology, then by site, then in the order of time."""
    steps = dict.fromkeys((plant.technology for plant in schedule), 0)
    hauls = {(flow.from_option, flow.option) for flow in plan.movements if flow.from_option and flow.option}
    for _ in range(len(steps)):  # the hauls make no circle, so no chain is longer
        for sender, receiver in hauls:
            steps[receiver] = max(steps.get(receiver, 0), steps.get(sender, 0) + 1)
    technologies = sorted(steps, key=steps.__getitem__)
    sites = {site: at for at, site in enumerate(dict.fromkeys(plant.site for plant in schedule))}
    plants = sorted(schedule, key=lambda each: (technologies.index(each.technology), sites[each.site], schedule[each]))
    return {plant: schedule[plant] for plant in plants}


def _run(instance: Network, plant: Plant, periods: list[int]) -> PlantRun:
    first, last = (instance.periods[at].id or None for at in (periods[0], periods[-1]))
    origin = "existing" if plant.status == "existing" else "extension" if plant.extends else "new"
    names = plant.site, plant.technology, plant.size or None
    return PlantRun(*names, first, last, origin, investment_in(plant), finite(plant.capacity))
