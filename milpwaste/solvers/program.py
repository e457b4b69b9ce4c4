"""A mixed-integer linear program as arrays."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import TYPED_ROUNDING


class Rows(NamedTuple):
    """Further rows over a program's columns: `low <= matrix @ x <= high`."""

    matrix: csr_array
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset` with `row_low <= matrix @ x <= row_high` and `low <= x <= high`."""

    cost: Floats
    matrix: csc_array
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    integer: Flags
    offset: float = 0.0

    def objective(self, values: Floats) -> float:
        return float(self.cost @ values + self.offset)

    def over(self, columns: Ints) -> "Program":
        """With the other columns left out, at 0."""
        kept = {name: getattr(self, name)[columns] for name in ("cost", "low", "high", "integer")}
        return replace(self, matrix=self.matrix[:, columns], **kept)

    def under(self, rows: Ints) -> "Program":
        """With the other rows left out."""
        return replace(self, matrix=self.matrix[rows], row_low=self.row_low[rows], row_high=self.row_high[rows])

    def with_rows(self, rows: Rows) -> "Program":
        low, high = np.concatenate([self.row_low, rows.low]), np.concatenate([self.row_high, rows.high])
        return replace(self, matrix=csc_array(vstack([self.matrix, rows.matrix])), row_low=low, row_high=high)

    def with_integers_at(self, values: Floats) -> "Program":
        low, high = (np.where(self.integer, np.round(values), limit) for limit in (self.low, self.high))
        return replace(self, low=low, high=high)

    def excluding(self, values: Floats) -> "Program | None":
        """With a no-good cut: some binary must differ from these values. None if there are other integers."""
        free = self.integer & (self.low < self.high)
        if (self.low[free] != 0).any() or (self.high[free] != 1).any():
            return None
        ones = free & (values > 0.5)
        row = csr_array(np.where(ones, -1.0, free)[None, :])
        return self.with_rows(Rows(row, np.array([1.0 - ones.sum()]), np.array([np.inf])))

    def broken_rows(self, values: Floats, tolerance: float = TYPED_ROUNDING) -> Flags:
        activity, slack = self.matrix @ values, tolerance * (abs(self.matrix) @ np.abs(values))
        return np.asarray((activity < self.row_low - slack) | (activity > self.row_high + slack))

    def broken_columns(self, values: Floats, tolerance: float = TYPED_ROUNDING) -> Flags:
        slack = tolerance * np.abs(values)
        return (values < self.low - slack) | (values > self.high + slack)
