"""From raw tables to an instance."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from milpwaste.core.catalogue import problem
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Instance
from milpwaste.core.schema import DISTANCES, Schema, TableSpec, Value
from milpwaste.errors import InputError
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import likeliest, plain_name
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.cells.units import mass_conflicts
from milpwaste.io.distances.legs import leg_distances, within_reach, without_unpriced
from milpwaste.io.distances.matrix import read_pairs
from milpwaste.io.distances.no_route import free_assignments, placeholders
from milpwaste.io.limits import MOST_ROUTES, refuse_over
from milpwaste.io.tables.frames import raw_from_python
from milpwaste.io.tables.reading import ColumnMapping, read_table, repeats, unknown_references, with_header_for
from milpwaste.io.tables.settings import read_settings
from milpwaste.io.tables.wide import read_wide_or_long
from milpwaste.io.warnings.implausible import misplaced
from milpwaste.io.warnings.labels import similar_labels
from milpwaste.io.warnings.length_units import length_conflicts
from milpwaste.io.warnings.unused import unused_columns, unused_settings, unused_tables


def from_tables(tables: Mapping[str, object]) -> Instance:
    """From DataFrames or lists of dictionaries, by table name."""
    return from_raw([raw_from_python(name, table) for name, table in tables.items()], "tables", {}, Findings())


def from_raw(raws: Sequence[RawTable], title: str, overrides: Mapping[str, object], findings: Findings) -> Instance:
    findings.all_tables, by_name = raws, defaultdict[str, list[RawTable]](list)
    for raw in raws:
        by_name[plain_name(raw.name)].append(raw)
    if "settings" not in by_name:
        found = ", ".join(raw.name for raw in raws) or "none"
        raise InputError(
            f"{title}: there is no 'settings' table to name the model. The tables found: {found}. "
            "`milpwaste import` builds an instance from files of your own."
        )
    schema, settings = read_settings(_one_of(by_name.pop("settings"), findings), overrides, findings)
    tables: dict[str, Table] = {}
    for name, spec in schema.tables.items():
        given = _one_of(by_name[name], findings) if name in by_name else None
        if given and (table := read_next(given, spec, schema, tables, findings)):
            tables[name] = table
            findings.faults.extend(repeats(table))
    findings.warnings.extend(unused_tables(raws, schema))
    findings.faults.extend(missing_tables(schema, list(by_name), title))
    return from_read(schema, settings, tables, title, findings)


def read_next(
    raw: RawTable,
    spec: TableSpec,
    schema: Schema,
    earlier: Mapping[str, Table],
    findings: Findings,
    mapping: ColumnMapping | None = None,
) -> Table | None:
    """None if it has no rows. The tables of places come before the distances, which may rely on their order."""
    if spec.name in (DISTANCES.name, schema.priced_by) and raw.rows:
        places = {name: table.texts("id") for name, table in earlier.items() if table.spec.holds_places}
        table = read_pairs(raw, spec, places, schema.legs_with(earlier), findings, mapping)
    elif spec.wide:
        table = read_wide_or_long(raw, spec, spec.wide, earlier, findings, mapping)
    else:
        table = read_table(with_header_for(raw, spec, mapping), spec, findings, mapping)
    if not len(table) and not spec.optional:
        findings.faults.append(f"{raw.origin}: the table has no rows.")
    elif not len(table) and not findings.faults:
        findings.warnings.append(f"{raw.origin} has no rows, so it counts as left out.")
    return table if len(table) else None


def missing_tables(schema: Schema, given: Sequence[str], title: str) -> Iterator[str]:
    for name, spec in schema.tables.items():
        if name not in given and not spec.optional:
            yield f"{title}: the table '{name}' is missing. {spec.meaning}"


def from_read(
    schema: Schema, settings: Mapping[str, Value], tables: Mapping[str, Table], title: str, findings: Findings
) -> Instance:
    """From tables that have each been read alone."""
    findings.faults.extend(unknown_references(tables))
    findings.warnings.extend(mass_conflicts(findings))
    data = Dataset(schema, settings, tables, title)
    if findings.faults:
        findings.faults.extend(problem(schema.model).instance.sure_faults(data))
    findings.raise_faults()
    warnings = (
        *unused_columns(data),
        *misplaced(data),
        *length_conflicts(data, findings.lengths),
    )
    return from_dataset(replace(data, warnings=(*findings.warnings, *warnings)), has_new_labels=True)


def from_dataset(data: Dataset, has_new_labels: bool = False) -> Instance:
    """From tables whose cells are each sound."""
    routes = sum(len(data[start]) * len(data[end]) for start, end in data.schema.legs)
    refuse_over(MOST_ROUTES, routes, "routes", data.title, "Merge neighbouring sources, or keep fewer candidate sites.")
    kind = problem(data.schema.model).instance
    findings = Findings(list(kind.faults(data)), list(data.warnings))
    lengths = leg_distances(data, findings)
    findings.raise_faults()
    data, reach = replace(data, lengths=without_unpriced(data, lengths)), kind.longest_route(data)
    findings.warnings.extend((*placeholders(data, reach), *free_assignments(data), *unused_settings(data)))
    doubts = tuple(kind.doubts(data))
    alike = similar_labels(data, doubts) if has_new_labels else ()
    data = replace(data, warnings=tuple(dict.fromkeys((*findings.warnings, *alike, *doubts))))
    return kind.assemble(data, within_reach(data.lengths, reach))


def _one_of(namesakes: Sequence[RawTable], findings: Findings) -> RawTable:
    chosen, *duplicates = (namesakes[position] for position in likeliest([raw.name for raw in namesakes]))
    if duplicates:
        raise InputError(f"{chosen.origin} and {duplicates[0].origin} are the same table: keep one.")
    findings.warnings.extend(
        f"{raw.origin} is ignored, because {chosen.origin} is read instead." for raw in namesakes if raw is not chosen
    )
    return chosen.readable()
