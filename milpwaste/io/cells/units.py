"""Units in headings and in cells. None is converted, so those that disagree are pointed out."""

import re
from collections.abc import Iterator
from numbers import Real

from milpwaste.core.schema import Column
from milpwaste.core.wording import listing
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import unit_in
from milpwaste.io.cells.numbers import COMMA, MASSES, MONEY, POINT, split_unit, value_of
from milpwaste.io.cells.raw import RawTable, is_blank
from milpwaste.io.warnings.length_units import length_unit

_PERIODS = dict.fromkeys(("year", "yr", "y", "a"), "year") | {
    "d": "day",
    "day": "day",
    "week": "week",
    "month": "month",
}
_CHANGES_THE_NUMBER = re.compile(r"000\b(?<!2000)|(?i:thousand|million)|^[kM] ?(€|\$|£|EUR|USD)|^°? ?[SW]$")
_DIGITS_ALONE = re.compile(r"[\d\s.,+-]*")


def unit_factor(raw: RawTable, position: int, table: str, column: Column, findings: Findings, is_scaled: bool) -> float:
    """What to multiply a column's numbers by: a hundredth for shares under a heading that says %."""
    heading, units = raw.header[position], _units_in_cells(raw, position)
    stated, where = unit_in(heading), f"{raw.origin}, column {heading}"
    if column.measure == "ratio" and (stated != "%" or is_scaled or not units):
        return _percent_factor(raw, position, findings) if stated == "%" and not is_scaled else 1.0
    named = {unit: row for unit, row in units.items() if unit}
    if "" in units and not re.fullmatch(MONEY, next(iter(named))):  # a bare number is in the heading's unit, if any
        named.setdefault("no unit" if stated in ("", "%") else mass_unit(stated) or stated, units[""])
    if len(named) > 1:
        findings.faults.append(
            f"{raw.origin}, row {max(named.values())}, column {heading}: the column mixes {listing(named)}. Use one."
        )
    elif named and column.measure != "ratio":
        findings.warnings.append(
            f"{where}: the unit {listing(named)} in its cells is ignored. The numbers are not converted."
        )
    if not is_scaled and _CHANGES_THE_NUMBER.search(stated):
        findings.warnings.append(f"{where}: '{stated}' is ignored, and the numbers are read as they stand.")
    if column.measure == "mass" and not is_scaled and (mass := mass_unit(next(iter(named), stated))):
        findings.masses.setdefault(mass, where)
    if column.name in ("distance", "x") and not is_scaled and (length := length_unit(next(iter(named), stated))):
        findings.lengths[table] = length
    return 1.0


def mass_conflicts(findings: Findings) -> Iterator[str]:
    """`t` agrees with `t/year`."""
    parts = [unit.partition("/") for unit in findings.masses]
    if len({mass for mass, _, _ in parts}) > 1 or len({period for _, _, period in parts if period}) > 1:
        stated = "; ".join(f"{where} is in {unit}" for unit, where in findings.masses.items())
        yield f"The units disagree, and none is converted: {stated}. `milpwaste import --scale` converts a column."


def mass_unit(unit: str) -> str | None:
    """`Tonnes per yr` is t/year."""
    mass, *rest = re.split(r"\W+", unit.casefold())
    if mass not in MASSES:
        return None
    return "/".join([MASSES[mass], *(_PERIODS[word] for word in rest if word in _PERIODS)])


def _units_in_cells(raw: RawTable, position: int) -> dict[str, int]:
    """Each with its first row. A bare number has the unit "", but only beside others."""
    cells, units = raw.column(position), dict[str, int]()
    if not _DIGITS_ALONE.fullmatch("".join(cell for cell in cells if isinstance(cell, str))):
        for number, cell in zip(raw.row_numbers, cells):
            if not is_blank(cell):
                unit = split_unit(str(cell)).unit
                units.setdefault(mass_unit(unit) or unit, number)
    return units if any(units) else {}


def _percent_factor(raw: RawTable, position: int, findings: Findings) -> float:
    def size(cell: object) -> float:
        if isinstance(cell, Real):
            return 2.0 if cell > 1 else 0.0  # type: ignore[operator]
        return value_of(str(cell).strip().replace(COMMA, POINT), POINT) or 0.0

    where = f"{raw.origin}, column {raw.header[position]}"
    if any(size(cell) > 1 for cell in raw.column(position)):
        findings.warnings.append(f"{where}: read as percentages, so 30 is a share of 0.3.")
        return 0.01
    findings.warnings.append(
        f"{where}: none is above 1, so 0.3 is read as 30%. If you mean 0.3%, write the % in the cell."
    )
    return 1.0
