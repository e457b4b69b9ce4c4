"""Rows that a user's program or file hands over, as dictionaries or as a DataFrame."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from milpwaste.errors import InputError


class RecordField(NamedTuple):
    key: str
    numeric: bool = False
    needed: bool = True
    default: str | None = None


def records(name: str, table: Any) -> list[Mapping[str, Any]]:
    """The rows of a DataFrame or of a list of dictionaries. A DataFrame's missing values become None."""
    if hasattr(table, "notna") and hasattr(table, "columns"):
        table = table.astype(object).where(table.notna(), None).to_dict("records")
    if isinstance(table, Iterable) and not isinstance(table, str | Mapping):
        rows = list(table)
        if all(isinstance(row, Mapping) for row in rows):
            return rows
    raise InputError(f"{name}: expected a list of rows, each with named cells.")


def as_text(value: object) -> str:
    """An id that was stored as a number, as it was typed: 7, not 7.0."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def read_rows(name: str, table: Any, cells: Sequence[RecordField]) -> list[list[Any]]:
    """Each row's cells in order. All faults are raised together."""
    faults: list[str] = []

    def read(number: int, row: Mapping[str, Any], cell: RecordField) -> str | float | None:
        try:
            return _read_cell(row.get(cell.key), cell)
        except (ValueError, OverflowError) as fault:
            faults.append(f"{name}, row {number}, column {cell.key}: {fault}.")
            return None

    rows = [[read(number, row, cell) for cell in cells] for number, row in enumerate(records(name, table), 1)]
    if faults:
        raise InputError(*faults)
    return rows


def _read_cell(value: object, cell: RecordField) -> str | float | None:
    if value is None:
        if cell.needed:
            raise ValueError("a value is needed")
        return cell.default
    if not cell.numeric:
        return as_text(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"'{value}' is not a number")
    return float(value)
