"""An instance's tables after reading: typed cells that still know where they came from."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.schema import STATUS, Leg, Schema, TableSpec, Value

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Table:
    spec: TableSpec
    cells: Mapping[str, Sequence[Value]]
    """By column. A column that was left out is absent; a blank cell is None."""
    origin: str
    row_numbers: Sequence[int]
    ignored: tuple[str, ...] = ()
    """The file's headings that are not read."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """What the file calls each column that is read."""
    wide_headings: Mapping[Value, str] = field(default_factory=dict)
    """If the file is in wide form, the heading of each label's column."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def values(self, column: str) -> list[Value]:
        """A column's cells, with its default in place of each blank."""
        default = next(spec.default for spec in self.spec.columns if spec.name == column)
        cells = self.cells.get(column, (None,) * len(self))
        return [default if cell is None else cell for cell in cells]

    def numbers(self, column: str) -> Floats:
        """A blank with no default is NaN."""
        return np.array(self.values(column), dtype=np.float64)

    def texts(self, column: str) -> tuple[str, ...]:
        """A blank is the empty string."""
        return tuple("" if cell is None else str(cell) for cell in self.values(column))

    def positions(self, column: str, names: Sequence[str]) -> Ints:
        """Where each cell of a column stands among `names`."""
        index = {name: position for position, name in enumerate(names)}
        return np.array([index[cell] for cell in self.texts(column)], dtype=np.int64)

    def frame(self) -> "DataFrame":
        """With defaults filled in. A column with neither cells nor a default, as `lat` on a flat map, is left out."""
        import pandas as pd

        shown = [
            each
            for each in self.spec.columns
            if each.name in self.cells or each.default is not None or each.name == STATUS.name
        ]
        return pd.DataFrame(
            {each.name: (self.numbers if each.is_numeric else self.values)(each.name) for each in shown}
        )

    def heading(self, column: str) -> str:
        return self.headings.get(column, column)

    def where(self, row: int, column: str) -> str:
        """A cell's address, for a message."""
        heading, form = self.heading(column), self.spec.wide
        if form and self.wide_headings and column in (form.label, form.value):
            heading = self.wide_headings.get(self.cells[form.label][row], heading)
        return f"{self.origin}, row {self.row_numbers[row]}, column {heading}"


@dataclass(frozen=True)
class Dataset:
    schema: Schema
    settings: Mapping[str, Value]
    """Only those that were given."""
    tables: Mapping[str, Table]
    """Only those that were given."""
    title: str
    """What to call it if the settings have no `name`."""
    warnings: tuple[str, ...] = ()
    lengths: Mapping[Leg, Floats] = field(default_factory=dict)
    """Of each leg's routes, even those over `max_distance`."""
    benchmark_file: Path | None = None
    """The one that it was read from, if any. Its folder names its set."""

    def __getitem__(self, name: str) -> Table:
        """A table; one that was left out has no rows."""
        if name in self.tables:
            return self.tables[name]
        return Table(self.schema.tables[name], {}, name, ())

    @property
    def used_legs(self) -> tuple[Leg, ...]:
        return self.schema.legs_with(self.tables)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal cells, wherever they were read from."""
        cells = {name: table.cells for name, table in self.tables.items()}
        return hashlib.sha256(json.dumps([self.settings, cells], sort_keys=True).encode()).hexdigest()

    def frames(self) -> "dict[str, DataFrame]":
        """The settings that have a value or a default, and each table that was given."""
        import pandas as pd

        settings = {name: self.setting(name) for name in self.schema.settings} | {
            "name": self.setting("name") or self.title
        }
        rows = [
            (name, int(value) if self.schema.settings[name].kind == "whole" else value)
            for name, value in settings.items()
            if value is not None
        ]
        frames = {name: table.frame() for name, table in self.tables.items()}
        return {"settings": pd.DataFrame(rows, columns=["setting", "value"], dtype=object), **frames}

    def setting(self, name: str) -> Value:
        return self.settings.get(name, self.schema.settings[name].default)

    def number(self, name: str) -> float:
        """A numeric setting. One that is absent and has no default is infinite: no limit."""
        value = self.setting(name)
        return np.inf if value is None else float(value)
