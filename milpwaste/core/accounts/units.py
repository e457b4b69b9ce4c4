"""What a study's figures are in. The names label them, and convert nothing."""

import re
from dataclasses import replace
from typing import NamedTuple

from milpwaste.core.sheets import Sheet


class UnitNames(NamedTuple):
    """None where it is not known. The fields are keys of a result."""

    currency: str | None = None
    unit: str | None = None
    distance_unit: str | None = None

    @property
    def mass_and_time(self) -> tuple[str, str]:
        """The parts of a unit such as `t/day`. One that is not given is ''."""
        mass, *time = re.split(r"\s*/\s*| per ", self.unit or "")
        return mass, "".join(time[:1])

    def money(self, number: str) -> str:
        """`€12` and `R$12`, but `12 EUR`."""
        if self.currency and len(self.currency) <= 3 and self.currency[-1] in "€$£¥₹₩₪₱₦":
            return f"{'-' * number.startswith('-')}{self.currency}{number.removeprefix('-')}"
        return f"{number} {self.currency or ''}".rstrip()

    def length(self, number: str) -> str:
        return f"{number} {self.distance_unit or ''}".rstrip()

    def heading(self, words: str, measure: str) -> str:
        """`Cost (EUR)`. The measure is that of a `Field`."""
        name = {"money": self.currency, "mass": self.mass_and_time[0], "length": self.distance_unit}.get(measure)
        return f"{words} ({name})".lstrip() if name else words

    def label(self, sheet: Sheet) -> Sheet:
        """With a unit in each heading that has one."""
        fields = [each._replace(heading=self.heading(each.heading, each.measure), measure="") for each in sheet.fields]
        return replace(sheet, fields=fields)


NO_UNITS = UnitNames()
