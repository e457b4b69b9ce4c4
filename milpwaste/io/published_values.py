"""A table of the values that have been published for benchmark files, and the row that belongs to each instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from milpwaste.core.dataset import Table
from milpwaste.core.experiments.published import Published
from milpwaste.core.instance import Instance
from milpwaste.core.schema import Column, TableSpec, optional, text
from milpwaste.core.wording import counted, listing
from milpwaste.errors import InputError
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable, text_of
from milpwaste.io.containers.csv_file import read_files
from milpwaste.io.tables.frames import raw_from_python
from milpwaste.io.tables.reading import read_table, with_header_for

_PLANS = ("optimum", "best_known", "split_optimum", "single_source_optimum")
_SPEC = TableSpec(
    "published",
    "The published values of benchmark files.",
    (
        text("instance", "The file's name."),
        optional(text("set", "The set that it is counted in.")),
        *(optional(Column(name, "number", "", low=-math.inf)) for name in (*_PLANS, "lower_bound")),
    ),
    key=("instance",),
)


class _Row(NamedTuple):
    table: Table
    at: int
    folder: Path | None

    @property
    def name(self) -> str:
        return str(self.table.cells["instance"][self.at])

    def number(self, column: str) -> float | None:
        cell = self.table.cells[column][self.at] if column in self.table.cells else None
        return None if cell is None else float(cell)


def published_for(instances: Sequence[Instance], tables: Sequence[object]) -> tuple[list[Published], list[str]]:
    """The values of each instance, and what is to be said of them. A table is a CSV file's path, or a DataFrame."""
    findings = Findings()
    rows = [row for table in tables for row in _rows(table, findings)]
    findings.raise_faults()
    own = [_row_of(instance, rows) for instance in instances]
    if not any(own):
        raise InputError(
            f"No published value is for {listing((each.name for each in instances), 3)}. "
            f"The column instance has: {listing((row.name for row in rows), 3) or 'no rows'}."
        )
    values = [_values(instance, row) for instance, row in zip(instances, own)]
    if lacking := [instance.name for instance, each in zip(instances, values) if each.best is None]:
        findings.warnings.append(f"There is no published plan for {listing(lacking)}.")
    used = {(id(row.table), row.at) for row in own if row}
    if spare := [row.name for row in rows if (id(row.table), row.at) not in used]:
        findings.warnings.append(f"No file was given for {counted(len(spare), 'published value')}: {listing(spare)}.")
    return values, findings.warnings


def _rows(source: object, findings: Findings) -> list[_Row]:
    path = source if isinstance(source, Path) else None
    raw = read_files([path], None)[0].readable() if path else raw_from_python("published", source)
    raw, infeasible = _without_infeasible(with_header_for(raw, _SPEC))
    table = read_table(raw, _SPEC, findings)
    if not set(_PLANS) & set(table.cells):
        findings.faults.append(
            f"{raw.origin}: it needs a column best_known or optimum. The header has: {', '.join(raw.header[:60])}."
        )
    cells = {
        name: [math.inf if (row, name) in infeasible else cell for row, cell in enumerate(column)]
        for name, column in table.cells.items()
    }
    table = replace(table, cells=cells)
    return [_Row(table, at, path.resolve().parent if path else None) for at in range(len(table))]


def _without_infeasible(raw: RawTable) -> tuple[RawTable, set[tuple[int, str]]]:
    """The word `infeasible` is blanked, as is a dash. Also gives the row and column of each such word."""
    names = [plain_name(heading) for heading in raw.header]
    infeasible = {
        (at, name)
        for at, row in enumerate(raw.rows)
        for name, cell in zip(names, row)
        if name in _PLANS and text_of(cell).lower() == "infeasible"
    }
    rows = [[None if text_of(cell).lower() in ("infeasible", "-", "–") else cell for cell in row] for row in raw.rows]
    return replace(raw, rows=rows), infeasible


def _row_of(instance: Instance, rows: Sequence[_Row]) -> _Row | None:
    """By its name, with or without the suffix. Where two sets share a name, the table beside the file has it."""
    names, file = {instance.name.casefold(), instance.data.title.casefold()}, instance.data.benchmark_file
    stems = {PurePosixPath(name).stem for name in names}
    found = [row for row in rows if row.name.casefold() in names] or [
        row for row in rows if row.name.casefold() in stems or PurePosixPath(row.name.casefold()).stem in names
    ]
    found = [row for row in found if file and row.folder == file.parent] or found
    if len(found) > 1:
        first, second = (row.table.where(row.at, "instance") for row in found[:2])
        raise InputError(f"{second}: '{instance.name}' has a value already, in {first}. Keep one.")
    return found[0] if found else None


def _values(instance: Instance, row: _Row | None) -> Published:
    file = instance.data.benchmark_file
    set_name = (row and row.table.texts("set")[row.at]) or (file.parent.name if file else "all")
    for column in _columns_for(instance, row.table.cells) if row else ():
        if row and (best := row.number(column)) is not None:
            return Published(set_name, best, row.number("lower_bound") if column == "best_known" else best, column)
    return Published(set_name)


def _columns_for(instance: Instance, given: Mapping[str, object]) -> tuple[str, ...]:
    """Where one column is for a variant of the problem, the plain ones are for the other variant."""
    if "single_source" not in instance.schema.settings:
        return _PLANS[:2]
    variant = "single_source_optimum" if instance.data.setting("single_source") else "split_optimum"
    return (variant,) if variant in given else _PLANS[:2]
