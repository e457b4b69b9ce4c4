"""A choice of facilities, in whichever form a program gives it; and the instance in which only flows are left."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from milpwaste.core.instance import FacilityKey, Instance, Runs
from milpwaste.core.plan import Opening, Plan
from milpwaste.core.records import as_text, records
from milpwaste.core.result import Result
from milpwaste.errors import InputError, unknown
from milpwaste.io.changes import with_cells
from milpwaste.io.facility_names import FacilityRow, facility_rows, find_facility


def chosen_runs(instance: Instance, opened: Any) -> Runs:
    """A facility that is named without a period is open in all of its periods."""
    rows, by_name = facility_rows(instance), dict[str, list[FacilityRow]]()
    for row in rows:
        for name in (row.label, f"{row.table}:{row.label}"):
            by_name.setdefault(name, []).append(row)
    runs: dict[FacilityKey, set[str | None]] = {}
    periods = instance.data["periods"].texts("id") if "periods" in instance.schema.tables else None
    for entry in _entries(opened):
        name, period = _name_and_period(entry, is_timed=periods is not None)
        if period and period not in (periods or ()):
            raise unknown("period", period, periods or ())
        # `find_facility` is slower. It knows the rarer spellings, and words the errors.
        key = (by_name[name][0] if len(by_name.get(name, ())) == 1 else find_facility(instance, name)).key
        runs.setdefault(key, set()).update([period] if period else instance.whole_run(key))
    return runs


def with_only(instance: Instance, chosen: Runs) -> Instance | None:
    """These are open, with those that must be and the sites of their options. None if that cannot be."""
    data, rows = instance.data, facility_rows(instance)
    runs = {**chosen, **{row.key: instance.whole_run(row.key) for row in rows if row.status == "open"}}
    runs |= {(sites, key[1], None): (None,) for key in runs if key[2] and (sites := data[key[0]].spec.site_table)}
    if any(row.key in runs and row.status == "closed" for row in rows):
        return None
    try:
        cells = instance.holding_cells({row.key: runs.get(row.key, ()) for row in rows})
    except InputError:  # a run with a break in it
        return None
    return instance.rebuilt(instance.assemble(with_cells(instance, cells), instance.distances))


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


def _name_and_period(entry: Any, is_timed: bool) -> tuple[str, str]:
    """In a model without periods, a column `size` or `period` is the user's own."""
    if isinstance(entry, Opening):
        entry = entry._asdict()
    if not isinstance(entry, Mapping):
        return _name(entry[: 4 if is_timed else 3] if isinstance(entry, tuple) else entry), ""
    if entry.get("id") is None:
        raise InputError("Each row of the facilities to open needs an id. It may have a table and an option too.")
    name = _name(tuple(map(entry.get, ("table", "id", "option", "size") if is_timed else ("table", "id", "option"))))
    return name, _name((entry.get("period"),)) if is_timed else ""


def _name(entry: Any) -> str:
    """As `[TABLE:]ID[:OPTION[:SIZE]]`."""
    if isinstance(entry, tuple):
        return ":".join(as_text(part) for part in entry if part not in (None, ""))
    if str(entry) in ("True", "False") and not isinstance(entry, str):
        raise InputError("Name the facilities to open by their ids, not by True and False: give ids[flags].")
    return as_text(entry)
