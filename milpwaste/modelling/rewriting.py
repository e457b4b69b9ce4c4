"""What it takes to rewrite a study for a model with one table of `sources`, one of `sites` and one of `plants`."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from milpwaste.core.catalogue import Rewritten
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Distances
from milpwaste.core.schema import FACILITY, PLACE, Leg
from milpwaste.errors import InputError

Row = dict[str, Any]

_MEASURING = ("metric", "symmetric", "no_route", "distance_scale")
"""The settings that have done their work once the distances are listed."""


class Rewriting:
    """Starts with the settings, places and distances. A model adds its chain of technologies."""

    def __init__(self, data: Dataset, model: str, site_tables: Sequence[str], lengths: Distances | None = None) -> None:
        """`lengths` take the place of the study's own."""
        self._data, self._lengths = data, data.lengths if lengths is None else lengths
        self._tiers = [data[name] for name in site_tables]
        self.notes: list[str] = []
        self.settings: Row = {"model": model, "name": data.setting("name") or data.title}
        self.settings |= _given(data.settings, ("currency", "unit", "distance_unit", "transport_cost", "max_distance"))
        self.tables: dict[str, list[Row]] = {"sources": rows_of(data["sources"]), "plants": []}
        self._names = {(tier.spec.name, name): name for tier in self._tiers for name in tier.texts("id")}
        if is_parted := not self._is_each_id_one_place():
            self._part_namesakes()
        self.tables["sites"] = list(self._sites().values())
        if "roads" in data.tables and not is_parted and lengths is None:
            self.tables["roads"] = rows_of(data["roads"])
        elif lengths is not None or {"distances", "roads"} & set(data.tables) or self._mixes_coordinates():
            self.tables["distances"] = self._distances()
        if "distances" not in self.tables:
            self.settings |= _given(data.settings, _MEASURING)

    def add_plants(self, facilities: Table, technologies: Sequence[str]) -> None:
        """A plant for each facility, with the technology of the same position."""
        tier = facilities.spec.site_table or facilities.spec.name
        for at, (row, technology) in enumerate(zip(rows_of(facilities), technologies)):
            plant: Row = {"site": self._names[tier, row[facilities.spec.key[0]]], "technology": technology}
            plant |= _given(row, [column.name for column in FACILITY])
            if plant.get("minimum", 0) > plant.get("capacity", math.inf):
                fault = f"{facilities.where(at, 'minimum')}: it is above the capacity"
                if plant.get("status") == "open":
                    raise InputError(f"{fault} of a facility that must be open. That cannot be rewritten.")
                self.notes.append(f"{fault}, so the plant is written as closed, with no minimum.")
                plant |= {"status": "closed", "minimum": None}
            self.tables["plants"].append(plant)

    def finished(self) -> Rewritten:
        tables = {name: rows for name, rows in self.tables.items() if rows}
        return Rewritten({"settings": self.settings, **tables}, tuple(self.notes))

    def _sites(self) -> dict[str, Row]:
        sites: dict[str, Row] = {}
        for tier in self._tiers:
            for at, row in enumerate(rows_of(tier)):
                if (name := self._names[tier.spec.name, row["id"]]) == "*":
                    raise InputError(f"{tier.where(at, 'id')}: `*` would stand for every site. Rename it first.")
                sites[name] = sites.get(name, {}) | _given(row, [column.name for column in PLACE]) | {"id": name}
        return sites

    def _is_each_id_one_place(self) -> bool:
        """Whether tables that share an id agree on where it is, and on how far it is from itself and all others."""
        seen: dict[tuple[str, ...], Any] = {("sites", name, name): 0.0 for name in self._names.values()}
        if len(seen) == len(self._names):
            return True
        facts = [
            ((row["id"], axis.name), row[axis.name])
            for tier in self._tiers
            for row in rows_of(tier)
            for axis in PLACE
            if axis.name in row
        ]
        return all(seen.setdefault(key, value) == value for key, value in (*facts, *self._routes()))

    def _part_namesakes(self) -> None:
        shared = [name for name, count in Counter(self._names.values()).items() if count > 1]
        for table, name in self._names:
            if name in shared:
                self._names[table, name] = unused_name(f"{name} ({table})", self._names.values())
        example = next(new for (_, old), new in self._names.items() if new != old)
        self.notes.append(f"Some tables use one id for different places. Those sites are renamed, as in '{example}'.")

    def _mixes_coordinates(self) -> bool:
        return len({frozenset(site) for site in self.tables["sites"]}) > 1

    def _routes(self) -> Iterator[tuple[tuple[str, ...], float]]:
        """The new table of its start, and the new names of both ends; with the length, which may be infinite."""
        for leg, lengths in self._lengths.items():
            (starts, ends), table = self._ends(leg), "sources" if leg[0] == "sources" else "sites"
            for (start, end), length in np.ndenumerate(lengths):
                yield (table, starts[start], ends[end]), float(length)

    def _ends(self, leg: Leg) -> list[list[str]]:
        return [[self._names.get((table, name), name) for name in self._data[table].texts("id")] for table in leg]

    def _distances(self) -> list[Row]:
        routes = dict(self._routes())
        names_tables = not set(self._data["sources"].texts("id")).isdisjoint(self._names.values())
        # With no row at all, the table would count as left out.
        listed: dict[Any, Any] = {key: length for key, length in routes.items() if length < math.inf}
        return [
            {"from": start, "to": end, "distance": length}
            | ({"from_table": table, "to_table": "sites"} if names_tables else {})
            for (table, start, end), length in (listed or {next(iter(routes)): None}).items()
        ]


def rows_of(table: Table) -> list[Row]:
    """Without their blank cells."""
    rows = (zip(table.cells, cells) for cells in zip(*table.cells.values()))
    return [{column: cell for column, cell in row if cell is not None} for row in rows]


def unused_name(wanted: str, taken: Collection[str]) -> str:
    while wanted in taken:
        wanted += "_"
    return wanted


def _given(cells: Any, names: Sequence[str]) -> Row:
    return {name: cells[name] for name in names if cells.get(name) is not None}
