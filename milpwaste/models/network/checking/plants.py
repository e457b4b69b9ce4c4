"""The rules on what is open when, and what building and keeping it costs."""

import math
from itertools import combinations

from milpwaste.core.plan import Plan
from milpwaste.models.network.checking.books import Books
from milpwaste.models.network.records import ONLY, Plant, when

Schedule = dict[Plant, list[int]]
"""The positions of the periods in which each plant is open, in order. A plant that is never open is absent."""


def read_schedule(books: Books, plan: Plan) -> Schedule:
    """Charges the plan's plants, and holds them to their rules."""
    instance, opened = books.instance, set()
    position = {period.id: at for at, period in enumerate(instance.periods)}
    for row in plan.openings:
        key, period = (row.id, row.option or "", row.size or ONLY), row.period or ONLY
        if row.table != "plants" or key not in instance.plant_at:
            books.breach("unknown", f"The plan opens '{row.label}' of {row.table}, which the instance does not have.")
        elif period not in position:
            books.breach("unknown", f"The plan opens '{row.label}' in the period '{period}', which does not exist.")
        else:
            opened.add((key, position[period]))
    schedule = {
        plant: periods
        for plant in instance.plants
        if (periods := [at for at in position.values() if (plant.key, at) in opened])
    }
    for plant in instance.plants:
        _hold_run(books, plant, schedule.get(plant, []))
    for plant, periods in schedule.items():
        _charge(books, plant, periods)
        _hold_extension(books, plant, schedule)
    for sizes in instance.sizes.values():
        _hold_sizes(books, [plant for plant in sizes if plant in schedule], schedule)
    return schedule


def _charge(books: Books, plant: Plant, open_in: list[int]) -> None:
    periods = books.instance.periods
    books.costs["fixed"] += plant.fixed_cost * sum(books.worth(periods[at].start, periods[at].years) for at in open_in)
    books.costs["building"] += building_cost(books, plant, open_in[0])


def building_cost(books: Books, plant: Plant, built_in: int) -> float:
    """Today's value of the instalments that fall inside the study."""
    if plant.status == "existing":
        return 0.0
    periods, years = books.instance.periods, plant.payoff_years or 1
    start, horizon = periods[built_in].start, periods[-1].start + periods[-1].years
    return plant.build_cost / books.worth(0, years) * books.worth(start, min(years, horizon - start))


def _hold_run(books: Books, plant: Plant, periods: list[int]) -> None:
    names = [period.id for period in books.instance.periods]
    if plant.status == "open" and (missed := [at for at in plant.periods if at not in periods]):
        books.breach("status", f"{plant.name} must be open{when(names[missed[0]])}, but the plan leaves it closed.")
    if not periods:
        return
    if plant.status == "closed":
        books.breach("status", f"{plant.name} must stay closed, but the plan opens it.")
    if outside := [at for at in periods if at not in plant.periods]:
        books.breach("periods", f"{plant.name} is open in {names[outside[0]]}, outside its first and last period.")
    elif plant.status == "existing" and periods[0] != plant.periods[0]:
        books.breach("one_run", f"{plant.name} exists, so it cannot stand closed and then open in {names[periods[0]]}.")
    if periods[-1] - periods[0] >= len(periods):
        books.breach("one_run", f"{plant.name} closes and opens again, but may have only one unbroken run.")


def _hold_extension(books: Books, plant: Plant, schedule: Schedule) -> None:
    if plant.extends is None or plant.status == "existing":
        return
    base, built = books.instance.plant_at[plant.site, plant.technology, plant.extends], schedule[plant][0]
    takes_its_place = base.status == "existing" and built == base.periods[0]
    if built - 1 not in schedule.get(base, ()) and not takes_its_place:
        books.breach(
            "extends", f"{plant.name} extends {base.size}, which is not open in the period before it is built."
        )


def _hold_sizes(books: Books, used: list[Plant], schedule: Schedule) -> None:
    for one, other in combinations(used, 2):
        if both := sorted(set(schedule[one]) & set(schedule[other])):
            period = books.instance.periods[both[0]].id
            books.breach("one_size", f"{one.name} and {other.name} are both open{when(period)}.")
        elif all(each.total_capacity < math.inf and each.extends is None for each in (one, other)):
            books.breach(
                "one_total", f"{one.name} and {other.name} each have a total_capacity, so only one may be used."
            )
