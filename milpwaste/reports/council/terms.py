"""A result's figures as a council reads them: for a year and for a tonne, rounded, and with their units."""

import math
import re
import unicodedata
from dataclasses import replace

from milpwaste.core.catalogue import MODELS, problem
from milpwaste.core.result import Result
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.core.wording import figure

_MASSES = {"t": "tonne", "tonne": "tonne", "tonnes": "tonne", "ton": "ton", "tons": "ton"}
_TIMES = {"a": "year", "y": "year", "yr": "year", "d": "day"}
_LENGTHS = {"km": "kilometres", "m": "metres", "mi": "miles", "mile": "miles"}


def three_digits(value: float) -> float:
    return float(f"{value:.3g}") + 0.0


def rounded(value: float) -> str:
    """`7.62 million`, `516,000`, `22.6`."""
    value = three_digits(value)
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{figure(value / size)} {word}"
    return figure(value)


def rounded_percent(value: float) -> str:
    return f"{figure(round(value) if value >= 10 else float(f'{value:.2g}'))}%"


def by_name(name: str) -> list[str | int]:
    """A key that sorts as a reader expects: `Évry` beside `Evry`, and `T2` before `T10`."""
    plain = "".join(each for each in unicodedata.normalize("NFD", name.casefold()) if not unicodedata.combining(each))
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"([0-9]{1,18})", plain))]


def with_rounded_sums(sheet: Sheet) -> Sheet:
    """For a page. A workbook keeps every digit."""

    def shown(cell: Cell, field: Field) -> Cell:
        return (
            three_digits(cell) if field.measure == "money" and isinstance(cell, float) and abs(cell) >= 1000 else cell
        )

    rows = [list(map(shown, row, sheet.fields)) for row in sheet.rows]
    return replace(sheet, rows=rows, note=f"{sheet.note} Large sums are rounded.".strip())


class Terms:
    """Its methods take totals of the whole study, unless they say otherwise."""

    def __init__(self, result: Result) -> None:
        costing = problem(result.model).costing if result.model in MODELS else None
        mass, time = result.units.mass_and_time
        self.units = result.units._replace(unit=mass or "t")
        self.source_noun = costing.source_noun if costing else "source"
        self._mass = _MASSES.get((mass or "t").casefold())
        totals = result.accounts.totals if result.accounts else None
        self.years, self.discounted_years = (totals.years, totals.discounted_years) if totals else (1.0, 1.0)
        time = _TIMES.get(time, time) or ("year" if costing and costing.is_yearly else "")
        self.a_year = f" a {time}" if time else ""
        """Or whatever time the amounts are for. Nothing, where the waste is cleared once."""
        self.a_tonne = f" a {self._mass}" if self._mass else f" per {mass}"
        self.tonnes = f"{self._mass}s" if self._mass else mass

    def yearly(self, cost: float) -> float:
        return cost / self.discounted_years

    def unit_cost(self, cost: float, amount: float) -> float | None:
        return self.yearly(cost) / (amount / self.years) if amount else None

    def money(self, value: float) -> str:
        """Of any sum. A small one keeps its cents."""
        return self.units.money(f"{value:z,.2f}" if 0.1 <= abs(value) < 1000 else rounded(value))

    def yearly_words(self, cost: float) -> str:
        return f"{self.money(self.yearly(cost))}{self.a_year}"

    def amount_words(self, amount: float) -> str:
        return f"{rounded(amount / self.years)} {self.tonnes}{self.a_year}"

    @property
    def haulage_unit(self) -> str:
        if (length := self.units.distance_unit) is None:
            return f"{self.tonnes} times distance"
        return f"{self._mass or self.tonnes}-{_LENGTHS.get(length, length)}"

    def level_note(self) -> str:
        """What a year means in a study of several."""
        if self.years == 1:
            return ""
        evenly = "evenly" if math.isclose(self.years, self.discounted_years) else "evenly, with interest,"
        return f"A cost a year is the whole cost spread {evenly} over the {self.years:g} years."
