"""The rows of a network study's tables as typed records, with defaults filled in and `*` spelt out."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from milpwaste.core.dataset import Dataset, Table
from milpwaste.models.network.tables import EACH_SITE

ONLY = ""
"""The name of the one period, scenario or size, where none is given. A plan has None for it."""


class Period(NamedTuple):
    id: str
    years: int
    start: int
    """The years before it."""
    growth: float
    carbon_price: float


class Scenario(NamedTuple):
    id: str
    probability: float
    factor: float


class Plant(NamedTuple):
    site: str
    technology: str
    size: str
    capacity: float
    minimum: float
    fixed_cost: float
    unit_cost: float
    build_cost: float
    payoff_years: int | None
    total_capacity: float
    status: str
    periods: range
    """The positions of those in which it may be open, whatever its status."""
    extends: str | None
    row: int
    """Its position in the table."""

    @property
    def key(self) -> tuple[str, str, str]:
        return self.site, self.technology, self.size

    @property
    def name(self) -> str:
        """For a sentence."""
        return f"{self.technology}{f' ({self.size})' if self.size else ''} at {self.site}"


class HaulRule(NamedTuple):
    """A row of `hauls`. None is a blank."""

    sender: str | None
    receiver: str | None
    material: str | None
    source: str | None
    site: str | None
    transport_cost: float | None
    emissions: float | None
    max_distance: float | None
    allowed: bool | None


class Target(NamedTuple):
    """For one period, and for one site or all together."""

    measure: str
    technologies: tuple[str, ...]
    """Empty for all."""
    material: str | None
    site: str | None
    period: str
    minimum: float
    maximum: float
    row: int

    @property
    def name(self) -> str:
        """For a sentence: "the share of residual that goes to landfill in 2035"."""
        joined, material = " and ".join(self.technologies), self.material or "all waste"
        what = {
            "plants": f"the number of {joined} plants",
            "investment": f"the investment in {joined} plants",
            "amount": f"the amount of {material} that goes to {joined}",
            "share": f"the share of {material} that goes to {joined}",
            "emissions": "a year's emissions",
        }[self.measure]
        return " ".join(f"{what}{f' at {self.site}' if self.site else ''}{when(self.period)}".split())


def when(period: str, scenario: str = ONLY) -> str:
    """To end a phrase: " in 2035, in the scenario high"."""
    return ",".join([f" in {period}"] * bool(period) + [f" in the scenario {scenario}"] * bool(scenario))


def rows_of(table: Table, *columns: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(table.values(column) for column in columns))


def periods_of(data: Dataset) -> tuple[Period, ...]:
    usual, periods, start = data.number("carbon_price"), [], 0
    for name, years, growth, price in rows_of(data["periods"], "id", "years", "growth", "carbon_price"):
        periods.append(Period(name, int(years), start, growth, usual if price is None else price))
        start += int(years)
    return tuple(periods) or (Period(ONLY, 1, 0, 1.0, usual),)


def scenarios_of(data: Dataset) -> tuple[Scenario, ...]:
    rows = rows_of(data["scenarios"], *Scenario._fields)
    return tuple(Scenario(*row) for row in rows) or (Scenario(ONLY, 1.0, 1.0),)


def plants_of(data: Dataset) -> tuple[Plant, ...]:
    names, table = [period.id for period in periods_of(data)], data["plants"]
    columns = (*Plant._fields[:11], "first_period", "last_period", "extends")
    plants: dict[tuple[str, str, str], Plant] = {}
    for row, (site, technology, size, *figures, status, first, last, extends) in enumerate(rows_of(table, *columns)):
        periods = range(names.index(first) if first else 0, names.index(last) + 1 if last else len(names))
        for place in data["sites"].texts("id") if site == EACH_SITE else (site,):
            plant = Plant._make((place, technology, size or ONLY, *figures, status or "", periods, extends, row))
            if site != EACH_SITE or plant.key not in plants:
                plants[plant.key] = plant._replace(payoff_years=plant.payoff_years and int(plant.payoff_years))
    return tuple(plants.values())


def haul_rules_of(data: Dataset) -> tuple[HaulRule, ...]:
    return tuple(HaulRule(*row) for row in rows_of(data["hauls"], "from", "to", *HaulRule._fields[2:]))


def targets_of(data: Dataset) -> tuple[Target, ...]:
    rows = rows_of(data["targets"], "measure", "technology", "material", "site", "period", "minimum", "maximum")
    return tuple(
        Target(measure, technologies_in(joined, data), material, place, name, least, most, row)
        for row, (measure, joined, material, site, period, least, most) in enumerate(rows)
        for place in (data["sites"].texts("id") if site == EACH_SITE else (site,))
        for name in ((period,) if period else (each.id for each in periods_of(data)))
    )


def technologies_in(joined: str | None, data: Dataset) -> tuple[str, ...]:
    """`composting+digestion` names two, unless one technology has just that name."""
    if joined in data["processes"].texts("technology"):
        return (joined,)
    return tuple(dict.fromkeys(name.strip() for name in joined.split("+"))) if joined else ()
