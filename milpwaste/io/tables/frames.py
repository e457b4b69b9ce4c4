"""Tables that a program hands over: DataFrames, arrays and lists."""

from collections import Counter
from typing import Any

import numpy as np

from milpwaste.core.catalogue import all_table_specs
from milpwaste.core.records import as_text
from milpwaste.core.schema import ROADS
from milpwaste.errors import InputError
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable


def raw_from_python(name: str, table: Any) -> RawTable:
    if _is_grid(table) and _end_columns(name):
        rows = table.tolist() if isinstance(table, np.ndarray) else [list(row) for row in table]
        return RawTable(name, name, (), rows, range(1, len(rows) + 1))
    if hasattr(table, "reset_index") and hasattr(table, "columns"):
        headings = [as_text(heading) for heading in table.columns]
        if twice := [heading for heading, count in Counter(headings).items() if count > 1]:
            raise InputError(*(f"{name}: there are several columns '{heading}'. Keep one." for heading in twice))
        ends = _end_columns(name)
        is_matrix = ends and not ends & set(map(plain_name, headings))
        if is_matrix and list(table.index) != list(range(len(table))):
            table = table.reset_index()  # the index holds the ids
        elif is_matrix and table.index.names == [None]:
            table = table.reset_index(drop=True)
    return RawTable.from_records(name, name, table)


def _end_columns(name: str) -> set[str]:
    """For a table that may be a matrix, the two columns that it has when it is a list of routes instead."""
    specs = (
        spec for spec in all_table_specs() if spec.name == plain_name(name) and spec.route_column and spec != ROADS
    )
    return {column.name for spec in specs for column in spec.columns[:2]}


def _is_grid(table: object) -> bool:
    if isinstance(table, np.ndarray):
        return table.ndim == 2
    return isinstance(table, list) and bool(table) and all(isinstance(row, list | tuple) for row in table)
