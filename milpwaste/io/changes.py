"""A copy of an instance with other settings or numbers, or with facilities forced open or closed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase

from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import FacilityKey, Instance, Runs
from milpwaste.core.plan import Plan
from milpwaste.core.schema import Column, Value, number
from milpwaste.errors import InputError, unknown
from milpwaste.io.assembly import from_dataset
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.parsing import Style
from milpwaste.io.facility_names import facility_rows, find_facilities, find_sizes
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
    kept = list(dict.fromkeys(tuple(find_sizes(instance, name)) for name in opened))
    data, findings = with_cells(instance, instance.holding_cells(_named_runs(instance, kept, closed))), Findings()
    for sizes in kept:
        if len(sizes) > 1:
            data = instance.kept_in_use(data, sizes)
    data = replace(data, settings=overridden_settings(data.schema, data.settings, settings or {}, findings))
    for target, typed in (columns or {}).items():
        data = _with_column(data, target, typed, findings)
    findings.raise_faults()
    data = replace(data, warnings=(*still_relevant(data.warnings, settings or {}), *findings.warnings))
    return instance.rebuilt(from_dataset(data))


def _named_runs(instance: Instance, kept: list[tuple[FacilityKey, ...]], closed: Iterable[str]) -> Runs:
    """One that is opened by its own name stays open, if all those around it are closed."""
    runs = {key: instance.whole_run(key) for key, *other_sizes in kept if not other_sizes}
    for name in closed:
        keys = {row.key for row in find_facilities(instance, name)}
        if not (others := keys.difference(*filter(keys.issuperset, kept))):
            raise InputError(f"'{name}' cannot be both open and closed.")
        runs = dict.fromkeys(others, ()) | runs
    return runs


def still_relevant(warnings: Iterable[str], settings: Iterable[str]) -> list[str]:
    """Without those that name one of these settings as their remedy. One that still holds is found again."""
    remedies = [form.format(plain_name(name)) for name in settings for form in (" {}=", "a {} below")]
    return [warning for warning in warnings if not any(remedy in warning for remedy in remedies)]


def with_design(instance: Instance, design: Plan, closes_others: bool = True) -> Instance:
    """With what a plan opens held open, in its periods. Tables that it does not mention are left as they are."""
    runs = design.runs
    tables = {key[0] for key in runs} if closes_others else set()
    others = {row.key: () for row in facility_rows(instance) if row.table in tables}
    return with_facility_cells(instance, instance.holding_cells({**others, **runs}))


def with_facility_cells(instance: Instance, cells: Mapping[FacilityKey, Mapping[str, Value]]) -> Instance:
    """With these cells changed, by facility and column."""
    return instance.rebuilt(from_dataset(with_cells(instance, cells)))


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


def with_cells(instance: Instance, changes: Mapping[FacilityKey, Mapping[str, Value]]) -> Dataset:
    """The tables, with these cells changed by facility and column."""
    if not changes:
        return instance.data
    data, cells = instance.spelt_out, {row: changes[row.key] for row in facility_rows(instance) if row.key in changes}
    touched = dict.fromkeys((row.table, column) for row, new in cells.items() for column in new)
    columns = {
        (table, column): list(data[table].cells.get(column, [None] * len(data[table]))) for table, column in touched
    }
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
