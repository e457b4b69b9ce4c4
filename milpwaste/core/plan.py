"""A plan, for any model: what is open and what flows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

from milpwaste.core.arrays import Flags
from milpwaste.core.instance import Facilities, FacilityKey
from milpwaste.core.records import RecordField, read_rows

if TYPE_CHECKING:
    from pandas import DataFrame

OPENED_KEYS = ("table", "id", "option", "load", "capacity")
FLOW_KEYS = ("from_table", "from", "to_table", "to", "material", "amount", "scenario", "option")
PERIOD_OPENED_KEYS, PERIOD_FLOW_KEYS = ("size", "period", "peak_load"), ("period", "from_option")
"""The further keys of a model with periods."""
PRICE_KEYS = ("distance", "cost")
"""Those of a result's flows. They follow from the instance, so two flows that differ only in them are equal."""

_OPENED_CELLS = (
    RecordField("table"),
    RecordField("id"),
    RecordField("option", needed=False),
    RecordField("load", numeric=True, needed=False),
    RecordField("capacity", numeric=True, needed=False),
    RecordField("size", needed=False),
    RecordField("period", needed=False),
    RecordField("peak_load", numeric=True, needed=False),
)
_FLOW_CELLS = (
    *map(RecordField, FLOW_KEYS[:4]),
    RecordField("material", needed=False, default="waste"),
    RecordField("amount", numeric=True),
    *(RecordField(name, needed=False) for name in ("scenario", "option", *PERIOD_FLOW_KEYS)),
    *(RecordField(name, numeric=True, needed=False) for name in PRICE_KEYS),
)


class _NamedExtras:
    """Gives a named tuple further fields that have only names, as in `os.stat_result`. A script can still unpack it.

    The subclass declares them with None as their default, and its `__new__` hands them to `_with`.
    """

    @classmethod
    def _with(cls, cells: tuple[Any, ...], **extras: Any) -> Self:
        row = tuple.__new__(cast(Any, cls), cells)
        for value in extras.values():
            if value is not None:  # a row that has none needs no dictionary
                vars(row).update(extras)
                break
        return cast(Self, row)

    def _asdict(self) -> dict[str, Any]:
        """With the further fields, if the row has any."""
        row = cast(Any, self)
        return dict(zip(row._fields, row)) | vars(self)

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def _decided(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None and name not in PRICE_KEYS}

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _NamedExtras) and self._decided() != other._decided():
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A row cannot be changed. `_replace({name}=...)` gives a new one.")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"


class _OpeningTuple(NamedTuple):
    table: str
    id: str
    option: str | None = None
    load: float | None = None
    capacity: float | None = None


class Opening(_NamedExtras, _OpeningTuple):
    """An open site, or an option installed at one. The checker fills in its load and capacity.

    It is a tuple of five. The fields of a model with periods are read by name.
    """

    size: str | None = None
    period: str | None = None
    peak_load: float | None = None
    """The most over the scenarios. `load` is then their mean."""

    def __new__(
        cls,
        table: str,
        id: str,
        option: str | None = None,
        load: float | None = None,
        capacity: float | None = None,
        size: str | None = None,
        period: str | None = None,
        peak_load: float | None = None,
    ) -> Self:
        return cls._with((table, id, option, load, capacity), size=size, period=period, peak_load=peak_load)

    @classmethod
    def of(cls, key: FacilityKey, period: str | None = None) -> "Opening":
        return cls(*key[:3], size=key[3] if len(key) == 4 else None, period=period)

    @property
    def key(self) -> FacilityKey:
        """Which facility it is. With periods, a plan has several rows with one key."""
        return (
            (self.table, self.id, self.option) if self.size is None else (self.table, self.id, self.option, self.size)
        )

    @property
    def label(self) -> str:
        """`ID`, `ID:OPTION` or `ID:OPTION:SIZE`, as on the command line."""
        return ":".join(part for part in (self.id, self.option, self.size) if part is not None)


class _FlowTuple(NamedTuple):
    from_table: str
    origin: str
    to_table: str
    destination: str
    material: str
    amount: float
    scenario: str | None = None
    option: str | None = None
    """The option that receives it, where the material does not tell."""


class Flow(_NamedExtras, _FlowTuple):
    """A haul. It is a tuple of eight. Its distance and cost, and the fields of a model with periods, go by name."""

    period: str | None = None
    from_option: str | None = None
    """The option that sends it."""
    distance: float | None = None
    cost: float | None = None
    """Of hauling this amount, not discounted. A result's flows have these two."""

    def __new__(
        cls,
        from_table: str,
        origin: str,
        to_table: str,
        destination: str,
        material: str,
        amount: float,
        scenario: str | None = None,
        option: str | None = None,
        period: str | None = None,
        from_option: str | None = None,
        distance: float | None = None,
        cost: float | None = None,
    ) -> Self:
        cells = from_table, origin, to_table, destination, material, amount, scenario, option
        row = cls._with(cells, period=period, from_option=from_option)
        return row if cost is None and distance is None else row.priced(distance, cost)

    def priced(self, distance: float | None, cost: float | None) -> Self:
        row = tuple.__new__(type(self), self)
        vars(row).update(vars(self), distance=distance, cost=cost)
        return row


@dataclass(frozen=True, repr=False)
class Plan:
    """What is open and what flows. A result holds one, and `Plan.from_tables` makes one of your own.

    Attributes:
        opened: A row for each open facility, with `table`, `id`, `option`, `load` and `capacity`.
        flows: A row for each haul, with `from_table`, `from`, `to_table`, `to`, `material`, `amount`, `scenario`
            and `option`. In a result's plan, it also has the haul's `distance` and `cost`.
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
        return _frame(self.openings, self.opened_keys)

    @property
    def flows(self) -> "DataFrame":
        return _frame(self.movements, self.flow_keys)

    @property
    def runs(self) -> dict[FacilityKey, list[str | None]]:
        """The periods in which each facility is open."""
        runs: dict[FacilityKey, list[str | None]] = {}
        for row in self.openings:
            runs.setdefault(row.key, []).append(row.period)
        return runs

    @property
    def opened_keys(self) -> tuple[str, ...]:
        return OPENED_KEYS + PERIOD_OPENED_KEYS if self._has_periods else OPENED_KEYS

    @property
    def flow_keys(self) -> tuple[str, ...]:
        is_priced = any(flow.cost is not None for flow in self.movements)
        return FLOW_KEYS + PERIOD_FLOW_KEYS * self._has_periods + PRICE_KEYS * is_priced

    @property
    def _has_periods(self) -> bool:
        further = (*cells_of(self.openings, PERIOD_OPENED_KEYS), *cells_of(self.movements, PERIOD_FLOW_KEYS))
        return any(cell is not None for cells in further for cell in cells)

    def __repr__(self) -> str:
        return f"<Plan: {len(self.openings):,} opened, {len(self.movements):,} flows>"


def openings(facilities: Facilities, is_open: Flags) -> list[Opening]:
    """The rows of a plan for the facilities that are flagged."""
    return [Opening(facilities.table, *key) for key, flag in zip(facilities.index, is_open) if flag]


def cells_of(rows: Iterable[Opening | Flow], keys: tuple[str, ...]) -> list[tuple[Any, ...]]:
    """The rows as plain tuples, under several keys of a result's `opened` or `flows`."""
    fields = {"from": "origin", "to": "destination"}
    return list(map(attrgetter(*(fields.get(key, key) for key in keys)), rows))


def _frame(rows: Iterable[Opening | Flow], columns: tuple[str, ...]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(cells_of(rows, columns), columns=list(columns))
