"""Which rows of a file `import` takes."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from milpwaste.core.dataset import Table
from milpwaste.core.wording import listing
from milpwaste.errors import did_you_mean
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import normalised, plain_name
from milpwaste.io.cells.raw import RawTable, Unreadable, text_of
from milpwaste.io.tables.reading import position_of


class Condition(NamedTuple):
    """One `--where`. A row passes if its cell is one of the values or, with `is_negated`, none of them."""

    table: str | None
    heading: str
    values: Sequence[str]
    is_negated: bool

    def __str__(self) -> str:
        return f"{self.heading}{'!=' if self.is_negated else '='}{' or '.join(self.values)}"


def conditions(typed: Mapping[str, object], tables: Collection[str], is_negated: bool) -> Iterator[Condition]:
    """From a value, or a list of them, for each `[TABLE.]HEADER`. A header may have a dot of its own, as `No.` has."""
    for target, wanted in typed.items():
        values = [text_of(value) for value in (wanted if isinstance(wanted, list | tuple | set) else [wanted])]
        table, _, heading = target.partition(".")
        is_named = bool(heading) and plain_name(table) in tables
        yield Condition(plain_name(table) if is_named else None, heading if is_named else target, values, is_negated)


def passing(raw: RawTable, condition: Condition, findings: Findings) -> RawTable:
    """The rows that pass. `raw` has the condition's heading in its header."""
    position = position_of(condition.heading, raw)
    assert position is not None
    cells, wanted = raw.column(position), {_comparable(value) for value in condition.values}
    findings.faults.extend(
        f"{raw.origin}, row {number}, column {raw.header[position]}: {cell.reason}"
        for cell, number in zip(cells, raw.row_numbers)
        if isinstance(cell, Unreadable)
    )
    found = [_comparable(cell) for cell in cells]
    present = list(dict.fromkeys(filter(None, map(text_of, cells))))
    kept = [at for at, cell in enumerate(found) if (cell in wanted) != condition.is_negated]
    for value in condition.values:
        if _comparable(value) not in found:
            (findings.warnings if kept else findings.faults).append(
                f"{raw.origin}: no row has '{value}' in the column {raw.header[position]}."
                f"{did_you_mean(value, present[:1000])} It has: {listing(present, 10)}."
            )
    findings.warnings.append(f"{raw.origin}: --where {condition} keeps {len(kept):,} of {len(cells):,} rows.")
    return only(raw, kept)


def only(raw: RawTable, kept: Sequence[int]) -> RawTable:
    return replace(raw, rows=[raw.rows[at] for at in kept], row_numbers=[raw.row_numbers[at] for at in kept])


def only_rows(table: Table, kept: Sequence[int]) -> Table:
    cells = {name: tuple(column[row] for row in kept) for name, column in table.cells.items()}
    return replace(table, cells=cells, row_numbers=[table.row_numbers[row] for row in kept])


def without_mentions(table: Table, left_out: Mapping[str, set[str]], findings: Findings) -> Table:
    """Without the rows that are about a place that was left out. `left_out` has those ids, by column."""
    columns = [(table.texts(column), ids) for column, ids in left_out.items() if ids]
    kept = [row for row in range(len(table)) if not any(cells[row] in ids for cells, ids in columns)]
    if len(kept) == len(table):
        return table
    findings.warnings.append(
        f"{table.origin}: {len(table) - len(kept):,} of {len(table):,} entries are skipped, "
        "because they are about rows that were left out of another table."
    )
    return only_rows(table, kept)


def _comparable(cell: object) -> str:
    """As a person would type it: in any case, 2024 for 2024.0, and a day with no time."""
    return re.sub(r"(?<=\d)(\.0+| 00:00:00)$", "", normalised(text_of(cell)).casefold())
