"""The `settings` table, and settings that the user gives on top of it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from milpwaste.core.catalogue import MODELS, problem
from milpwaste.core.result import refuse_newer_format
from milpwaste.core.schema import COMMON_SETTINGS, Column, Schema, Value, number
from milpwaste.errors import InputError, did_you_mean, unknown
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name, unit_in
from milpwaste.io.cells.notation import Notation
from milpwaste.io.cells.numbers import split_unit
from milpwaste.io.cells.parsing import Style
from milpwaste.io.cells.raw import RawTable, is_blank, text_of
from milpwaste.io.tables.layout import with_header
from milpwaste.io.warnings.length_units import length_unit


class _Entry(NamedTuple):
    cell: object
    row: int
    unit: str
    """What stands in brackets after its name, beside its value, or in a column `unit`."""


def read_settings(
    raw: RawTable, overrides: Mapping[str, object], findings: Findings
) -> tuple[Schema, dict[str, Value]]:
    raw = with_header(raw, ("setting", "value"))
    entries = _entries(raw, findings)
    schema = _schema(raw, entries, findings)
    numeric = [entry for name, entry in entries.items() if name in schema.settings and schema.settings[name].is_numeric]
    numbers = replace(
        raw, header=["value"], rows=[[each.cell] for each in numeric], row_numbers=[each.row for each in numeric]
    )
    style = Style(Notation(numbers, {0: number("value", "")}, findings).decimal_mark(0))
    overridden = {plain_name(name) for name in overrides}
    settings: dict[str, Value] = {}
    for name, entry in entries.items():
        if name not in schema.settings:
            _note_unknown(f"{raw.origin}, row {entry.row}, column setting", name, schema, findings)
        elif name not in overridden:
            heading = f"value ({name})"
            settings[name] = findings.cell(entry.cell, schema.settings[name], raw.origin, entry.row, heading, style)
            if length := length_unit(entry.unit):
                findings.lengths[name] = length
    settings = overridden_settings(schema, settings | {"model": schema.model}, overrides, findings)
    for name, column in schema.settings.items():
        if not column.optional and name not in entries and name not in overridden:
            findings.faults.append(f"{raw.origin}: the setting '{name}' is missing. {column.meaning}")
    return schema, settings


def overridden_settings(
    schema: Schema, settings: Mapping[str, Value], overrides: Mapping[str, object], findings: Findings
) -> dict[str, Value]:
    """The settings with the user's on top. A blank one goes back to its default."""
    changeable = [name for name in schema.settings if name not in ("format", "model")]
    merged = dict(settings)
    for typed, cell in overrides.items():
        if (name := plain_name(typed)) in changeable:
            merged[name] = findings.cell(cell, schema.settings[name], "The setting", None, name)
        else:
            findings.faults.append(str(unknown("setting", typed, changeable)))
    return {name: value for name, value in merged.items() if value is not None}


def _entries(raw: RawTable, findings: Findings) -> dict[str, _Entry]:
    header = [plain_name(heading) for heading in raw.header]
    if not {"setting", "value"} <= set(header):
        raise InputError(f"{raw.origin}: the header must be setting,value, but is '{','.join(raw.header)}'.")
    entries: dict[str, _Entry] = {}
    names, cells = raw.column(header.index("setting")), raw.column(header.index("value"))
    units = raw.column(header.index("unit") if "unit" in header else len(header))
    for typed, cell, unit, row in zip(names, cells, units, raw.row_numbers):
        name = "" if is_blank(typed) else plain_name(str(typed))
        if name in entries:
            where = f"{raw.origin}, row {row}, column setting"
            findings.faults.append(f"{where}: '{name}' is already set in row {entries[name].row}.")
        entries[name] = _Entry(cell, row, unit_in(text_of(typed)) or split_unit(text_of(cell)).unit or text_of(unit))
    findings.faults.extend(raw.overlong_rows())
    findings.warnings.extend(raw.warnings)
    return entries


def _schema(raw: RawTable, entries: Mapping[str, _Entry], findings: Findings) -> Schema:
    """The format comes first: a newer one may have models and settings that we cannot judge."""
    if "format" in entries:
        cell, row, _ = entries["format"]
        version = findings.cell(cell, COMMON_SETTINGS[0], raw.origin, row, "value")
        findings.raise_faults()
        refuse_newer_format(float(version or 0))
    if "model" not in entries:
        raise InputError(f"{raw.origin}: the setting 'model' is missing. Choose from: {', '.join(MODELS)}.")
    cell, row, _ = entries["model"]
    model = findings.cell(cell, Column("model", "text", "", choices=MODELS), raw.origin, row, "value")
    findings.raise_faults()
    return problem(str(model)).instance.schema


def _note_unknown(where: str, name: str, schema: Schema, findings: Findings) -> None:
    # A typo in a setting's name would silently change the result, so it stops the reading.
    if hint := did_you_mean(name, schema.settings):
        findings.faults.append(f"{where}: there is no setting '{name}'.{hint}")
    else:
        findings.warnings.append(f"{where}: the {schema.model} model has no setting '{name}', so it is ignored.")
