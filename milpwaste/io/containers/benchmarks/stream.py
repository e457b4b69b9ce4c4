"""A file as a stream of numbers, each of which knows its row and column."""

import math
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, flagged
from milpwaste.core.schema import Column, number
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.parsing import LARGEST
from milpwaste.io.containers.text import read_text
from milpwaste.io.limits import MOST_ROWS, refuse_over

NOT_NEGATIVE = number("number", "")


class NumberStream:
    """A position counts the numbers from the start of the file, from 0."""

    def __init__(self, path: Path) -> None:
        lines = read_text(path).text.replace("\0", " ").replace("\x1a", " ").splitlines()  # padding of old systems
        self.path, self.findings = path, Findings()
        self.line_ends = np.cumsum([len(line.split()) for line in lines], dtype=np.int64)
        refuse_over(MOST_ROWS, int(self.line_ends.max(initial=0)), "numbers", path)
        self.words = list(chain.from_iterable(map(str.split, lines)))

    def __len__(self) -> int:
        return len(self.words)

    def rows(self, positions: Ints) -> Ints:
        return np.searchsorted(self.line_ends, positions, side="right") + 1

    def row(self, position: int) -> int:
        return int(self.rows(np.array([position]))[0])

    def where(self, position: int) -> str:
        return f"{self.path}, row {self.row(position)}, column {self._column(position)}"

    def are_line_ends(self, counts: Ints) -> Flags:
        """Whether a line ends after each of these counts of numbers."""
        return np.isin(counts, self.line_ends)

    def read(self, positions: Ints, column: Column = NOT_NEGATIVE) -> Floats:
        """In the shape of `positions`. Only what is not a plain number within limits goes through the cell parser."""
        flat = positions.ravel().tolist()
        values = np.fromiter((_plain_number(self.words[at]) for at in flat), np.float64, len(flat))
        is_sound = (values >= column.low) & (np.abs(values) <= LARGEST)
        if column.kind == "whole":
            is_sound &= values == np.floor(values)
        for at in flagged(~is_sound):
            position = flat[at]
            row, heading = self.row(position), str(self._column(position))
            values[at] = self.findings.cell(self.words[position], column, str(self.path), row, heading)
        return values.reshape(positions.shape)

    def leading_counts(self, how_many: int) -> Sequence[int] | None:
        """The first numbers, if they could be counts."""
        values = [_plain_number(word) for word in self.words[:how_many]]
        are_counts = len(values) == how_many and all(value >= 1 and value.is_integer() for value in values)
        return [int(value) for value in values] if are_counts else None

    def _column(self, position: int) -> int:
        row = self.row(position)
        return position + 1 - (int(self.line_ends[row - 2]) if row > 1 else 0)


def _plain_number(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)  # Python would read 1_0 as 10
    except ValueError:
        return math.nan
