"""What a yearly cost and a building cost weigh in the objective."""

import math

from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Period, Plant


def annuity(instance: Network, years: int) -> float:
    """A(n): today's value of 1 paid at the start of each of so many years."""
    rate = instance.data.number("discount_rate")
    return -math.expm1(-years * math.log1p(rate)) * (1 + rate) / rate if rate else float(years)


def discount(instance: Network, period: Period) -> float:
    return float((1 + instance.data.number("discount_rate")) ** -period.start)


def weight(instance: Network, period: Period) -> float:
    """Of a year's running cost."""
    return discount(instance, period) * annuity(instance, period.years)


def building_cost(instance: Network, plant: Plant, period: Period) -> float:
    """With `payoff_years`, only the instalments inside the horizon count."""
    cost = plant.build_cost * discount(instance, period)
    if plant.payoff_years is None:
        return cost
    years_left = sum(each.years for each in instance.periods) - period.start
    return cost * annuity(instance, min(plant.payoff_years, years_left)) / annuity(instance, plant.payoff_years)
