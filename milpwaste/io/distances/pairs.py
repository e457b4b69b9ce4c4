"""The rows of the `distances` table as arrays, and the legs that they belong to."""

from collections.abc import Sequence

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.dataset import Dataset
from milpwaste.core.schema import Leg, Value
from milpwaste.io.distances.no_route import given_values

ENDS = ("from", "to")


class _CategoricalColumn:
    """A long column with few distinct cells, so that each is looked up once."""

    def __init__(self, cells: Sequence[Value], length: int) -> None:
        self.names = list(dict.fromkeys(cells)) or [None]
        index = {name: code for code, name in enumerate(self.names)}
        self.codes = np.fromiter(map(index.__getitem__, cells), np.int64) if cells else np.zeros(length, np.int64)

    def positions(self, names: Sequence[Value]) -> Ints:
        """Where each cell stands among these; -1 if it is not there."""
        index = {name: position for position, name in enumerate(names)}
        return np.array([index.get(name, -1) for name in self.names], dtype=np.int64)[self.codes]


class Pairs:
    def __init__(self, data: Dataset) -> None:
        listed = data["distances"]
        self._data = data
        self._ids = [_CategoricalColumn(listed.cells.get(end, ()), len(listed)) for end in ENDS]
        self._tables = [_CategoricalColumn(listed.cells.get(f"{end}_table", ()), len(listed)) for end in ENDS]
        self._tables_named = np.sum([column.positions([None]) < 0 for column in self._tables], axis=0)
        self.lengths = given_values(data, "distances")
        self.place_count = len({*self._ids[0].names, *self._ids[1].names})

    def positions(self, leg: Leg) -> tuple[Ints, Ints]:
        """Where the ends of each row stand in the leg's two tables; -1 if they are not there."""
        starts, ends = (
            np.where(meant.positions([None, table]) >= 0, ids.positions(self._data[table].texts("id")), -1)
            for ids, meant, table in zip(self._ids, self._tables, leg)
        )
        return starts, ends

    def on(self, leg: Leg) -> Flags:
        """The rows that lead from the one table to the other."""
        starts, ends = self.positions(leg)
        return (starts >= 0) & (ends >= 0)

    def there(self, leg: Leg, chosen: Flags | None = None) -> Floats:
        """The leg's distances as they are given, by all rows or by the chosen ones."""
        starts, ends = self.positions(leg)
        on_leg = (starts >= 0) & (ends >= 0) & (True if chosen is None else chosen)
        matrix = np.full((len(self._data[leg[0]]), len(self._data[leg[1]])), np.inf)
        for named in range(3):  # a row that names its tables overrules one that does not
            rows = on_leg & (self._tables_named == named)
            matrix[starts[rows], ends[rows]] = self.lengths[rows]
        return matrix

    def back(self, leg: Leg, chosen: Flags | None = None) -> Floats:
        """For each of the leg's routes, the distance that is given for the way back."""
        return self.there((leg[1], leg[0]), chosen).T
