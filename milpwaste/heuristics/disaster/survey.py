"""A disaster instance as a network.

The nodes, in order, are the collection sites, each technology at each processing site, the processing sites
themselves, their heaps of residue, the landfills and the zones.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from milpwaste.heuristics.disaster.network import Links, Network, joined
from milpwaste.problems.arrays import Flags, Floats, Ints
from milpwaste.problems.disaster import Disaster, tables
from milpwaste.problems.disaster.routing import Routing
from milpwaste.problems.schema import Leg

RESIDUE_PIECES = np.array([4, 2, 1]) / 7
"""A processing site may use several landfills, so its residue travels in pieces."""


@dataclass(frozen=True)
class Nodes:
    collection: Ints
    options: Ints
    """By technology and processing site."""
    processing: Ints
    heaps: Ints
    landfills: Ints
    zones: Ints

    @classmethod
    def of(cls, instance: Disaster) -> "Nodes":
        plants = len(instance.processing_sites)
        sizes = [len(instance.collection_sites), len(instance.technologies.ids) * plants, plants, plants]
        sizes += [len(instance.landfills), len(instance.zone_ids)]
        collection, options, *others = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        return cls(collection, options.reshape(-1, plants), *others)

    @property
    def count(self) -> int:
        return int(self.zones[-1]) + 1


def haul_rate(instance: Disaster, leg: Leg, usable: Flags) -> Floats:
    """For a unit, with the penalty. Infinite on a route that is not usable."""
    rate = instance.data.number("transport_cost") * (1 + instance.data.number("transport_penalty"))
    return np.where(usable, rate * np.where(usable, instance.distances[leg], 0.0), np.inf)


class Survey:
    """The network of an instance, and the way back from its links to a routing."""

    def __init__(self, instance: Disaster) -> None:
        self.instance, self.nodes = instance, Nodes.of(instance)
        # Markets take any amount, so each site's best one is known in advance.
        self._sales = [
            haul_rate(instance, tables.COLLECTION_SALE, instance.reach.collection_sale) - instance.price,
            haul_rate(instance, tables.PROCESSING_SALE, instance.reach.processing_sale) - instance.price,
        ]
        facilities = self._facilities()
        self.network = Network(**facilities, **joined(self._links(), facilities["unit_cost"]))

    def _facilities(self) -> dict[str, Any]:
        instance, nodes = self.instance, self.nodes
        fixed_cost, unit_cost, minimum, supply = np.zeros((4, nodes.count))
        capacity, must_open = np.full(nodes.count, np.inf), np.zeros(nodes.count, dtype=np.bool_)
        site, tier = np.arange(nodes.count), np.full(nodes.count, -1)
        counted = (
            (instance.collection_sites, nodes.collection),
            (instance.processing_sites, nodes.processing),
            (instance.landfills, nodes.landfills),
        )
        for table, at in (
            *counted,
            (instance.options, nodes.options[instance.option_technology, instance.option_site]),
        ):
            fixed_cost[at], capacity[at], minimum[at] = table.fixed_cost, table.capacity, table.minimum
            unit_cost[at] = (1 + instance.data.number("operating_penalty")) * table.unit_cost
            must_open[at] = table.must_open
        for number, (_, at) in enumerate(counted):
            tier[at] = number
        must_open[nodes.processing[instance.forced_processing_sites]] = True
        site[nodes.options], supply[nodes.zones] = nodes.processing, instance.amount
        # A site with no market gets nothing that it would have to sell.
        on_site, off_site = (np.nan_to_num(sales.min(axis=1), posinf=0.0) for sales in self._sales)
        unit_cost[nodes.collection] += instance.technologies.recovered[0] * on_site
        unit_cost[nodes.options] += np.outer(instance.technologies.recovered, off_site)
        return {
            "supply": supply,
            "fixed_cost": fixed_cost,
            "unit_cost": unit_cost,
            "capacity": capacity,
            "minimum": minimum,
            "must_open": must_open,
            "site": site,
            "tier": tier,
            "sites": np.flatnonzero(tier >= 0),
            "most_open": np.array([instance.data.number(f"max_{table.table}") for table, _ in counted]),
            "trace": 1e-12 * float(instance.amount.sum()),
        }

    def _links(self) -> list[Links]:
        instance, nodes, reach = self.instance, self.nodes, self.instance.reach
        share, residue = instance.technologies.share, instance.technologies.residue
        within_site, landfill = np.zeros((len(nodes.processing), 1)), int(nodes.landfills[0])
        to_landfills = haul_rate(instance, tables.PROCESSING_RESIDUE, reach.processing_residue)
        links = [Links(nodes.heaps, piece, landfill, to_landfills) for piece in RESIDUE_PIECES]
        for technology, options in enumerate(nodes.options):
            links.append(Links(options, residue[technology], nodes.heaps, within_site))
            links.append(Links(options, 1.0, nodes.processing, within_site))
        for technology, options in enumerate(nodes.options[1:], 1):
            rate = haul_rate(instance, tables.TREATMENT, reach.treatment[technology])
            links.append(Links(nodes.options[0], share[technology], options, within_site))
            links.append(Links(nodes.collection, share[technology], int(options[0]), rate))
        rate = haul_rate(instance, tables.COLLECTION_RESIDUE, reach.collection_residue)
        links.append(Links(nodes.collection, residue[0], landfill, rate))
        intake = (
            haul_rate(instance, tables.ON_SITE, reach.on_site),
            haul_rate(instance, tables.OFF_SITE, reach.off_site),
        )
        return [*links, Links(nodes.zones, 1.0, 0, np.hstack(intake))]

    def routing(self, target: Ints) -> Routing:
        """The routing in which each link leads to its `target`."""
        network, nodes = self.network, self.nodes
        position = target - network.first

        def destinations(owners: Ints, first: int) -> Ints:
            found = np.zeros(nodes.count, dtype=np.int64)
            found[network.owner[network.first == first]] = position[network.first == first]
            return found[owners]

        pieces = np.isin(network.owner, nodes.heaps)
        residue = np.zeros((len(nodes.heaps), len(nodes.landfills)))
        np.add.at(residue, (network.owner[pieces] - nodes.heaps[0], position[pieces]), network.share[pieces])
        return Routing(
            intake=destinations(nodes.zones, 0),
            treatment=np.array([destinations(nodes.collection, options[0]) for options in nodes.options]),
            collection_landfill=destinations(nodes.collection, nodes.landfills[0]),
            collection_market=self._sales[0].argmin(axis=1),
            processing_market=self._sales[1].argmin(axis=1),
            processing_residue=residue,
        )
