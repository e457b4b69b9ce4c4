"""A disaster instance as the arrays that the decoder reads and writes.

Facilities are numbered in one run: collection sites, processing sites, landfills, then each technology at each site.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.schema import Leg
from milpwaste.models.disaster import Disaster, tables
from milpwaste.models.disaster.arrays.graph import haul_rate
from milpwaste.models.disaster.routing import Routing

END = -1
"""Closes each ranking."""


class Layout(NamedTuple):
    tiers: Ints
    """Where the collection sites, processing sites, landfills and technologies begin."""
    most_open: Ints
    amount: Floats
    share: Floats
    residue: Floats
    # By facility.
    fixed_cost: Floats
    unit_cost: Floats
    """With the penalty, and less the proceeds at the best market."""
    capacity: Floats
    minimum: Floats
    must_open: Flags
    may_open: Flags
    # By origin and destination: the haul with its penalty, and the destinations by the paper's LC, least first.
    intake_rate: Floats
    intake_ranking: Ints
    treatment_rate: Floats
    """By technology first, as is its ranking."""
    treatment_ranking: Ints
    burial_rate: Floats
    """From the collection sites and then the processing sites."""
    burial_ranking: Ints


class Allocation(NamedTuple):
    """What one decoding leaves behind, and its working space."""

    selected: Flags
    load: Floats
    intake: Ints
    treatment: Ints
    collection_landfill: Ints
    processing_residue: Floats
    order: Ints
    buckets: Ints


def layout_of(instance: Disaster) -> Layout:
    tiers = (instance.collection_sites, instance.processing_sites, instance.landfills)
    collection, _, landfills = tiers
    reach, technologies, setting = instance.reach, instance.technologies, instance.data.number

    def by_facility(column: str) -> Floats:
        options = instance.by_technology_and_site(getattr(instance.options, column))
        return np.concatenate([*(getattr(tier, column) for tier in tiers), options.ravel()])

    def ranking(rate: Floats, operating: Floats) -> Ints:
        return _ranking(rate / (1 + setting("transport_penalty")) + operating)

    def rates(*legs: tuple[Leg, Flags]) -> list[Floats]:
        return [haul_rate(instance, leg, usable) for leg, usable in legs]

    intake = np.hstack(rates((tables.ON_SITE, reach.on_site), (tables.OFF_SITE, reach.off_site)))
    treatment = haul_rate(instance, tables.TREATMENT, reach.treatment)
    burial = np.vstack(
        rates(
            (tables.COLLECTION_RESIDUE, reach.collection_residue), (tables.PROCESSING_RESIDUE, reach.processing_residue)
        )
    )
    operating = instance.by_technology_and_site(instance.options.unit_cost)
    starts = np.cumsum([0, *map(len, tiers)])
    must_open, capacity = by_facility("must_open") > 0, by_facility("capacity")
    must_open[len(collection) + instance.forced_processing_sites] = True
    return Layout(
        tiers=starts,
        most_open=np.array([int(min(setting(f"max_{tier.table}"), tier.may_open.sum())) for tier in tiers]),
        amount=instance.amount.copy(),
        share=technologies.share.copy(),
        residue=technologies.residue.copy(),
        fixed_cost=by_facility("fixed_cost"),
        unit_cost=(1 + setting("operating_penalty")) * by_facility("unit_cost") + _sale_costs(instance),
        capacity=capacity,
        minimum=by_facility("minimum"),
        must_open=must_open,
        may_open=by_facility("may_open") > 0,
        intake_rate=np.ascontiguousarray(intake),
        intake_ranking=ranking(intake, np.concatenate([collection.unit_cost, operating[0]])),
        treatment_rate=np.ascontiguousarray(treatment),
        treatment_ranking=ranking(treatment, operating[:, None, :]),
        burial_rate=np.ascontiguousarray(burial),
        burial_ranking=ranking(burial, landfills.unit_cost),
    )


def key_count(layout: Layout) -> int:
    """The paper's 3 + I + 3J + 2K + L."""
    collection, processing, landfills = np.diff(layout.tiers)
    return int(3 + len(layout.amount) + 3 * collection + 2 * processing + landfills)


def blank_allocation(layout: Layout) -> Allocation:
    collection, processing, landfills = np.diff(layout.tiers)
    return Allocation(
        selected=np.zeros(layout.tiers[3], np.bool_),
        load=np.zeros(len(layout.capacity)),
        intake=np.zeros(len(layout.amount), np.int64),
        treatment=np.zeros((len(layout.share), collection), np.int64),
        collection_landfill=np.zeros(collection, np.int64),
        processing_residue=np.zeros((processing, landfills)),
        order=np.zeros(key_count(layout), np.int64),
        buckets=np.zeros(2 * key_count(layout) + 2, np.int64),
    )


def routing_of(instance: Disaster, allocation: Allocation) -> Routing:
    markets = [sales.argmin(axis=1) for sales in _sales(instance)]
    return Routing(
        allocation.intake,
        allocation.treatment[1:],
        allocation.collection_landfill,
        markets[0],
        markets[1],
        allocation.processing_residue,
    )


def _ranking(cost: Floats) -> Ints:
    order = np.argsort(cost, axis=-1, kind="stable")
    ranking = np.full((*cost.shape[:-1], cost.shape[-1] + 1), END, np.int64)
    ranking[..., :-1] = np.where(np.isfinite(np.take_along_axis(cost, order, axis=-1)), order, END)
    return ranking


def _sales(instance: Disaster) -> list[Floats]:
    """The haul less the price, by site and market: for the collection sites, and for the processing sites."""
    reach = instance.reach
    legs = (tables.COLLECTION_SALE, reach.collection_sale), (tables.PROCESSING_SALE, reach.processing_sale)
    return [haul_rate(instance, leg, usable) - instance.price for leg, usable in legs]


def _sale_costs(instance: Disaster) -> Floats:
    """By facility, for a unit of load. A site with no market is never sent what it would have to sell."""
    collection, processing = (np.nan_to_num(sales.min(axis=1), posinf=0.0) for sales in _sales(instance))
    recovered = instance.technologies.recovered
    nothing = np.zeros(len(processing) + len(instance.landfills))
    return np.concatenate([recovered[0] * collection, nothing, np.outer(recovered, processing).ravel()])
