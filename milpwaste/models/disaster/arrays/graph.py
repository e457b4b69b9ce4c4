"""A disaster instance as senders and facilities, with each site's best market folded into its unit cost.

The facilities, in order, are the collection sites, each technology at each processing site, the landfills and the
processing sites themselves. The senders are the zones, the streams that leave the collection sites, and the processing
sites' heaps of residue. Stream 0 of a collection site is its residue; stream n is its share for technology n.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.schema import Leg
from milpwaste.models.disaster import Disaster, tables


class HaulStage(NamedTuple):
    """Senders of one material, and the facilities that take it."""

    senders: Ints
    receivers: Ints
    rate: Floats
    """The haul of a unit, by sender and receiver. Infinite where there is no route."""


def haul_rate(instance: Disaster, leg: Leg, usable: Flags) -> Floats:
    """For a unit, with the penalty. Infinite on a route that is not usable."""
    rate = instance.data.number("transport_cost") * (1 + instance.data.number("transport_penalty"))
    return np.where(usable, rate * np.where(usable, instance.distances[leg], 0.0), np.inf)


class DebrisGraph:
    def __init__(self, instance: Disaster) -> None:
        self.instance = instance
        kinds, sites, plants = (
            len(instance.technologies.ids),
            len(instance.collection_sites),
            len(instance.processing_sites),
        )
        self.collection, options, self.landfills, self.plants = _numbered(
            sites, kinds * plants, len(instance.landfills), plants
        )
        self.zones, streams, self.heaps = _numbered(len(instance.amount), kinds * sites, plants)
        self.options, self.streams = options.reshape(kinds, plants), streams.reshape(kinds, sites)
        self.facility_count, self.sender_count = int(self.plants[-1]) + 1, int(self.heaps[-1]) + 1
        self.site = np.arange(self.facility_count)
        """For a technology, its processing site. For any other facility, itself."""
        self.site[self.options] = self.plants
        self.tables = (
            (instance.collection_sites, self.collection),
            (instance.processing_sites, self.plants),
            (instance.landfills, self.landfills),
            (instance.options, self.options[instance.option_technology, instance.option_site]),
        )
        self.counted = [(at, instance.data.number(f"max_{table.table}")) for table, at in self.tables[:3]]
        """The facilities under each limit on counts, with that limit."""
        self.supply = np.concatenate([instance.amount, np.zeros(self.sender_count - len(self.zones))])
        self._read_facilities()
        self._choose_markets()
        self._relate_loads()
        self._build_stages()
        self._limit_loads()

    def _read_facilities(self) -> None:
        self.fixed_cost, self.unit_cost, self.capacity, self.minimum = np.zeros((4, self.facility_count))
        self.must_open, self.may_open = np.zeros((2, self.facility_count), dtype=np.bool_)
        for table, at in self.tables:
            self.fixed_cost[at], self.capacity[at], self.minimum[at] = table.fixed_cost, table.capacity, table.minimum
            self.unit_cost[at] = (1 + self.instance.data.number("operating_penalty")) * table.unit_cost
            self.must_open[at], self.may_open[at] = table.must_open, table.may_open
        self.must_open[self.plants[self.instance.forced_processing_sites]] = True

    def _choose_markets(self) -> None:
        """Markets take any amount, so each site's best one is known in advance."""
        instance, reach = self.instance, self.instance.reach
        on_site = haul_rate(instance, tables.COLLECTION_SALE, reach.collection_sale) - instance.price
        off_site = haul_rate(instance, tables.PROCESSING_SALE, reach.processing_sale) - instance.price
        self.collection_market, self.processing_market = on_site.argmin(axis=1), off_site.argmin(axis=1)
        # A site with no market gets nothing that it would have to sell.
        on_site, off_site = (np.nan_to_num(sales.min(axis=1), posinf=0.0) for sales in (on_site, off_site))
        self.unit_cost[self.collection] += instance.technologies.recovered[0] * on_site
        self.unit_cost[self.options] += np.outer(instance.technologies.recovered, off_site)

    def _relate_loads(self) -> None:
        share, residue = self.instance.technologies.share, self.instance.technologies.residue
        self.stream_share = np.concatenate([residue[:1], share[1:]])
        self.output = self._matrix(self.sender_count, self.streams, self.collection, self.stream_share)
        """By sender and facility: what the one must send for each unit of the other's load."""
        self.output += self._matrix(self.sender_count, self.heaps, self.options, residue)
        self.passing = self._matrix(self.facility_count, self.options[1:], self.options[0], share[1:])
        """By facility and facility: what a technology gets for each unit that `sorting` takes at the same site."""

    def _matrix(self, height: int, rows: Ints, facilities: Ints, by_kind: Floats) -> csr_array:
        row, column, value = (part.ravel() for part in np.broadcast_arrays(rows, facilities, by_kind[:, None]))
        real = value > 0  # a stored 0 would meet the infinite price of a dead end
        return csr_array((value[real], (row[real], column[real])), shape=(height, self.facility_count))

    def _build_stages(self) -> None:
        """Downstream first, and the zones last. The technologies share one matrix, which may be large."""
        instance, reach = self.instance, self.instance.reach
        treatment = haul_rate(instance, tables.TREATMENT, np.asarray(reach.treatment.any(axis=0)))
        intake = (
            haul_rate(instance, tables.ON_SITE, reach.on_site),
            haul_rate(instance, tables.OFF_SITE, reach.off_site),
        )
        self.stages = [
            HaulStage(
                self.heaps, self.landfills, haul_rate(instance, tables.PROCESSING_RESIDUE, reach.processing_residue)
            ),
            HaulStage(
                self.streams[0],
                self.landfills,
                haul_rate(instance, tables.COLLECTION_RESIDUE, reach.collection_residue),
            ),
            *(HaulStage(streams, options, treatment) for streams, options in zip(self.streams[1:], self.options[1:])),
            HaulStage(self.zones, np.concatenate([self.collection, self.options[0]]), np.hstack(intake)),
        ]

    def _limit_loads(self) -> None:
        """`most_load` is finite, and 0 for a facility that no plan can use."""
        instance, reach, technologies = self.instance, self.instance.reach, self.instance.technologies
        total, intake = float(instance.amount.sum()), self.stages[-1]
        arriving = np.zeros(self.facility_count)
        arriving[intake.receivers] = np.minimum(instance.amount @ np.isfinite(intake.rate), reach.intake_capacity)
        fed = reach.treatment.any(axis=1) | (arriving[self.options[0]] > 0)
        arriving[self.options[1:]] = (total * technologies.share[:, None] * fed)[1:]
        self.residue = total * float(technologies.share @ technologies.residue)
        arriving[self.landfills] = self.residue
        self.most_load = np.minimum(arriving, self.capacity) * self.may_open
        self.most_sent = self.supply + self.output @ self.most_load


def _numbered(*sizes: int) -> list[Ints]:
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
