"""What can be told of a program from its matrix: which columns are switches and routes, and which rows link them."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.solvers.program import Program
from milpwaste.solvers.pyomo.compiled import Compiled, Key
from milpwaste.solvers.pyomo.parts import Formulation


class ProgramHints(NamedTuple):
    """What a formulation may say of its program. Hints change the speed, never the answer."""

    routes: Flags | None = None
    """The columns of which a plan uses few. They are priced in as the linear program needs them."""
    lazy_rows: Flags | None = None
    """The rows of which few bind. They are added once a solution breaks them."""


def hints_of(formulation: Formulation[Any], compiled: Compiled) -> ProgramHints:
    def named(keys: list[Key], names: tuple[str, ...]) -> Flags | None:
        return np.array([name in names for name, _ in keys], dtype=np.bool_) if names else None

    return ProgramHints(named(compiled.columns, formulation.routes), named(compiled.rows, formulation.lazy_rows))


class Links(NamedTuple):
    """Variable upper bounds: each row says that a column is 0 unless a switch is on."""

    row: Ints
    column: Ints
    switch: Ints
    entry: Floats
    """The column's coefficient in the row."""


class Structure:
    def __init__(self, program: Program, hints: ProgramHints) -> None:
        self.program, self.by_row = program, csr_array(program.matrix)
        self.entry_row = np.repeat(np.arange(len(program.row_low)), np.diff(self.by_row.indptr))
        self.entry_column = self.by_row.indices.astype(np.int64)
        self._hints = hints

    @cached_property
    def _enabling(self) -> Flags:
        """By entry: whether raising this binary makes room in a row that holds other columns down to 0."""
        program, row, value = self.program, self.entry_row, self.by_row.data
        is_binary = program.integer & (program.low >= 0) & (program.high <= 1)
        at_most, at_least = (
            (program.row_high == 0) & (program.row_low < 0),
            (program.row_low == 0) & (program.row_high > 0),
        )
        enables = is_binary[self.entry_column] & ((at_most[row] & (value < 0)) | (at_least[row] & (value > 0)))
        # In "the sources sent here reach its minimum if it is open", the many are no switches of the one.
        whole_others, count = np.bincount(row, ~enables & program.integer[self.entry_column]), np.bincount(row, enables)
        return np.asarray(enables & ((whole_others == 0) | (count <= whole_others))[row])

    @cached_property
    def switches(self) -> Flags:
        """The binaries that open something, such as a site."""
        return np.bincount(self.entry_column[self._enabling], minlength=len(self.program.cost)) > 0

    @cached_property
    def links(self) -> Links:
        first = self.by_row.indptr[:-1][np.diff(self.by_row.indptr) == 2]
        first = first[self._enabling[first] != self._enabling[first + 1]]
        on, other = np.where(self._enabling[first], [first, first + 1], [first + 1, first])
        value = self.by_row.data
        is_link = (value[on] * value[other] < 0) & (self.program.low[self.entry_column[other]] == 0)
        on, other = on[is_link], other[is_link]
        return Links(self.entry_row[on], self.entry_column[other], self.entry_column[on], value[other])

    @cached_property
    def routes(self) -> Flags:
        may_be_left_out = (self.program.low == 0) & (self.program.high >= 0)
        if self._hints.routes is not None:
            return np.asarray(self._hints.routes & may_be_left_out)
        return np.asarray(may_be_left_out & ~self.switches & (self.program.cost != 0))

    @cached_property
    def lazy_rows(self) -> Flags:
        if self._hints.lazy_rows is not None:
            return self._hints.lazy_rows
        rows = self.links.row[self.routes[self.links.column]]
        return np.bincount(rows, minlength=len(self.program.row_low)) > 0

    def best_of_each_row(self, score: Floats, among: Flags, count: int) -> Flags:
        """By column: whether it is among the `count` lowest in some row that is not lazy."""
        entries = np.flatnonzero(among[self.entry_column] & ~self.lazy_rows[self.entry_row])
        entries = entries[np.lexsort((score[self.entry_column[entries]], self.entry_row[entries]))]
        rows = self.entry_row[entries]
        rank = np.arange(len(rows)) - np.searchsorted(rows, rows)
        return np.bincount(self.entry_column[entries[rank < count]], minlength=len(score)) > 0
