"""From raw tables to an instance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from milpwaste.errors import InputError, near_miss
from milpwaste.instances.distances import leg_distances
from milpwaste.instances.findings import Findings
from milpwaste.instances.raw import RawTable, plain_name
from milpwaste.instances.settings import read_settings
from milpwaste.instances.tables import read_table, unknown_references
from milpwaste.problems.catalogue import problem
from milpwaste.problems.dataset import Dataset
from milpwaste.problems.instance import Instance
from milpwaste.problems.schema import Schema


def from_tables(tables: Mapping[str, object], overrides: Mapping[str, object] | None = None) -> Instance:
    """From DataFrames or lists of dictionaries, by table name."""
    raws = [RawTable.from_records(name, name, table) for name, table in tables.items()]
    return from_raw(raws, "tables", overrides or {})


def from_raw(
    raws: Sequence[RawTable], title: str, overrides: Mapping[str, object], warnings: Sequence[str] = ()
) -> Instance:
    findings = Findings(warnings=list(warnings))
    by_name = _by_name(raws)
    if "settings" not in by_name:
        found = ", ".join(raw.name for raw in raws) or "none"
        raise InputError(f"{title}: there is no 'settings' table to name the model. The tables found: {found}.")
    schema, settings = read_settings(by_name.pop("settings").readable(), overrides, findings)
    _match_tables(by_name, schema, title, findings)
    tables = {
        name: read_table(by_name[name], spec, findings)
        for name, spec in schema.tables.items()
        if name in by_name and by_name[name].rows
    }
    findings.faults.extend(unknown_references(tables))
    findings.raise_faults()
    return from_dataset(Dataset(schema, settings, tables, title, tuple(findings.warnings)))


def from_dataset(data: Dataset) -> Instance:
    """From tables whose cells are each sound."""
    kind = problem(data.schema.model).instance
    findings = Findings(list(kind.faults(data)), list(data.warnings))
    distances = leg_distances(data, findings)
    findings.raise_faults()
    return kind.assemble(replace(data, warnings=tuple(dict.fromkeys(findings.warnings))), distances)


def _by_name(raws: Sequence[RawTable]) -> dict[str, RawTable]:
    by_name: dict[str, RawTable] = {}
    for raw in raws:
        if (twin := by_name.setdefault(plain_name(raw.name), raw)) is not raw:
            raise InputError(f"{twin.origin} and {raw.origin} are the same table: keep one.")
    return by_name


def _match_tables(raws: Mapping[str, RawTable], schema: Schema, title: str, findings: Findings) -> None:
    strangers = [name for name in raws if name not in schema.tables]
    for name, spec in schema.tables.items():
        if name in raws:
            raws[name].readable()
            if not raws[name].rows and not spec.optional:
                findings.faults.append(f"{raws[name].origin}: the table has no rows.")
            elif not raws[name].rows:
                findings.warnings.append(f"{raws[name].origin} has no rows, so it counts as left out.")
            continue
        if not spec.optional:
            findings.faults.append(f"{title}: the table '{name}' is missing. {spec.meaning}")
        if guess := near_miss(name, strangers):
            findings.warnings.append(f"{raws[guess].origin} is ignored. Did you mean '{name}'?")
