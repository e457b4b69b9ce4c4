"""One table, read as its model declares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from milpwaste.core.dataset import Table
from milpwaste.core.schema import ROADS, Column, TableSpec, Value
from milpwaste.errors import did_you_mean
from milpwaste.io.cells.coordinate_cells import in_english, with_pairs_split
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import best_guess, likeliest, misspelling_of, normalised, plain_name, unit_in
from milpwaste.io.cells.notation import Notation
from milpwaste.io.cells.parsing import Style, says_no_limit
from milpwaste.io.cells.raw import RawTable, is_blank
from milpwaste.io.cells.units import unit_factor
from milpwaste.io.distances.no_route import blanked
from milpwaste.io.distances.places import FLAT, GLOBE
from milpwaste.io.tables.layout import is_number, with_header


@dataclass(frozen=True)
class ColumnMapping:
    """The options of `import` for one table, each by the name of our column."""

    headings: Mapping[str, str] = field(default_factory=dict)
    fills: Mapping[str, Value] = field(default_factory=dict)
    factors: Mapping[str, float] = field(default_factory=dict)


def with_header_for(raw: RawTable, spec: TableSpec, mapping: ColumnMapping | None = None) -> RawTable:
    def with_theirs(ours: set[str]) -> set[str]:
        return ours | {plain_name(heading) for name, heading in headings.items() if name in ours}

    headings, names = mapping.headings if mapping else {}, {column.name for column in spec.columns}
    identifying = with_theirs(names & {*spec.key, "from", "to", *FLAT, *GLOBE})
    # Where every cell may be blank, a row of numbers alone is data, even if they happen to be the sums.
    return with_header(raw, with_theirs(names), identifying, all(column.optional for column in spec.columns))


def read_table(raw: RawTable, spec: TableSpec, findings: Findings, mapping: ColumnMapping | None = None) -> Table:
    """`raw` has its header. Fills are left to the caller, but a cell that is to be filled may be blank."""
    findings.faults.extend(shifted := list(raw.overlong_rows()))
    findings.warnings.extend((*raw.warnings, *(() if shifted else raw.ragged_rows())))
    if spec.holds_places:
        raw, mapping = _with_lat_and_lon(raw, findings, mapping)
    positions, given = _find_columns(raw, spec, findings, mapping), mapping or ColumnMapping()
    found = [column for column in spec.columns if column.name in positions]
    raw = _with_standard_cells(raw, spec, positions, findings)
    notation = Notation(raw, {positions[column.name]: column for column in found}, findings)

    def read(column: Column) -> tuple[Value, ...]:
        position, style = positions[column.name], Style()
        if column.is_numeric:
            factor = unit_factor(raw, position, spec.name, column, findings, is_scaled=column.name in given.factors)
            style = Style(notation.decimal_mark(position), factor * given.factors.get(column.name, 1.0))
        heading, is_filled = raw.header[position], column.name in given.fills
        if is_filled and any(says_no_limit(cell, column) for cell in raw.column(position)):
            findings.warnings.append(
                f"{raw.origin}, column {heading}: --fill also replaces the cells that say 'no limit'."
            )
        return tuple(
            None if is_filled and is_blank(cell) else findings.cell(cell, column, raw.origin, row, heading, style)
            for cell, row in zip(raw.column(position), raw.row_numbers)
        )

    ignored = tuple(heading for at, heading in enumerate(raw.header) if heading and at not in positions.values())
    headings = {name: raw.header[at] for name, at in positions.items()}
    return Table(spec, {column.name: read(column) for column in found}, raw.origin, raw.row_numbers, ignored, headings)


def _with_lat_and_lon(
    raw: RawTable, findings: Findings, mapping: ColumnMapping | None
) -> tuple[RawTable, ColumnMapping | None]:
    """Each in a column of its own."""
    headings = mapping.headings if mapping else {}
    split = with_pairs_split(raw, {name: position_of(heading, raw) for name, heading in headings.items()}, findings)
    if split and mapping:
        mapping = replace(mapping, headings={name: headings[name] for name in headings if name not in GLOBE})
    return split or raw, mapping


def _with_standard_cells(raw: RawTable, spec: TableSpec, positions: Mapping[str, int], findings: Findings) -> RawTable:
    """With W for west, and a blank for no route. A road that says that there is none is left out."""
    name = spec.route_column or "lon"
    if (position := positions.get(name)) is None:
        return raw
    typed = raw.column(position)
    if name == "lon":
        cells = in_english(typed, f"{raw.origin}, column {raw.header[position]}", findings)
    else:
        cells = blanked(typed, raw.row_numbers, raw.origin, findings)
    if cells == typed:
        return raw
    keeps_blanks = spec != ROADS
    kept = [at for at, cell in enumerate(cells) if keeps_blanks or cell is typed[at]]
    rows = [
        raw.rows[at] if cells[at] is typed[at] else [*raw.rows[at][:position], cells[at], *raw.rows[at][position + 1 :]]
        for at in kept
    ]
    return replace(raw, rows=rows, row_numbers=[raw.row_numbers[at] for at in kept])


def position_of(heading: str, raw: RawTable) -> int | None:
    """Of a heading that the user typed: as it stands, or else in another case or without its unit."""
    spellings = (normalised, lambda name: normalised(name).casefold(), lambda name: plain_name(normalised(name)))
    for spelling in spellings[: 2 if unit_in(heading) else 3]:  # `Waste (2023)` is not `Waste (2022)`
        matches = [position for position, each in enumerate(raw.header) if spelling(each) == spelling(heading.strip())]
        if len(matches) == 1:
            return matches[0]
    return None


def repeats(table: Table, hint: str = "") -> Iterator[str]:
    key = [name for name in table.spec.key if name in table.cells]
    needed = [column.name for column in table.spec.columns if column.name in table.spec.key and not column.optional]
    if not key or not set(needed) <= set(key):
        return
    first_row: dict[tuple[Value, ...], int] = {}
    for row, cells in enumerate(zip(*(table.cells[name] for name in key))):
        if cells[0] is not None and first_row.setdefault(cells, row) != row:
            shown = ", ".join(str(cell) for cell in cells if cell is not None)
            earlier = table.row_numbers[first_row[cells]]
            yield f"{table.where(row, key[0])}: '{shown}' is a duplicate of row {earlier}.{hint}"


def unknown_references(tables: Mapping[str, Table]) -> Iterator[str]:
    """Cells that should be an id of another table, and are not."""
    for table in tables.values():
        for column in table.spec.columns:
            if column.refers_to is None:
                continue
            target = tables.get(column.refers_to)
            if target is not None and len(target) and "id" not in target.cells:
                continue  # that fault is reported already
            known = {*(target.texts("id") if target else ()), *filter(None, [column.wildcard])}
            yield from unknown_ids(table, column.name, known, column.refers_to)


def unknown_ids(table: Table, column: str, known: set[str], of: str) -> Iterator[str]:
    """Each unknown id once, at its first row."""
    reported: set[str] = set()
    for row, cell in enumerate(table.texts(column)):
        if cell and cell not in known and cell not in reported:
            reported.add(cell)
            hint = did_you_mean(cell, sorted(known)) if len(reported) <= 20 else ""  # the search is slow
            yield f"{table.where(row, column)}: '{cell}' is not an id of {of}.{hint}"


def _find_columns(raw: RawTable, spec: TableSpec, findings: Findings, mapping: ColumnMapping | None) -> dict[str, int]:
    given, names = mapping or ColumnMapping(), [plain_name(heading) for heading in raw.header]
    positions = {name: at for name, heading in given.headings.items() if (at := position_of(heading, raw)) is not None}
    for column in spec.columns:
        alike = [at for at, name in enumerate(names) if name == column.name and at not in positions.values()]
        if alike and column.name not in positions:
            positions[column.name] = _one_of(raw, alike, findings)
    unread = [heading for at, heading in enumerate(raw.header) if heading and at not in positions.values()]
    for column in spec.columns:
        if column.name in positions or column.name in given.fills or not raw.rows:
            continue
        if not column.optional:
            findings.faults.append(_missing(raw, spec, column, unread, is_import=mapping is not None))
        elif guess := misspelling_of(column.name, [each for each in unread if plain_name(each) not in positions]):
            findings.warnings.append(f"{raw.origin}: the column '{guess}' is ignored. Did you mean '{column.name}'?")
    return positions


def _one_of(raw: RawTable, alike: list[int], findings: Findings) -> int:
    headings = [raw.header[position] for position in alike]
    chosen, *duplicates = likeliest(headings)
    if duplicates:
        findings.faults.append(
            f"{raw.origin}: the columns '{headings[chosen]}' and '{headings[duplicates[0]]}' are the same. Keep one."
        )
    elif len(alike) > 1:
        findings.warnings.append(
            f"{raw.origin}: of the columns {', '.join(headings)}, only '{headings[chosen]}' is read."
        )
    return alike[chosen]


def _missing(raw: RawTable, spec: TableSpec, column: Column, unread: list[str], is_import: bool) -> str:
    first_cells = dict(zip(raw.header, raw.rows[0]))
    fitting = [heading for heading in unread if is_number(first_cells.get(heading)) == column.is_numeric]
    sole = fitting[0] if fitting and (column.name == "id" or (len(fitting) == 1 and column.measure)) else None
    guess = best_guess(column.name, fitting) or best_guess(column.name, unread) or sole
    name, advice = f"{spec.name}.{column.name}", ""
    if is_import:
        advice = f' Give --column "{name}={guess or "HEADER"}"' + f", or --fill {name}=VALUE" * column.is_numeric + "."
    return (
        f"{raw.origin}: the column '{column.name}' is missing.{f' Is it {guess!r}?' if guess else ''} "
        f"The header has: {', '.join(filter(None, raw.header[:60]))}.{advice}"
    )
