"""How a layout is declared, and what its reader builds the tables with."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.catalogue import problem
from milpwaste.core.dataset import Table
from milpwaste.core.schema import CAPACITY, Column, Schema, Value
from milpwaste.errors import InputError
from milpwaste.io.containers.benchmarks.stream import NumberStream

Block = tuple[int, int]
"""So many records, of so many numbers each. In a published file, each record ends its line."""


@dataclass(frozen=True)
class Layout:
    model: str
    counts: tuple[str, ...]
    """What the first numbers count."""
    blocks: Callable[..., Sequence[Block]]
    """What follows those counts."""
    fill: Callable[..., None]
    """Takes a `Draft`, and the positions of each block's numbers, by record."""
    options: tuple[Column, ...] = ()
    """What `--set` may give, beyond the model's settings."""

    @property
    def schema(self) -> Schema:
        return problem(self.model).instance.schema

    def length(self, counts: Sequence[int]) -> int:
        return len(counts) + sum(records * width for records, width in self.blocks(*counts))

    def positions(self, counts: Sequence[int]) -> list[Ints]:
        found, start = [], len(counts)
        for records, width in self.blocks(*counts):
            found.append(start + np.arange(records * width).reshape(records, width))
            start += records * width
        return found

    def record_ends(self, counts: Sequence[int]) -> Ints:
        """The count of numbers up to the end of each record."""
        return np.concatenate([block[:, -1] + 1 for block in self.positions(counts)])


class Draft:
    """The tables and settings that a file has given so far."""

    def __init__(self, stream: NumberStream, schema: Schema, counts: Sequence[int], options: Mapping[str, Value]):
        self.stream, self.schema, self.counts, self.options = stream, schema, counts, options
        self.settings: dict[str, Value] = {"model": schema.model}
        self.tables: dict[str, Table] = {}

    def add(self, name: str, positions: Ints, cells: Mapping[str, Sequence[Value] | Floats]) -> None:
        """`positions` has, for each of the table's rows, where it stands in the file."""
        columns = {
            column: tuple(values.tolist() if isinstance(values, np.ndarray) else values)
            for column, values in cells.items()
        }
        rows = array("i", self.stream.rows(positions).astype(np.intc).tobytes())
        self.tables[name] = Table(self.schema.tables[name], columns, str(self.stream.path), rows)

    def add_places(self, name: str, positions: Ints, prefix: str = "", **cells: Floats) -> None:
        """Their ids are their numbers in the file, from 1."""
        self.add(name, positions, {"id": [f"{prefix}{at + 1}" for at in range(len(positions))], **cells})

    def routes(self, origins: str, destinations: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The two ends of each route, in the order of a matrix with a row for each origin."""
        starts, ends = self.tables[origins].texts("id"), self.tables[destinations].texts("id")
        return tuple(chain.from_iterable((start,) * len(ends) for start in starts)), ends * len(starts)

    def add_costs(self, positions: Ints, costs: Floats) -> None:
        """By source and site, for the source's whole amount."""
        sources, sites = self.routes("sources", "sites")
        self.add("assignment_costs", positions.ravel(), {"source": sources, "site": sites, "cost": costs.ravel()})

    def capacities(self, positions: Ints) -> Floats:
        """Those in the file, unless the user gives one for all."""
        if (given := self.options.get(CAPACITY.name)) is not None:
            return np.full(len(positions), float(given))
        if any(self.stream.words[at].lower() == "capacity" for at in positions.tolist()):
            raise InputError(f"{self.stream.path} does not state the sites' capacity. Give it with --set capacity=N.")
        return self.stream.read(positions)
