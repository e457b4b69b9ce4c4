"""What a checked plan comes to, period by period. A result keeps it, so that it can be drawn without its instance.

A period is None in a study that names none. Amounts, costs and emissions are means over the scenarios.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from milpwaste.errors import InputError


class PeriodTotal(NamedTuple):
    period: str | None
    years: int
    costs: Mapping[str, float]
    """By part, discounted to the start."""
    emissions: float
    """Over all of its years."""
    investment: float
    """The whole price of what is built in it, not discounted."""


class TechnologyTotal(NamedTuple):
    """In one period. A haul counts for the technology that receives it."""

    technology: str
    period: str | None
    costs: Mapping[str, float]
    processing_emissions: float
    transport_emissions: float
    investment: float

    @property
    def emissions(self) -> float:
        return self.processing_emissions + self.transport_emissions


class PlantRun(NamedTuple):
    site: str
    technology: str
    size: str | None
    first_period: str | None
    last_period: str | None
    origin: str
    """`existing`, `new` or `extension`."""
    investment: float
    capacity: float | None


class FillLevel(NamedTuple):
    """All that a plant has received by the end of a period, with the sizes that it extends."""

    site: str
    technology: str
    size: str | None
    period: str | None
    filled: float
    most_filled: float
    """In the scenario that fills it most."""
    total_capacity: float


class TargetValue(NamedTuple):
    name: str
    measure: str
    period: str | None
    minimum: float | None
    maximum: float | None
    value: float | None
    least: float | None
    most: float | None
    """The last two are over the scenarios. A share of nothing is None."""


class Timeline(NamedTuple):
    """Its fields are keys of the result."""

    by_period: Sequence[PeriodTotal]
    by_technology: Sequence[TechnologyTotal]
    """Upstream first."""
    schedule: Sequence[PlantRun]
    filling: Sequence[FillLevel]
    target_values: Sequence[TargetValue]
    probabilities: Sequence[float]
    """In the order of the result's scenarios."""
    given_up: Sequence[str] = ()
    """The names of the plants that exist, but that the plan never uses."""

    @property
    def periods(self) -> list[str | None]:
        return [each.period for each in self.by_period]

    @property
    def has_several_periods(self) -> bool:
        return len(self.by_period) > 1

    @property
    def technologies(self) -> list[str]:
        return list(dict.fromkeys(each.technology for each in self.by_technology))

    def to_details(self) -> dict[str, Any]:
        tables = {key: [row._asdict() for row in getattr(self, key)] for key in _ROWS}
        return {**tables, "probabilities": list(self.probabilities), "given_up": list(self.given_up)}


_ROWS: dict[str, Any] = dict(zip(Timeline._fields, (PeriodTotal, TechnologyTotal, PlantRun, FillLevel, TargetValue)))


def timeline_in(details: Mapping[str, Any]) -> Timeline | None:
    """None for a result with no plan, and for a model with no periods."""
    if not details.get("by_period"):
        return None
    try:
        tables = {
            key: [kind(*(row[name] for name in kind._fields)) for row in details[key]] for key, kind in _ROWS.items()
        }
        return Timeline(**tables, probabilities=details["probabilities"], given_up=details.get("given_up", ()))
    except KeyError as key:
        raise InputError(f"This result is incomplete: the key {key} is missing.") from None
