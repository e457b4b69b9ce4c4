"""A program put together from blocks of arrays, for inner loops where Pyomo would take too long."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from milpwaste.core.arrays import Floats, Ints
from milpwaste.solvers.program import Program


class ProgramBuilder:
    """`columns` and `rows` return the new positions, shaped like their arguments; `put` broadcasts over those."""

    def __init__(self) -> None:
        self._columns, self._rows, self._entries = _Blocks(4), _Blocks(2), _Blocks(3)

    def columns(self, cost: ArrayLike, low: ArrayLike = 0, high: ArrayLike = 1, integer: bool = False) -> Ints:
        """Give a continuous column a finite `high`: its unit is chosen by that."""
        return self._columns.add(cost, low, high, integer)

    def rows(self, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Ints:
        return self._rows.add(low, high)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Values that are put in the same place add up."""
        self._entries.add(rows, columns, values)

    def program(self, offset: float = 0.0) -> Program:
        cost, low, high, integer = self._columns.joined()
        row_low, row_high = self._rows.joined()
        row, column, value = self._entries.joined()
        matrix = csc_array((value, (row.astype(np.int64), column.astype(np.int64))), shape=(len(row_low), len(cost)))
        matrix.eliminate_zeros()
        return Program(cost, matrix, row_low, row_high, low, high, integer > 0, offset)


class _Blocks:
    def __init__(self, width: int) -> None:
        self._blocks: list[Floats] = [np.zeros((width, 0))]
        self._size = 0

    def add(self, *fields: ArrayLike) -> Ints:
        block = np.array(np.broadcast_arrays(*fields), dtype=np.float64)
        self._blocks.append(block.reshape(len(fields), -1))
        first, self._size = self._size, self._size + block[0].size
        return np.arange(first, self._size).reshape(block.shape[1:])

    def joined(self) -> Floats:
        return np.concatenate(self._blocks, axis=1)
