"""The instance that the tables of a municipal study make."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, flagged, totals
from milpwaste.core.checking import obstacles
from milpwaste.core.checking.bottlenecks import bottlenecks
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances, Facilities, Instance
from milpwaste.core.tolerance import ROUNDING
from milpwaste.errors import did_you_mean
from milpwaste.models.municipal.tables import SCHEMA, TO_STATIONS
from milpwaste.models.municipal.tonnage import tonnage_obstacles


@dataclass(frozen=True, eq=False, repr=False)
class Municipal(Instance):
    schema = SCHEMA

    source_ids: tuple[str, ...]
    amount: Floats
    waste_types: tuple[str, ...]
    stations: Facilities
    recyclable_share: Floats
    hazardous_share: Floats
    """By waste type and station."""
    garbage_share: Floats
    site_ids: tuple[str, ...]
    """Of the treatment sites."""
    options: Facilities
    option_site: Ints
    compatible: Flags
    """By waste type and option, like the next two."""
    recovered_share: Floats
    """Of what is treated, what goes on to recycling."""
    hazardous_residue_share: Floats
    centres: Facilities
    residue_share: Floats
    """Of a recycling centre's load, what goes on to landfills."""
    landfills: Facilities
    hazardous_landfills: Facilities

    @classmethod
    def assemble(cls, data: Dataset, distances: Distances) -> Self:
        stations, options = Facilities.of(data["transfer_stations"]), Facilities.of(data["treatment_options"])
        shares, site_ids = data["hazardous_shares"], data["treatment_sites"].texts("id")
        waste_types = tuple(dict.fromkeys(shares.texts("waste_type")))
        hazardous = np.zeros((len(waste_types), len(stations)))
        cells = shares.positions("waste_type", waste_types), shares.positions("station", stations.ids)
        hazardous[cells] = shares.numbers("share")
        recyclable = data["transfer_stations"].numbers("recyclable_share")
        garbage = 1 - recyclable - hazardous.sum(axis=0)
        compatible, remaining, recycled = _treatments(data, waste_types, options)
        return cls(
            data,
            distances,
            source_ids=data["sources"].texts("id"),
            amount=data["sources"].numbers("amount"),
            waste_types=waste_types,
            stations=stations,
            recyclable_share=recyclable,
            hazardous_share=hazardous,
            garbage_share=np.where(garbage > ROUNDING, garbage, 0.0),
            site_ids=site_ids,
            options=options,
            option_site=data["treatment_options"].positions("site", site_ids),
            compatible=compatible,
            recovered_share=remaining * recycled,
            hazardous_residue_share=remaining * (1 - recycled),
            centres=Facilities.of(data["recycling_centres"]),
            residue_share=1 - data["recycling_centres"].numbers("recycled_share"),
            landfills=Facilities.of(data["landfills"]),
            hazardous_landfills=Facilities.of(data["hazardous_landfills"]),
        )

    @classmethod
    def faults(cls, data: Dataset) -> Iterator[str]:
        stations, shares = data["transfer_stations"], data["hazardous_shares"]
        ids = stations.texts("id")
        hazardous = totals(shares.positions("station", ids), shares.numbers("share"), len(ids))
        sorted_out = stations.numbers("recyclable_share") + hazardous
        last_row = {station: row for row, station in enumerate(shares.texts("station"))}
        for at in flagged(sorted_out > 1 + ROUNDING):
            yield (
                f"{shares.where(last_row[ids[at]], 'share')}: the recyclable and hazardous shares of "
                f"'{ids[at]}' add up to {sorted_out[at]:.10g}, which is more than 1."
            )

    @classmethod
    def doubts(cls, data: Dataset) -> Iterator[str]:
        return _unmatched_names(data)

    @property
    def tiers(self) -> tuple[Facilities, ...]:
        """Everything that may be opened, upstream first."""
        return self.stations, self.options, self.centres, self.landfills, self.hazardous_landfills

    def obstacles(self) -> Iterator[str]:
        reaches = np.isfinite(self.distances[TO_STATIONS]) & self.stations.may_open
        yield from obstacles.stranded(self.source_ids, self.amount, reaches, "transfer_stations")
        yield from obstacles.too_far(self.data, [TO_STATIONS], self.amount)
        yield from bottlenecks(self.source_ids, self.amount, reaches, self.stations.ids, self.stations.room)
        yield from tonnage_obstacles(self)


def _treatments(data: Dataset, waste_types: tuple[str, ...], options: Facilities) -> tuple[Flags, Floats, Floats]:
    """By waste type and option: whether it can be treated there, what remains, and how much of that is recycled."""
    table, shape = data["treatments"], (len(waste_types), len(options))
    compatible, remaining, recycled = np.zeros(shape, dtype=np.bool_), np.zeros(shape), np.zeros(shape)
    reduction, share = table.numbers("mass_reduction"), table.numbers("recycled_share")
    for row, (waste_type, technology) in enumerate(zip(table.texts("waste_type"), table.texts("technology"))):
        if waste_type in waste_types:
            cells = waste_types.index(waste_type), [at for at, name in enumerate(options.options) if name == technology]
            compatible[cells], remaining[cells], recycled[cells] = True, 1 - reduction[row], share[row]
    return compatible, remaining, recycled


def _unmatched_names(data: Dataset) -> Iterator[str]:
    """A name that only one of two tables has is allowed; but more often it is a typing mistake."""
    for own, other, column, effect in (
        ("hazardous_shares", "treatments", "waste_type", "nothing can treat it"),
        ("treatment_options", "treatments", "technology", "it can treat nothing"),
        ("treatments", "hazardous_shares", "waste_type", "its rows have no effect"),
        ("treatments", "treatment_options", "technology", "its rows have no effect"),
    ):
        known, names = data[other].texts(column), data[own].texts(column)
        for name in dict.fromkeys(names):
            if name not in known:
                where, hint = data[own].where(names.index(name), column), did_you_mean(name, sorted(set(known)))
                yield f"{where}: '{name}' is not in {other}, so {effect}.{hint}"
