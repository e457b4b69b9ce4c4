"""Which facility `[TABLE:]ID[:OPTION]` names."""

from typing import NamedTuple

from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Facilities
from milpwaste.core.schema import STATUS
from milpwaste.errors import InputError, did_you_mean
from milpwaste.io.cells.names import normalised


class FacilityRow(NamedTuple):
    table: str
    position: int
    label: str
    key: tuple[str, str, str | None]
    """As a plan's openings start."""


def facility_rows(data: Dataset) -> list[FacilityRow]:
    """All that can be opened or closed."""
    tiers = [Facilities.of(table) for table in data.tables.values() if STATUS in table.spec.columns]
    return [
        FacilityRow(tier.table, position, label, (tier.table, *key))
        for tier in tiers
        for position, (label, key) in enumerate(zip(tier.labels, tier.index))
    ]


def find_facility(data: Dataset, name: str) -> FacilityRow:
    """Ids may hold colons, so nothing is split."""
    rows, name = facility_rows(data), normalised(name)
    matches = [row for row in rows if name in _spellings(data, row)]
    if not matches:  # a site that is only a place stands for the options there
        matches = [row for row in rows if any(spelling.startswith(f"{name}:") for spelling in _spellings(data, row))]
        matches = [row for row in matches if len(data[row.table].spec.key) > 1 and name != row.table]
    if not matches:
        raise InputError(f"There is no facility '{name}'.{did_you_mean(name, [row.label for row in rows])}")
    if len(matches) > 1:
        choices = ", ".join(f"{row.table}:{row.label}" for row in matches)
        raise InputError(f"'{name}' is ambiguous. Choose from: {choices}.")
    return matches[0]


def _spellings(data: Dataset, row: FacilityRow) -> list[str]:
    """An option may be named with its own table, or with that of its site."""
    return [row.label, *(f"{table}:{row.label}" for table in (row.table, data[row.table].spec.site_table) if table)]
