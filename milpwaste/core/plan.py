"""A plan, for any model: what is open and what flows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from milpwaste.core.arrays import Flags
from milpwaste.core.instance import Facilities
from milpwaste.core.records import RecordField, read_rows

if TYPE_CHECKING:
    from pandas import DataFrame

OPENED_KEYS = ("table", "id", "option", "load", "capacity")
FLOW_KEYS = ("from_table", "from", "to_table", "to", "material", "amount", "scenario", "option")

_OPENED_CELLS = (
    RecordField("table"),
    RecordField("id"),
    RecordField("option", needed=False),
    RecordField("load", numeric=True, needed=False),
    RecordField("capacity", numeric=True, needed=False),
)
_FLOW_CELLS = (
    *map(RecordField, FLOW_KEYS[:4]),
    RecordField("material", needed=False, default="waste"),
    RecordField("amount", numeric=True),
    RecordField("scenario", needed=False),
    RecordField("option", needed=False),
)


class Opening(NamedTuple):
    """An open site, or an option installed at one. The checker fills in its load and capacity."""

    table: str
    id: str
    option: str | None = None
    load: float | None = None
    capacity: float | None = None

    @property
    def label(self) -> str:
        """`ID` or `ID:OPTION`, as on the command line."""
        return self.id if self.option is None else f"{self.id}:{self.option}"


class Flow(NamedTuple):
    from_table: str
    origin: str
    to_table: str
    destination: str
    material: str
    amount: float
    scenario: str | None = None
    option: str | None = None
    """The option that receives it, where the material does not tell."""


@dataclass(frozen=True, repr=False)
class Plan:
    """What is open and what flows. A result holds one, and `Plan.from_tables` makes one of your own.

    Attributes:
        opened: A row for each open facility, with `table`, `id`, `option`, `load` and `capacity`.
        flows: A row for each haul, with `from_table`, `from`, `to_table`, `to`, `material`, `amount`, `scenario`
            and `option`.
    """

    openings: tuple[Opening, ...]
    movements: tuple[Flow, ...]

    @classmethod
    def of(cls, openings: Iterable[Opening], movements: Iterable[Flow]) -> "Plan":
        return cls(tuple(openings), tuple(movements))

    @classmethod
    def from_tables(
        cls,
        opened: "DataFrame | Iterable[Mapping[str, Any]]",
        flows: "DataFrame | Iterable[Mapping[str, Any]]",
    ) -> "Plan":
        """Make a plan from two DataFrames, or two lists of dictionaries.

        Args:
            opened: The open facilities. Each row needs `table` and `id`, and `option` if it is one.
            flows: The hauls. Each row needs `from_table`, `from`, `to_table`, `to` and `amount`. `material` is
                `waste` unless you give it.

        Returns:
            The plan. `check` tells whether it keeps the rules.
        """
        return cls.of(
            (Opening(*cells) for cells in read_rows("opened", opened, _OPENED_CELLS)),
            (Flow(*cells) for cells in read_rows("flows", flows, _FLOW_CELLS)),
        )

    @property
    def opened(self) -> "DataFrame":
        return _frame(self.openings, OPENED_KEYS)

    @property
    def flows(self) -> "DataFrame":
        return _frame(self.movements, FLOW_KEYS)

    def __repr__(self) -> str:
        return f"<Plan: {len(self.openings):,} opened, {len(self.movements):,} flows>"


def openings(facilities: Facilities, is_open: Flags) -> list[Opening]:
    """The rows of a plan for the facilities that are flagged."""
    return [Opening(facilities.table, *key) for key, flag in zip(facilities.index, is_open) if flag]


def _frame(rows: Iterable[tuple[Any, ...]], columns: tuple[str, ...]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame([tuple(row) for row in rows], columns=list(columns))
