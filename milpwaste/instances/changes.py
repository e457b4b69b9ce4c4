"""A copy of an instance with other settings, or with facilities forced open or closed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from milpwaste.errors import InputError, did_you_mean
from milpwaste.instances.assembly import from_dataset
from milpwaste.instances.findings import Findings
from milpwaste.instances.settings import overridden_settings
from milpwaste.problems.dataset import Dataset
from milpwaste.problems.instance import Facilities, Instance
from milpwaste.problems.schema import STATUS


class _Row(NamedTuple):
    table: str
    position: int
    label: str


def changed(
    instance: Instance, settings: Mapping[str, object], opened: Iterable[str], closed: Iterable[str]
) -> Instance:
    data, findings = instance.data, Findings()
    merged = overridden_settings(data.schema, data.settings, settings, findings)
    findings.raise_faults()
    statuses = {_find(data, name): "open" for name in opened}
    for name in closed:
        if statuses.setdefault(_find(data, name), "closed") == "open":
            raise InputError(f"'{name}' cannot be both open and closed.")
    tables = dict(data.tables)
    for row, status in statuses.items():
        table = tables[row.table]
        cells = table.values("status")
        cells[row.position] = status
        tables[row.table] = replace(table, cells={**table.cells, "status": tuple(cells)})
    return from_dataset(replace(data, settings=merged, tables=tables))


def _find(data: Dataset, name: str) -> _Row:
    """The facility that `[TABLE:]ID[:OPTION]` names. Ids may hold colons, so nothing is split."""
    rows = [
        _Row(table.spec.name, position, label)
        for table in data.tables.values()
        if STATUS in table.spec.columns
        for position, label in enumerate(Facilities.of(table).labels)
    ]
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


def _spellings(data: Dataset, row: _Row) -> list[str]:
    """An option answers to its own table, and to that of its site."""
    spec = data[row.table].spec
    site_table = next(column.refers_to for column in spec.columns if column.name == spec.key[0])
    return [row.label, *(f"{table}:{row.label}" for table in (row.table, site_table) if table)]
