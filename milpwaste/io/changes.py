"""A copy of an instance with other settings or numbers, or with facilities forced open or closed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase

from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Opening
from milpwaste.core.schema import Column, Value, number
from milpwaste.errors import InputError, unknown
from milpwaste.io.assembly import from_dataset
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.parsing import Style
from milpwaste.io.facility_names import FacilityRow, facility_rows, find_facility
from milpwaste.io.tables.settings import overridden_settings

TIMES = ("x", "X", "×", "*")


def changed(
    instance: Instance,
    settings: Mapping[str, object] | None = None,
    opened: Iterable[str] = (),
    closed: Iterable[str] = (),
    columns: Mapping[str, object] | None = None,
) -> Instance:
    """`columns` has, by `TABLE.COLUMN`, a value for every row or a factor such as `x1.2`."""
    data, findings = instance.data, Findings()
    data = replace(data, settings=overridden_settings(data.schema, data.settings, settings or {}, findings))
    for target, typed in (columns or {}).items():
        data = _with_column(data, target, typed, findings)
    findings.raise_faults()
    data = replace(data, warnings=(*_still_relevant(data.warnings, settings or {}), *findings.warnings))
    statuses = {find_facility(data, name): "open" for name in opened}
    for name in closed:
        if statuses.setdefault(find_facility(data, name), "closed") == "open":
            raise InputError(f"'{name}' cannot be both open and closed.")
    return instance.rebuilt(from_dataset(_with_statuses(data, statuses)))


def _still_relevant(warnings: Iterable[str], settings: Iterable[str]) -> list[str]:
    """Without those that name one of these settings as their remedy. One that still holds is found again."""
    remedies = [form.format(plain_name(name)) for name in settings for form in (" {}=", "a {} below")]
    return [warning for warning in warnings if not any(remedy in warning for remedy in remedies)]


def with_design(instance: Instance, design: Iterable[Opening], others: str | None = "closed") -> Instance:
    """With these open. The others of their tables get the status `others`, and any other table is left as it is."""
    keys = {site[:3] for site in design}
    tables = {table for table, _, _ in keys}
    rows = [row for row in facility_rows(instance.data) if row.table in tables]
    statuses = {row: status for row in rows if (status := "open" if row.key in keys else others)}
    return instance.rebuilt(from_dataset(_with_statuses(instance.data, statuses)))


def with_facility_cells(
    instance: Instance, cells: Mapping[tuple[str, str, str | None], Mapping[str, Value]]
) -> Instance:
    """With these cells changed, by facility and column. A facility is named as in a plan's openings."""
    rows = {row: cells[row.key] for row in facility_rows(instance.data) if row.key in cells}
    return instance.rebuilt(from_dataset(_with_cells(instance.data, rows)))


def without_columns(instance: Instance, *names: str) -> Instance:
    """As if these optional columns had been left out of every table."""
    tables = {
        name: replace(table, cells={column: cells for column, cells in table.cells.items() if column not in names})
        for name, table in instance.data.tables.items()
    }
    return instance.rebuilt(from_dataset(replace(instance.data, tables=tables)))


def factor_of(typed: object, column: Column) -> float:
    """`1.2` or `x1.2`."""
    if not column.is_numeric:
        raise InputError(f"The column {column.name} holds no numbers, so it cannot be multiplied.")
    findings, text = Findings(), str(typed).strip()
    factor = findings.cell(text[text.startswith(TIMES) :], number("factor", ""), "The factor of", None, column.name)
    findings.raise_faults()
    return float(factor or 0)


def _with_statuses(data: Dataset, statuses: Mapping[FacilityRow, str]) -> Dataset:
    return _with_cells(data, {row: {"status": status} for row, status in statuses.items()})


def _with_cells(data: Dataset, cells: Mapping[FacilityRow, Mapping[str, Value]]) -> Dataset:
    touched = dict.fromkeys((row.table, column) for row, new in cells.items() for column in new)
    columns = {(table, column): data[table].values(column) for table, column in touched}
    for row, new in cells.items():
        for column, value in new.items():
            columns[row.table, column][row.position] = value
    tables = dict(data.tables)
    for (table, column), values in columns.items():
        tables[table] = replace(tables[table], cells={**tables[table].cells, column: tuple(values)})
    return replace(data, tables=tables)


def _with_column(data: Dataset, target: str, typed: object, findings: Findings) -> Dataset:
    name, _, pattern = target.partition(".")
    if plain_name(name) not in data.tables:
        raise unknown("table", name, data.tables)
    table = data[plain_name(name)]
    numeric = [column for column in table.spec.columns if column.is_numeric]
    pattern = pattern if "*" in pattern else plain_name(pattern)
    if not (chosen := [column for column in numeric if fnmatchcase(column.name, pattern)]):
        raise unknown(f"numeric column of {table.spec.name}", pattern, [column.name for column in numeric])
    for column in chosen:
        table = replace(table, cells={**table.cells, column.name: _cells(table, column, typed, findings)})
    return replace(data, tables={**data.tables, table.spec.name: table})


def _cells(table: Table, column: Column, typed: object, findings: Findings) -> tuple[float | str | None, ...]:
    if not str(typed).strip().startswith(TIMES):
        target = f"{table.spec.name}.{column.name}"
        value, usual = findings.cell(typed, column, "The value of", None, target), table.numbers(column.name).min()
        if isinstance(value, float) and 0 < value < 3 and 10 * value < usual < math.inf:
            findings.warnings.append(f"{target} is set to {typed} in every row. For a factor, write x{typed}.")
        return (value,) * len(table)
    if all(cell is None for cell in table.cells.get(column.name, ())):
        raise InputError(f"{table.origin} has no {column.name} to multiply. Give it a value instead of a factor.")
    style, heading = Style(factor=factor_of(typed, column)), f"{table.heading(column.name)} ({typed})"
    cells = zip(table.cells[column.name], table.row_numbers)
    return tuple(findings.cell(cell, column, table.origin, row, heading, style) for cell, row in cells)
