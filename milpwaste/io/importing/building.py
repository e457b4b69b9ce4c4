"""An instance from files with other column names, other units, or several rows a place."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from milpwaste.core.catalogue import problem
from milpwaste.core.dataset import Table
from milpwaste.core.instance import Instance
from milpwaste.core.schema import DISTANCES, STATUS, Schema, TableSpec, Value
from milpwaste.errors import InputError
from milpwaste.io.assembly import from_read, missing_tables, read_next
from milpwaste.io.cells.findings import Findings, Hints
from milpwaste.io.cells.names import normalised, plain_name
from milpwaste.io.cells.raw import RawTable, is_blank, text_of
from milpwaste.io.importing import coordinates, locating, repeated_rows
from milpwaste.io.importing.options import ImportOptions, by_table, column_mappings, selected, targets
from milpwaste.io.importing.row_selection import without_mentions
from milpwaste.io.importing.source_files import read_source_files
from milpwaste.io.locating.columns import is_clue
from milpwaste.io.tables.reading import ColumnMapping, position_of, repeats, with_header_for
from milpwaste.io.tables.settings import read_settings


def import_tables(options: ImportOptions, title: str, hints: Hints) -> Instance:
    schema = problem(options.model).instance.schema
    known = ["settings", *schema.tables]
    raws = read_source_files(by_table(options.tables, known), by_table(options.sheets, known), hints.encoding)
    findings = Findings(hints=hints, all_tables=list(raws.values()))
    stated = raws.pop("settings", RawTable.from_records("settings", "--set", {"model": options.model}))
    given, settings = read_settings(stated, options.settings, findings)
    if given is not schema:
        raise InputError(f"{stated.origin} is for the {given.model} model, not for {schema.model}.")
    findings.faults.extend(f"{fault} Give it with --table." for fault in missing_tables(schema, list(raws), title))
    tables = _read_tables(options, schema, raws, findings)
    findings.faults.extend(_unused_factors(options, [schema.tables[name] for name in raws], tables))
    named = [plain_name(target.rpartition(".")[2]) for target, heading in options.headings.items() if heading]
    tables = coordinates.with_one_kind(tables, settings.get("metric"), named, findings)
    try:
        return from_read(schema, settings, tables, title, findings)
    except InputError as error:
        if options.locate or not {"distances", "roads", schema.priced_by}.isdisjoint(tables):
            raise
        raise InputError(*error.faults, *coordinates.advice(tables.values())) from None


def _read_tables(
    options: ImportOptions, schema: Schema, raws: Mapping[str, RawTable], findings: Findings
) -> dict[str, Table]:
    specs = [spec for spec in schema.tables.values() if spec.name in raws]
    summed = by_table(dict.fromkeys(options.summed), ["settings", *raws])
    ours = {target: heading for target, heading in options.headings.items() if not (options.locate and is_clue(target))}
    mappings = column_mappings(replace(options, headings=ours), specs, raws, findings)
    wanted = selected(replace(options, headings=ours), specs, raws, mappings, findings)
    places = {
        spec.name: with_header_for(wanted[spec.name], spec, mappings[spec.name]) for spec in specs if spec.holds_places
    }
    locator = locating.locator_for(options, schema, places, mappings, findings)
    must_find_all = not options.skip_unlocated and {"distances", "roads", schema.priced_by}.isdisjoint(raws)
    tables: dict[str, Table] = {}
    whole: dict[str, Table] = {}  # with the ids of the rows that are left out, which other tables may still mention
    for spec in specs:
        name = spec.name
        findings.warnings.extend(_forced_by_status(wanted[name], spec, mappings[name]))
        if not (table := read_next(wanted[name], spec, schema, tables | whole, findings, mappings[name])):
            continue
        table = without_mentions(table, _left_out(spec, whole, tables), findings)
        is_named = name in places and "id" in table.cells
        if locator and is_named:
            table = locator.with_distinct_ids(table, places[name])
        table = repeated_rows.without_copies(table, findings)
        table = _filled(repeated_rows.summed(table, findings) if name in summed else table, mappings[name].fills)
        if locator and is_named:
            table = locator.located(table, places[name], must_find_all)
        tables[name] = coordinates.without_unlocated(table, findings) if options.skip_unlocated else table
        findings.faults.extend(repeats(tables[name], repeated_rows.advice(spec)))
        if "id" in table.cells:
            whole[name] = _all_ids(with_header_for(raws[name], spec, mappings[name]), table)
    if locator:
        locator.finish()
    return tables


def _all_ids(raw: RawTable, kept: Table) -> Table:
    """The distinct ids of all the file's rows, in its order."""
    position = position_of(kept.heading("id"), raw)
    cells = kept.texts("id") if position is None else raw.column(position)
    ids = tuple(dict.fromkeys(normalised(text_of(cell)) for cell in (*cells, *kept.texts("id")) if not is_blank(cell)))
    return Table(kept.spec, {"id": ids}, raw.origin, range(len(ids)))


def _left_out(spec: TableSpec, whole: Mapping[str, Table], kept: Mapping[str, Table]) -> dict[str, set[str]]:
    """For each column of `spec` that names rows of other tables, the ids that those tables no longer have."""

    def lost(names: Sequence[str]) -> set[str]:
        before, after = ({each for name in names for each in tables[name].texts("id")} for tables in (whole, kept))
        return before - after

    if spec == DISTANCES:
        return dict.fromkeys(("from", "to"), lost([name for name in whole if whole[name].spec.holds_places]))
    return {each.name: lost([each.refers_to]) for each in spec.columns if each.refers_to and each.refers_to in whole}


def _forced_by_status(raw: RawTable, spec: TableSpec, mapping: ColumnMapping) -> Iterator[str]:
    """In a register, a status tells how things are today. In an instance it takes the decision away."""
    if not spec.has(STATUS.name) or STATUS.name in mapping.headings:
        return
    raw = with_header_for(raw, spec, mapping)
    position = position_of(STATUS.name, raw)
    if position is None or position in (position_of(heading, raw) for heading in mapping.headings.values()):
        return
    if not all(map(is_blank, raw.column(position))):
        yield (
            f"{raw.origin}: the column '{raw.header[position]}' forces {spec.name} open or closed. "
            f"To let the solver decide, leave it out with --column {spec.name}.status="
        )


def _unused_factors(options: ImportOptions, specs: Sequence[TableSpec], tables: Mapping[str, Table]) -> Iterator[str]:
    for target in options.factors:
        columns = [(spec.name, column.name) for spec, column in targets(target, specs)]
        if not any(table in tables and column in tables[table].cells for table, column in columns):
            yield f"--scale {target}: no file has that column. Name it with --column."


def _filled(table: Table, fills: Mapping[str, Value]) -> Table:
    cells = dict(table.cells)
    for name, fill in fills.items():
        cells[name] = tuple(fill if cell is None else cell for cell in cells.get(name, [None] * len(table)))
    return replace(table, cells={each.name: cells[each.name] for each in table.spec.columns if each.name in cells})
