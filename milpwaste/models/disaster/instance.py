"""A disaster study, typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Distances, Facilities, Instance, ReadOnly
from milpwaste.core.tolerance import ROUNDING
from milpwaste.models.disaster.obstacles import obstacles
from milpwaste.models.disaster.reach import Reach, reach
from milpwaste.models.disaster.tables import SCHEMA, SORTING, technology_faults


@dataclass(frozen=True, eq=False)
class Technologies(ReadOnly):
    """`sorting` comes first, wherever its row stands."""

    ids: tuple[str, ...]
    share: Floats
    """Of the debris that is sorted, what passes each: all of it for `sorting`."""
    residue: Floats
    """What goes to landfills for each unit of its load. For `sorting` this counts the untreated rest alone."""
    recovered: Floats
    """What goes to a market, likewise."""

    @classmethod
    def of(cls, table: Table) -> Self:
        ids = table.texts("id")
        order = sorted(range(len(ids)), key=lambda row: ids[row] != SORTING)
        share, residue, recovered = (table.numbers(name)[order] for name in ("share", "landfill_share", "sale_share"))
        rest = 1 - share[1:].sum()
        rest = rest if rest > ROUNDING else 0.0
        share[0], residue[0], recovered[0] = 1.0, rest * residue[0], rest * recovered[0]
        return cls(tuple(ids[row] for row in order), share, residue, recovered)


@dataclass(frozen=True, eq=False, repr=False)
class Disaster(Instance):
    schema = SCHEMA

    zone_ids: tuple[str, ...]
    amount: Floats
    collection_sites: Facilities
    processing_sites: Facilities
    technologies: Technologies
    options: Facilities
    option_site: Ints
    option_technology: Ints
    landfills: Facilities
    market_ids: tuple[str, ...]
    price: Floats
    separation: str

    @classmethod
    def faults(cls, data: Dataset) -> Iterator[str]:
        return technology_faults(data["technologies"])

    @classmethod
    def assemble(cls, data: Dataset, distances: Distances) -> Self:
        technologies, options = Technologies.of(data["technologies"]), data["processing_options"]
        return cls(
            data,
            distances,
            zone_ids=data["zones"].texts("id"),
            amount=data["zones"].numbers("amount"),
            collection_sites=Facilities.of(data["collection_sites"]),
            processing_sites=Facilities.of(data["processing_sites"]),
            technologies=technologies,
            options=Facilities.of(options),
            option_site=options.positions("site", data["processing_sites"].texts("id")),
            option_technology=options.positions("technology", technologies.ids),
            landfills=Facilities.of(data["landfills"]),
            market_ids=data["markets"].texts("id"),
            price=data["markets"].numbers("price"),
            separation=str(data.setting("separation")),
        )

    def obstacles(self) -> Iterator[str]:
        return obstacles(self)

    @cached_property
    def reach(self) -> Reach:
        return reach(self)

    def by_technology_and_site(self, values: Floats) -> Floats:
        """A value for each option, as a grid. It is 0 where there is no such option."""
        grid = np.zeros((len(self.technologies.ids), len(self.processing_sites)))
        grid[self.option_technology, self.option_site] = values
        return grid

    @property
    def forced_processing_sites(self) -> Ints:
        """Those that must open, by their own status or by that of an option."""
        return np.union1d(np.flatnonzero(self.processing_sites.must_open), self.option_site[self.options.must_open])
