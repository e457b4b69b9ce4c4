"""What the instances of all models share."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from milpwaste.core import display
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.schema import Leg, Schema, Value
from milpwaste.core.sheets import Sheet
from milpwaste.core.wording import counted
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

Distances = Mapping[Leg, Floats]
"""A matrix for each leg of the schema. Infinity means that there is no route."""
FacilityKey = tuple[str, str, str | None] | tuple[str, str, str | None, str]
"""Table, id and option; and the size, if it has one."""
Runs = Mapping[FacilityKey, Collection[str | None]]
"""The periods in which each facility is open. None stands for the only one, in a study without periods."""


class ReadOnly:
    """Locks the arrays of a frozen dataclass, so that nothing changes an instance behind its back."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Facilities(ReadOnly):
    """A table of things that may be opened: sites, or the options that can be installed at sites."""

    table: str
    ids: tuple[str, ...]
    options: tuple[str | None, ...]
    fixed_cost: Floats
    capacity: Floats
    minimum: Floats
    unit_cost: Floats
    must_open: Flags
    may_open: Flags

    @classmethod
    def of(cls, table: Table) -> Self:
        """A table keyed by `id`, or by a site and an option. A column that it lacks sets no limit."""
        declared = {column.name for column in table.spec.columns}

        def numbers(column: str, absent: float) -> Floats:
            return table.numbers(column) if column in declared else np.full(len(table), absent)

        site, *option = table.spec.key
        status = np.array(table.texts("status") if "status" in declared else [""] * len(table), dtype=str)
        return cls(
            table=table.spec.name,
            ids=table.texts(site),
            options=table.texts(option[0]) if option else (None,) * len(table),
            fixed_cost=numbers("fixed_cost", 0.0),
            capacity=numbers("capacity", np.inf),
            minimum=numbers("minimum", 0.0),
            unit_cost=numbers("unit_cost", 0.0),
            must_open=status == "open",
            may_open=status != "closed",
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def room(self) -> Floats:
        """The capacity, or 0 where it must stay closed."""
        return np.where(self.may_open, self.capacity, 0.0)

    @cached_property
    def index(self) -> dict[tuple[str, str | None], int]:
        """The position of each (id, option)."""
        return {key: position for position, key in enumerate(zip(self.ids, self.options))}

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """`ID` or `ID:OPTION`, as on the command line."""
        return tuple(site if option is None else f"{site}:{option}" for site, option in self.index)


@dataclass(frozen=True, eq=False, repr=False)
class Instance(ReadOnly, ABC):
    """One study: a model's tables, checked, with their distances worked out.

    `read` and `from_tables` make one. It never changes; `change` makes a changed copy.

    Attributes:
        model: The model's name, such as `collection`.
        name: What reports call it.
        warnings: A sentence for each thing that was assumed or skipped in reading.
        tables: A DataFrame for each table that the instance has, `settings` included, with defaults in place of
            blanks. No limit is `inf`. The frames are new copies each time, and `from_tables` reads them back.
    """

    schema: ClassVar[Schema]
    data: Dataset
    distances: Distances

    @classmethod
    @abstractmethod
    def assemble(cls, data: Dataset, distances: Distances) -> Self:
        """The typed instance of tables that have no faults."""

    @classmethod
    def faults(cls, data: Dataset) -> Iterator[str]:
        """What is wrong between cells that are each fine alone, beyond what the schema can say."""
        yield from ()

    @classmethod
    def sure_faults(cls, data: Dataset) -> Iterator[str]:
        """Those of `faults` that can be told although other cells are bad, so that all are listed in one go."""
        yield from ()

    @classmethod
    def doubts(cls, data: Dataset) -> Iterator[str]:
        """Warnings on what is allowed, but is left unused or probably means something else."""
        yield from ()

    @classmethod
    def longest_route(cls, data: Dataset) -> float:
        """No route that is longer than this is used."""
        return data.number("max_distance")

    def summary(self) -> list[Sheet]:
        """What `check` shows of the data, beyond its tables and distances."""
        return []

    def obstacles(self) -> Iterator[str]:
        """Arithmetic proofs that no plan exists, in the planner's words."""
        yield from ()

    def drawn(self, seed: int) -> Self:
        """The instance that a plan is priced on: itself, unless its data is random and must be sampled."""
        return self

    def scenarios(self) -> tuple[str, ...]:
        """The names of the cases that a plan must serve, if there are several."""
        return ()

    def rebuilt(self, fresh: Self) -> Self:
        """`fresh` was assembled from a changed copy of this one's tables. A sample hands its draw on."""
        return fresh

    @property
    def spelt_out(self) -> Dataset:
        """The tables with a row for each facility, where one row may stand for several."""
        return self.data

    def whole_run(self, facility: FacilityKey) -> tuple[str | None, ...]:
        """The periods in which it may be open."""
        return (None,)

    def are_one_plant(self, facilities: Sequence[FacilityKey]) -> bool:
        """Whether they are the sizes of a plant that can grow, which a user may hold open as one."""
        return False

    def kept_in_use(self, data: Dataset, sizes: Sequence[FacilityKey]) -> Dataset:
        """Where `are_one_plant` holds: the tables, with one of those sizes open in each period."""
        raise NotImplementedError

    def holding_cells(self, runs: Runs) -> dict[FacilityKey, dict[str, Value]]:
        """By facility and column, the cells that hold each open in just its run, or closed if that is empty."""
        return {facility: {"status": "open" if run else "closed"} for facility, run in runs.items()}

    @property
    def model(self) -> str:
        return self.schema.model

    @property
    def name(self) -> str:
        return str(self.data.setting("name") or self.data.title)

    @property
    def route_count(self) -> int:
        """Pairs of places over all legs, once for each scenario: a measure of the MILP's size."""
        return sum(lengths.size for lengths in self.distances.values()) * max(1, len(self.scenarios()))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed or skipped in reading."""
        return self.data.warnings

    @property
    def tables(self) -> "dict[str, DataFrame]":
        return self.data.frames()

    def distance_table(self, origins: str, destinations: str) -> "DataFrame":
        """The distances from the places of one table to those of another, as the solve sees them.

        They come from the coordinates, the roads or the table `distances`, with `distance_scale` applied.

        Args:
            origins: The table that waste moves from, such as `sources`.
            destinations: The table that it moves to, such as `sites`.

        Returns:
            A row for each origin and a column for each destination, by id. `inf` means that there is no route, or
            none within `max_distance`.

        Raises:
            InputError: The model moves nothing from the one table to the other.

        Examples:
            >>> nearest = mw.example("collection").distance_table("sources", "sites").idxmin(axis=1)
        """
        import pandas as pd

        if (leg := (origins, destinations)) not in self.distances:
            legs = "; ".join(f"'{start}' to '{end}'" for start, end in self.distances)
            raise InputError(
                f"The {self.model} model moves nothing from '{origins}' to '{destinations}'. It has: {legs}."
            )
        lengths = self.distances[leg]
        if (priced := self.schema.priced_by) in self.data.tables and not lengths[np.isfinite(lengths)].any():
            logging.getLogger("milpwaste").warning("Every distance is 0, as the table %s gives the costs.", priced)
        rows, columns = (pd.Index(self.data[table].texts("id"), name=table) for table in leg)
        return pd.DataFrame(lengths, rows, columns, copy=True)

    def _repr_html_(self) -> str:
        return str(display.VIEWS["instance"](self))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} ({counted(len(rows), 'row')})" for name, rows in self.data.tables.items())
        return f"<{self.model} instance '{self.name}': {sizes}>"
