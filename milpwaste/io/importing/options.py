"""The options of `import`, and what they mean for each table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from milpwaste.core.schema import Column, TableSpec
from milpwaste.errors import did_you_mean, unknown
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable, text_of
from milpwaste.io.changes import factor_of
from milpwaste.io.importing.row_selection import conditions, passing
from milpwaste.io.tables.reading import ColumnMapping, position_of, with_header_for

T = TypeVar("T")


@dataclass(frozen=True)
class ImportOptions:
    """As `milpwaste.import_tables` describes them."""

    model: str
    tables: Mapping[str, object]
    sheets: Mapping[str, str] = field(default_factory=dict)
    headings: Mapping[str, str | None] = field(default_factory=dict)
    fills: Mapping[str, object] = field(default_factory=dict)
    factors: Mapping[str, object] = field(default_factory=dict)
    summed: Sequence[str] = ()
    where: Mapping[str, object] = field(default_factory=dict)
    where_not: Mapping[str, object] = field(default_factory=dict)
    skip_unlocated: bool = False
    locate: str | None = None
    at: Mapping[str, object] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)


def by_table(typed: Mapping[str, T], known: Sequence[str]) -> dict[str, T]:
    for name in typed:
        if plain_name(name) not in known:
            raise unknown("table", name, known)
    return {plain_name(name): value for name, value in typed.items()}


def column_mappings(
    options: ImportOptions, specs: Sequence[TableSpec], raws: Mapping[str, RawTable], findings: Findings
) -> dict[str, ColumnMapping]:
    headings = _by_column(options.headings, specs)
    fills, factors = (_by_column(typed, specs) for typed in (options.fills, options.factors))
    mappings = {
        name: ColumnMapping(
            {column.name: heading for column, heading in headings[name].items() if heading},
            {
                column.name: findings.cell(typed, column, "--fill", None, f"{name}.{column.name}")
                for column, typed in fills[name].items()
            },
            {column.name: factor_of(typed, column) for column, typed in factors[name].items()},
        )
        for name in raws
    }
    with_header = {spec.name: with_header_for(raws[spec.name], spec, mappings[spec.name]) for spec in specs}
    for target, heading in options.headings.items():
        searched = [with_header[spec.name] for spec, _ in targets(target, specs)]
        if text_of(heading) and all(position_of(text_of(heading), raw) is None for raw in searched):
            findings.faults.extend(dict.fromkeys(no_such_heading(raw, text_of(heading), target) for raw in searched))
    return mappings


def selected(
    options: ImportOptions,
    specs: Sequence[TableSpec],
    raws: Mapping[str, RawTable],
    mappings: Mapping[str, ColumnMapping],
    findings: Findings,
) -> dict[str, RawTable]:
    """The tables with only the rows and columns that are wanted. One that loses none stays as it came."""
    tables = dict(raws)

    def with_header(spec: TableSpec) -> RawTable:
        return with_header_for(tables[spec.name], spec, mappings[spec.name])

    for condition in (*conditions(options.where, raws, False), *conditions(options.where_not, raws, True)):
        searched = {spec.name: with_header(spec) for spec in specs if condition.table in (None, spec.name)}
        found = {name: raw for name, raw in searched.items() if position_of(condition.heading, raw) is not None}
        tables |= {name: passing(raw, condition, findings) for name, raw in found.items()}
        if not found:
            findings.faults.extend(no_such_heading(raw, condition.heading, "--where") for raw in searched.values())
    headings = _by_column(options.headings, specs)
    for spec in specs:
        for column in (column for column, heading in headings[spec.name].items() if not heading):
            tables[spec.name] = _without_column(with_header(spec), column.name, mappings[spec.name])
    return tables


def _without_column(raw: RawTable, name: str, mapping: ColumnMapping) -> RawTable:
    """It stays if it serves as another column of ours."""
    serving = {position_of(heading, raw) for heading in mapping.headings.values()}
    unwanted = {at for at, heading in enumerate(raw.header) if plain_name(heading) == name} - serving
    header, *rows = ([cell for at, cell in enumerate(row) if at not in unwanted] for row in (raw.header, *raw.rows))
    return replace(raw, header=header, rows=rows)


def no_such_heading(raw: RawTable, heading: str, target: str) -> str:
    return (
        f"{raw.origin}: there is no column '{heading}' for {target}, or more than one."
        f"{did_you_mean(heading, raw.header)} The header has: {', '.join(filter(None, raw.header[:60]))}."
    )


def _by_column(typed: Mapping[str, object], specs: Sequence[TableSpec]) -> dict[str, dict[Column, str]]:
    """By table. What names its table overrules what does not."""
    found: dict[str, dict[Column, str]] = {spec.name: {} for spec in specs}
    for target in sorted(typed, key=lambda target: "." in target):
        for spec, column in targets(target, specs):
            found[spec.name][column] = text_of(typed[target])
    return found


def targets(target: str, specs: Sequence[TableSpec]) -> list[tuple[TableSpec, Column]]:
    table, _, name = target.rpartition(".")
    if table and plain_name(table) not in [spec.name for spec in specs]:
        raise unknown("table", table, [spec.name for spec in specs])
    columns = [(spec, column) for spec in specs if plain_name(table) in ("", spec.name) for column in spec.columns]
    if not (found := [(spec, column) for spec, column in columns if column.name == plain_name(name)]):
        raise unknown("column", name, dict.fromkeys(column.name for _, column in columns))
    return found
