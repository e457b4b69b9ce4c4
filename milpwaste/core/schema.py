"""How a model declares its tables and settings. Reading, checking, writing and the docs follow from it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

FORMAT = 1

Value = str | float | bool | None
Leg = tuple[str, str]
"""The tables of places that waste moves from and to."""


@dataclass(frozen=True)
class Column:
    """A column of a table, or a setting. A blank optional cell is read as None, and stands for `default`."""

    name: str
    kind: Literal["text", "number", "whole", "flag"]
    meaning: str
    optional: bool = False
    default: Value = None
    low: float = 0
    high: float = math.inf
    choices: tuple[str, ...] = ()
    refers_to: str | None = None
    """The table whose `id` a cell must be."""
    wildcard: str | None = None
    """What a cell may hold instead, to mean each of those ids."""
    measure: Literal["mass", "ratio", ""] = ""
    """Masses must share a unit, and can be added up. A ratio may be written as a percentage."""
    lifted_by: str | None = None
    """For a setting that restricts plans, the value that lifts the restriction. It is tried when no plan exists."""

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def is_small(self) -> bool:
        """Whether it never reaches a thousand."""
        return self.high < 1000


class WideForm(NamedTuple):
    """A table may have a column for each label, holding its values, in place of these two columns."""

    label: str
    value: str
    listed_in: str
    """An earlier table that has every label, in a column of the same name."""


@dataclass(frozen=True)
class TableSpec:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ("id",)
    """The columns that no two rows may share."""
    optional: bool = False
    route_column: str | None = None
    """In a table with a row for each route, the column of its distance or cost. The first two are its ends."""
    wide: WideForm | None = None
    adds_up: bool = True
    """Whether a column's total means anything. It does not where rows are alternatives, or rules."""

    def has(self, column: str) -> bool:
        return any(each.name == column for each in self.columns)

    @property
    def holds_places(self) -> bool:
        return LATITUDE in self.columns

    @property
    def site_table(self) -> str | None:
        """For a table of options, the table of the places where they are installed."""
        return next((column.refers_to for column in self.columns if (column.name,) == self.key[:1]), None)


@dataclass(frozen=True)
class Schema:
    model: str
    summary: str
    own_tables: tuple[TableSpec, ...]
    own_settings: tuple[Column, ...]
    legs: tuple[Leg, ...]
    priced_by: str | None = None
    """An optional table that gives the hauls' costs outright, so that no distances are needed."""
    materials: Mapping[Leg, str] = field(default_factory=dict)
    """Of the legs that carry just one, other than `waste`."""
    needs: Mapping[Leg, str] = field(default_factory=dict)
    """Of the legs on which nothing moves without an optional table: that table."""

    def legs_with(self, tables: Collection[str]) -> tuple[Leg, ...]:
        """Those that an instance with these tables uses."""
        return tuple(leg for leg in self.legs if leg not in self.needs or self.needs[leg] in tables)

    @property
    def tables(self) -> dict[str, TableSpec]:
        return {spec.name: spec for spec in (*self.own_tables, DISTANCES, ROADS)}

    @property
    def settings(self) -> dict[str, Column]:
        return {column.name: column for column in (*COMMON_SETTINGS, *self.own_settings)}


def optional(column: Column, default: Value = None) -> Column:
    return replace(column, optional=True, default=default)


def number(name: str, meaning: str) -> Column:
    """A number that is not negative."""
    return Column(name, "number", meaning)


def mass(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, measure="mass")


def ratio(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, measure="ratio")


def share(name: str, meaning: str) -> Column:
    return replace(ratio(name, meaning), high=1)


def text(name: str, meaning: str, refers_to: str | None = None) -> Column:
    return Column(name, "text", meaning, refers_to=refers_to)


def choice(name: str, meaning: str, *choices: str, lifted_by: str | None = None) -> Column:
    return Column(name, "text", meaning, choices=choices, lifted_by=lifted_by)


def most(name: str, meaning: str) -> Column:
    """An optional limit on a count."""
    return optional(Column(name, "whole", meaning, lifted_by=""))


ID = text("id", "Its name, unique in the table.")
LATITUDE = optional(Column("lat", "number", "Latitude in degrees.", low=-90, high=90))
PLACE = (
    ID,
    optional(Column("x", "number", "Easting on a flat map.", low=-math.inf)),
    optional(Column("y", "number", "Northing on a flat map.", low=-math.inf)),
    LATITUDE,
    optional(Column("lon", "number", "Longitude in degrees.", low=-180, high=180)),
)

AMOUNT = mass("amount", "The waste that arises here.")
FIXED_COST = number("fixed_cost", "Paid if it is open.")
CAPACITY = optional(mass("capacity", "The most that it receives. Blank: no limit."), math.inf)
MINIMUM = optional(mass("minimum", "The least that it receives if open."), 0.0)
UNIT_COST = optional(number("unit_cost", "Paid for each unit received."), 0.0)
STATUS = optional(choice("status", "Blank: the solver decides.", "open", "closed"))
FACILITY = (FIXED_COST, CAPACITY, MINIMUM, UNIT_COST, STATUS)
SIGNED_UNIT_COST = replace(UNIT_COST, meaning="Paid for each unit received. Negative: a revenue.", low=-math.inf)
EARNING_FACILITY = (FIXED_COST, CAPACITY, MINIMUM, SIGNED_UNIT_COST, STATUS)

METRICS = ("euclidean", "rounded", "manhattan", "haversine")

COMMON_SETTINGS = (
    optional(Column("format", "whole", "The version of this format.", low=1), FORMAT),
    text("model", "Which model the tables are for."),
    optional(text("name", "A title for reports.")),
    optional(text("currency", "Labels sums of money in reports, as `EUR` or `€`. It converts nothing.")),
    optional(text("unit", "Labels amounts in reports, as `t` or `kg/day`. It converts nothing.")),
    optional(text("distance_unit", "Labels distances in reports, as `km`. Not needed with `lat,lon`.")),
    optional(number("transport_cost", "Per unit of amount and of distance."), 1.0),
    optional(choice("metric", "Blank: `euclidean` with `x,y`, `haversine` with `lat,lon`.", *METRICS)),
    optional(Column("max_distance", "number", "A route that is longer than this is not used.", lifted_by=""), math.inf),
    optional(Column("symmetric", "flag", "A distance holds both ways, and an id is at 0 from itself."), False),
    optional(number("no_route", "A listed distance or cost of this or more is no route. With 0, only zeros are.")),
    optional(Column("distance_scale", "number", "Multiplies every distance: 0.001 turns m into km.", low=1e-9), 1.0),
)

_ENDS = (text("from", "The id where it starts."), text("to", "The id where it ends."))

DISTANCES = TableSpec(
    "distances",
    "Distances in the direction that the waste moves. They replace the metric.",
    (
        *_ENDS,
        optional(number("distance", "Blank: there is no route.")),
        optional(text("from_table", "The table of `from`, where an id names two different places.")),
        optional(text("to_table", "The table of `to`, likewise.")),
    ),
    key=("from", "to", "from_table", "to_table"),
    optional=True,
    route_column="distance",
)

ROADS = TableSpec(
    "roads",
    "Edges between places and junctions. Their shortest paths replace the metric.",
    (
        *_ENDS,
        number("distance", "Its length."),
        optional(Column("one_way", "flag", "From `from` only."), False),
    ),
    key=(),
    optional=True,
    route_column="distance",
)
