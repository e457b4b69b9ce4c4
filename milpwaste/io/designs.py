"""A choice of facilities, in whichever form a program gives it; and the instance in which only flows are left."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from numbers import Real
from typing import Any

from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.records import as_text, records
from milpwaste.core.result import Result
from milpwaste.core.schema import STATUS
from milpwaste.errors import InputError
from milpwaste.io.facility_names import FacilityRow, facility_rows, find_facility

FacilityKey = tuple[str, str, str | None]
"""Table, id and option."""


def chosen_facilities(data: Dataset, opened: Any) -> set[FacilityKey]:
    by_name: dict[str, list[FacilityRow]] = {}
    for row in facility_rows(data):
        for name in (row.label, f"{row.table}:{row.label}"):
            by_name.setdefault(name, []).append(row)
    names = map(_name, _entries(opened))
    # `find_facility` is slower. It knows the rarer spellings, and words the errors.
    return {(by_name[name][0] if len(by_name.get(name, ())) == 1 else find_facility(data, name)).key for name in names}


def with_only(instance: Instance, chosen: Set[FacilityKey]) -> Instance | None:
    """These are open, with those that must be and the sites of their options. None if one of them must stay closed."""
    data, rows = instance.data, facility_rows(instance.data)
    statuses = {table: data[table].texts("status") for table in {row.table for row in rows}}
    opened = {*chosen, *(row.key for row in rows if statuses[row.table][row.position] == "open")}
    opened |= {(data[table].spec.site_table or table, site, None) for table, site, option in opened if option}
    if any(row.key in opened and statuses[row.table][row.position] == "closed" for row in rows):
        return None
    tables = dict(data.tables)
    for name in statuses:
        fixed = tuple("open" if row.key in opened else "closed" for row in rows if row.table == name)
        tables[name] = replace(tables[name], cells={**tables[name].cells, STATUS.name: fixed})
    return instance.rebuilt(instance.assemble(replace(data, tables=tables), instance.distances))


def _entries(opened: Any) -> Iterable[Any]:
    if isinstance(opened, Result):
        opened = opened.plan
    if isinstance(opened, Plan):
        return opened.openings
    if hasattr(opened, "columns"):
        return records("opened", opened)
    if isinstance(opened, str | Real):
        return [opened]
    if not isinstance(opened, Iterable) or isinstance(opened, Mapping):
        raise InputError(f"Expected the facilities to open, such as a list of ids, not a {type(opened).__name__}.")
    return opened


def _name(entry: Any) -> str:
    """As `[TABLE:]ID[:OPTION]`."""
    if isinstance(entry, Mapping):
        if entry.get("id") is None:
            raise InputError("Each row of the facilities to open needs an id. It may have a table and an option too.")
        entry = (entry.get("table"), entry["id"], entry.get("option"))
    if isinstance(entry, tuple):
        return ":".join(as_text(part) for part in entry[:3] if part not in (None, ""))
    if str(entry) in ("True", "False") and not isinstance(entry, str):
        raise InputError("Name the facilities to open by their ids, not by True and False: give ids[flags].")
    return as_text(entry)
