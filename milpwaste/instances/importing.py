"""An instance from files with other column names, other units, or several rows a place."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from milpwaste.errors import InputError, did_you_mean, unknown
from milpwaste.instances.assembly import from_read, missing_tables, read_next
from milpwaste.instances.changes import factor_of
from milpwaste.instances.findings import Findings, Hints
from milpwaste.instances.foreign import read_foreign
from milpwaste.instances.names import plain_name
from milpwaste.instances.raw import RawTable
from milpwaste.instances.settings import read_settings
from milpwaste.instances.tables import Adaptation, framed_as, position_of, repeats
from milpwaste.problems.catalogue import problem
from milpwaste.problems.dataset import Table
from milpwaste.problems.instance import Instance
from milpwaste.problems.schema import Column, Schema, TableSpec, Value
from milpwaste.problems.wording import figure


@dataclass(frozen=True)
class Orders:
    """`files` and `sheets` are by table; `headings`, `fills` and `factors` by `[TABLE.]COLUMN`."""

    model: str
    files: Mapping[str, Path]
    sheets: Mapping[str, str] = field(default_factory=dict)
    headings: Mapping[str, str] = field(default_factory=dict)
    fills: Mapping[str, str] = field(default_factory=dict)
    factors: Mapping[str, str] = field(default_factory=dict)
    summed: Sequence[str] = ()
    settings: Mapping[str, object] = field(default_factory=dict)


def import_files(orders: Orders, title: str, hints: Hints) -> Instance:
    schema = problem(orders.model).instance.schema
    files, sheets = (_by_table(typed, ["settings", *schema.tables]) for typed in (orders.files, orders.sheets))
    summed = _by_table(dict.fromkeys(orders.summed, ""), list(files))
    raws = read_foreign(files, sheets, hints.encoding)
    findings = Findings(hints=hints, company=list(raws.values()))
    named = RawTable.from_records("settings", "--set", {"model": orders.model})
    given, settings = read_settings(raws.pop("settings", named), orders.settings, findings)
    if given is not schema:
        raise InputError(f"{files['settings']} is for the {given.model} model, not for {schema.model}.")
    findings.faults.extend(f"{fault} Give it with --table." for fault in missing_tables(schema, list(raws), title))
    adaptations = _adaptations(orders, schema, raws, findings)
    tables: dict[str, Table] = {}
    for name, spec in schema.tables.items():
        if name in raws and (table := read_next(raws[name], spec, schema, tables, findings, adaptations[name])):
            tables[name] = _filled(_summed(table, findings) if name in summed else table, adaptations[name].fills)
            findings.faults.extend(repeats(tables[name], f" To add them up, give --sum {name}."))
    for target in orders.factors:
        if not any(
            column.name in tables[spec.name].cells
            for spec, column in _targets(target, _specs(schema, raws))
            if spec.name in tables
        ):
            findings.faults.append(f"--scale {target}: no file has that column. Name it with --column.")
    return from_read(schema, settings, tables, title, findings)


def _by_table(typed: Mapping[str, object], known: Sequence[str]) -> dict[str, str]:
    for name in typed:
        if plain_name(name) not in known:
            raise unknown("table", name, known)
    return {plain_name(name): str(value) for name, value in typed.items()}


def _specs(schema: Schema, names: Iterable[str]) -> list[TableSpec]:
    return [schema.tables[name] for name in names]


def _adaptations(
    orders: Orders, schema: Schema, raws: Mapping[str, RawTable], findings: Findings
) -> dict[str, Adaptation]:
    specs = _specs(schema, raws)
    headings, fills, factors = (_by_column(typed, specs) for typed in (orders.headings, orders.fills, orders.factors))
    adaptations = {
        name: Adaptation(
            {column.name: heading for column, heading in headings[name].items()},
            {
                column.name: findings.cell(typed, column, "--fill", None, f"{name}.{column.name}")
                for column, typed in fills[name].items()
            },
            {column.name: factor_of(typed, column) for column, typed in factors[name].items()},
        )
        for name in raws
    }
    framed = {spec.name: framed_as(raws[spec.name], spec, adaptations[spec.name]) for spec in specs}
    for target, heading in orders.headings.items():
        searched = [framed[spec.name] for spec, _ in _targets(target, specs)]
        if all(position_of(heading, raw) is None for raw in searched):
            findings.faults.extend(dict.fromkeys(_no_such_heading(raw, heading, target) for raw in searched))
    return adaptations


def _no_such_heading(raw: RawTable, heading: str, target: str) -> str:
    return (
        f"{raw.origin}: there is no single column '{heading}' for {target}.{did_you_mean(heading, raw.header)} "
        f"The header has: {', '.join(filter(None, raw.header[:60]))}."
    )


def _by_column(typed: Mapping[str, str], specs: Sequence[TableSpec]) -> dict[str, dict[Column, str]]:
    """By table. What names its table overrules what does not."""
    found: dict[str, dict[Column, str]] = {spec.name: {} for spec in specs}
    for target in sorted(typed, key=lambda target: "." in target):
        for spec, column in _targets(target, specs):
            found[spec.name][column] = typed[target]
    return found


def _targets(target: str, specs: Sequence[TableSpec]) -> list[tuple[TableSpec, Column]]:
    table, _, name = target.rpartition(".")
    if table and plain_name(table) not in [spec.name for spec in specs]:
        raise unknown("table", table, [spec.name for spec in specs])
    columns = [(spec, column) for spec in specs if plain_name(table) in ("", spec.name) for column in spec.columns]
    if not (found := [(spec, column) for spec, column in columns if column.name == plain_name(name)]):
        raise unknown("column", name, dict.fromkeys(column.name for _, column in columns))
    return found


def _filled(table: Table, fills: Mapping[str, Value]) -> Table:
    cells = dict(table.cells)
    for name, fill in fills.items():
        cells[name] = tuple(fill if cell is None else cell for cell in cells.get(name, [None] * len(table)))
    return replace(table, cells={each.name: cells[each.name] for each in table.spec.columns if each.name in cells})


def _summed(table: Table, findings: Findings) -> Table:
    """One row for each key: its amounts added up, and its other cells as they agree."""
    key = [name for name in table.spec.key if name in table.cells]
    if not key:
        return table
    groups: dict[tuple[Value, ...], list[int]] = {}
    for row, cells in enumerate(zip(*(table.cells[name] for name in key))):
        groups.setdefault(cells, []).append(row)
    merged = {
        column.name: tuple(_merged(table, column, list(groups.values()), findings))
        for column in table.spec.columns
        if column.name in table.cells
    }
    findings.warnings.append(f"{table.origin}: {len(table):,} rows are added up to {len(groups):,} {table.spec.name}.")
    return replace(table, cells=merged, row_numbers=[table.row_numbers[rows[0]] for rows in groups.values()])


def _merged(table: Table, column: Column, groups: Sequence[Sequence[int]], findings: Findings) -> Iterator[Value]:
    cells = table.cells[column.name]
    for rows in groups:
        given = [row for row in rows if cells[row] is not None]
        if not given or (column.default == math.inf and len(given) < len(rows)):
            yield None
        elif column.measure == "mass":
            yield float(f"{math.fsum(float(cells[row] or 0) for row in given):.15g}")
        else:
            first = cells[given[0]]
            for row in [row for row in given if cells[row] != first][:1]:
                shown = figure(first) if isinstance(first, float) else first
                findings.faults.append(
                    f"{table.where(row, column.name)}: row {table.row_numbers[given[0]]} has the same id, but {shown} "
                    "here. Only amounts are added up. Are these two places?"
                )
            yield first
