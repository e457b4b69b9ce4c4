"""Which facility `[TABLE:]ID[:OPTION[:SIZE]]` names."""

from collections.abc import Iterator
from typing import NamedTuple

from milpwaste.core.dataset import Table
from milpwaste.core.instance import FacilityKey, Instance
from milpwaste.core.plan import Opening
from milpwaste.core.schema import STATUS
from milpwaste.errors import InputError, did_you_mean
from milpwaste.io.cells.names import normalised

MOST_CHOICES = 12


class FacilityRow(NamedTuple):
    table: str
    position: int
    """Among the rows of `Instance.spelt_out`."""
    label: str
    key: FacilityKey
    status: str


def facility_rows(instance: Instance) -> list[FacilityRow]:
    """All that can be opened or closed."""
    tables = instance.spelt_out.tables.values()
    return [
        row for table in tables if any(each.name == STATUS.name for each in table.spec.columns) for row in _rows(table)
    ]


def _rows(table: Table) -> Iterator[FacilityRow]:
    name = table.spec.name
    for position, (status, site, *rest) in enumerate(zip(*map(table.texts, (STATUS.name, *table.spec.key)))):
        option, size, *_ = (*rest, "", "")
        opening = Opening(name, site, option or None, size=size or None)
        yield FacilityRow(name, position, opening.label, opening.key, status)


def find_facility(instance: Instance, name: str) -> FacilityRow:
    """The name may stop short, as at the site, if that leaves only one."""
    exact, within = _matches(instance, name)
    if len(matches := exact or within) > 1:
        raise _ambiguous(name, matches)
    return matches[0]


def find_sizes(instance: Instance, name: str) -> list[FacilityKey]:
    """One facility; or all the sizes of a plant that can grow, if the name stops short of the size."""
    exact, within = _matches(instance, name)
    keys = [row.key for row in within]
    return keys if not exact and instance.are_one_plant(keys) else [find_facility(instance, name).key]


def find_facilities(instance: Instance, name: str) -> list[FacilityRow]:
    """A name that stops short stands for all the options or sizes there. `*` as the site stands for each."""
    exact, within = _matches(instance, name)
    matches = [*exact, *(row for row in within if not exact or row.table == exact[0].table)]
    if len(exact) > 1 or len({row.table for row in matches}) > 1:
        raise _ambiguous(name, matches)
    return matches


def _matches(instance: Instance, name: str) -> tuple[list[FacilityRow], list[FacilityRow]]:
    """Those with just this name, and those whose names start with it. Ids may hold colons, so nothing is split."""
    rows, name = facility_rows(instance), normalised(name)
    # An option may be named with its own table, or with that of its site.
    prefixes = {
        table: ["", *(f"{each}:" for each in (table, spec.site_table) if each)]
        for table, spec in instance.schema.tables.items()
    }

    def is_named(row: FacilityRow, *labels: str) -> bool:
        return any(name == prefix + label for label in labels for prefix in prefixes[row.table])

    exact = [row for row in rows if is_named(row, row.label)]
    within = [row for row in rows if is_named(row, *_shorter_labels(row.key))]
    if not exact and not within:
        known = dict.fromkeys(label for row in rows for label in (row.label, *_shorter_labels(row.key)))
        raise InputError(f"There is no facility '{name}'.{did_you_mean(name, list(known))}")
    return exact, within


def _shorter_labels(key: FacilityKey) -> list[str]:
    site, *rest = (part for part in key[1:] if part is not None)
    here = [":".join((site, *rest[:count])) for count in range(len(rest))]
    return here + [":".join(("*", *rest[: count + 1])) for count in range(len(rest))]


def _ambiguous(name: str, matches: list[FacilityRow]) -> InputError:
    choices = ", ".join(f"{row.table}:{row.label}" for row in matches[:MOST_CHOICES])
    more = f", and {len(matches) - MOST_CHOICES} more" if len(matches) > MOST_CHOICES else ""
    return InputError(f"'{name}' is ambiguous. Choose from: {choices}{more}.")
