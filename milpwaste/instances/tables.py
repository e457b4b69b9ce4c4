"""One table, read as its model declares."""

from collections.abc import Iterator, Mapping

from milpwaste.errors import did_you_mean, near_miss
from milpwaste.instances.findings import Findings
from milpwaste.instances.raw import RawTable, plain_name
from milpwaste.problems.dataset import Table
from milpwaste.problems.schema import DISTANCES, TableSpec, Value


def read_table(raw: RawTable, spec: TableSpec, findings: Findings) -> Table:
    findings.faults.extend(raw.overlong_rows())
    findings.warnings.extend(raw.warnings)
    if spec == DISTANCES and _is_matrix(raw):
        return _read_matrix(raw, findings)
    positions = _find_columns(raw, spec, findings)
    cells = {
        column.name: tuple(
            findings.cell(cell, column, raw.origin, row, raw.header[positions[column.name]])
            for cell, row in zip(raw.column(positions[column.name]), raw.row_numbers)
        )
        for column in spec.columns
        if column.name in positions
    }
    table = Table(spec, cells, raw.origin, raw.row_numbers)
    findings.faults.extend(_repeats(table))
    return table


def unknown_references(tables: Mapping[str, Table]) -> Iterator[str]:
    """Cells that should be an id of another table, and are not."""
    for table in tables.values():
        for column in table.spec.columns:
            if column.refers_to is None:
                continue
            target = tables.get(column.refers_to)
            if target is not None and len(target) and "id" not in target.cells:
                continue  # that fault is reported already
            yield from unknown_ids(table, column.name, set(target.texts("id") if target else ()), column.refers_to)


def unknown_ids(table: Table, column: str, known: set[str], of: str) -> Iterator[str]:
    """Each unknown id once, at its first row."""
    reported: set[str] = set()
    for row, cell in enumerate(table.texts(column)):
        if cell and cell not in known and cell not in reported:
            reported.add(cell)
            hint = did_you_mean(cell, sorted(known)) if len(reported) <= 20 else ""  # the search is slow
            yield f"{table.where(row, column)}: '{cell}' is not an id of {of}.{hint}"


def _find_columns(raw: RawTable, spec: TableSpec, findings: Findings) -> dict[str, int]:
    names = [plain_name(heading) for heading in raw.header]
    declared = [column.name for column in spec.columns]
    positions = {name: names.index(name) for name in declared if name in names}
    strangers = [heading for heading, name in zip(raw.header, names) if heading and name not in declared]
    for column in spec.columns:
        if names.count(column.name) > 1:
            findings.faults.append(f"{raw.origin}: the column '{column.name}' appears more than once.")
        if column.name in positions or not raw.rows:
            continue
        guess = near_miss(column.name, strangers) or _longer_heading(column.name, strangers)
        if not column.optional:
            hint = f" Is it '{guess}'?" if guess else f" The header has: {', '.join(filter(None, raw.header))}."
            findings.faults.append(f"{raw.origin}: the column '{column.name}' is missing.{hint}")
        elif guess:
            findings.warnings.append(f"{raw.origin}: the column '{guess}' is ignored. Did you mean '{column.name}'?")
    return positions


def _longer_heading(name: str, headings: list[str]) -> str | None:
    """`Capacity (t)` for `capacity`, `latitude` for `lat`."""
    return next((heading for heading in headings if len(name) > 2 and plain_name(heading).startswith(name)), None)


def _repeats(table: Table) -> Iterator[str]:
    key = [name for name in table.spec.key if name in table.cells]
    needed = [column.name for column in table.spec.columns if column.name in table.spec.key and not column.optional]
    if not key or not set(needed) <= set(key):
        return
    first_row: dict[tuple[Value, ...], int] = {}
    for row, cells in enumerate(zip(*(table.cells[name] for name in key))):
        if cells[0] is not None and first_row.setdefault(cells, row) != row:
            shown = ", ".join(str(cell) for cell in cells if cell is not None)
            earlier = table.row_numbers[first_row[cells]]
            yield f"{table.where(row, key[0])}: '{shown}' is a duplicate of row {earlier}."


def _is_matrix(raw: RawTable) -> bool:
    return bool(raw.rows) and not {"to", "distance"} & {plain_name(heading) for heading in raw.header[1:]}


def _read_matrix(raw: RawTable, findings: Findings) -> Table:
    """Ids down the first column and along the header, as the long table that says the same."""
    start, _, distance = DISTANCES.columns[:3]
    starts = [findings.cell(row[0], start, raw.origin, number, "1") for row, number in zip(raw.rows, raw.row_numbers)]
    ends = [(position, heading) for position, heading in enumerate(raw.header) if position and heading]
    lengths = tuple(
        findings.cell(row[position] if position < len(row) else None, distance, raw.origin, number, heading)
        for row, number in zip(raw.rows, raw.row_numbers)
        for position, heading in ends
    )
    cells = {
        "from": tuple(name for name in starts for _ in ends),
        "to": tuple(heading for _ in starts for _, heading in ends),
        "distance": lengths,
    }
    table = Table(DISTANCES, cells, raw.origin, [number for number in raw.row_numbers for _ in ends])
    findings.faults.extend(_repeats(table))
    return table
