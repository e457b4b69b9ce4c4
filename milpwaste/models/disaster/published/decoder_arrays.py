"""A disaster instance as the arrays that the decoder reads and writes.

Facilities are numbered in turn: collection sites, processing sites, landfills, then each technology at each site.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.disaster import tables
from milpwaste.models.disaster.arrays.graph import DebrisGraph, haul_rate
from milpwaste.models.disaster.arrays.routing import DebrisRouting

END = -1
"""Marks the end of a ranking."""


class RandomKeyArrays(NamedTuple):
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


class DebrisAllocation(NamedTuple):
    """The result of one decoding, and its workspace."""

    selected: Flags
    load: Floats
    intake: Ints
    treatment: Ints
    collection_landfill: Ints
    processing_residue: Floats
    order: Ints
    buckets: Ints


def decoder_arrays(graph: DebrisGraph) -> RandomKeyArrays:
    instance = graph.instance
    tiers = (instance.collection_sites, instance.processing_sites, instance.landfills)
    setting = instance.data.number
    facilities = np.concatenate([graph.collection, graph.plants, graph.landfills, graph.options.ravel()])

    def ranking(rate: Floats, operating: Floats) -> Ints:
        return _ranking(rate / (1 + setting("transport_penalty")) + operating)

    processing_residue, collection_residue, *_, intake = (stage.rate for stage in graph.stages)
    treatment = haul_rate(instance, tables.TREATMENT, instance.reach.treatment)
    burial = np.vstack([collection_residue, processing_residue])
    operating = instance.by_technology_and_site(instance.options.unit_cost)
    return RandomKeyArrays(
        tiers=np.cumsum([0, *map(len, tiers)]),
        most_open=np.array([int(min(setting(f"max_{tier.table}"), tier.may_open.sum())) for tier in tiers]),
        amount=instance.amount.copy(),
        share=instance.technologies.share.copy(),
        residue=instance.technologies.residue.copy(),
        fixed_cost=graph.fixed_cost[facilities],
        unit_cost=graph.unit_cost[facilities],
        capacity=graph.capacity[facilities],
        minimum=graph.minimum[facilities],
        must_open=graph.must_open[facilities],
        may_open=graph.may_open[facilities],
        intake_rate=np.ascontiguousarray(intake),
        intake_ranking=ranking(intake, np.concatenate([instance.collection_sites.unit_cost, operating[0]])),
        treatment_rate=np.ascontiguousarray(treatment),
        treatment_ranking=ranking(treatment, operating[:, None, :]),
        burial_rate=np.ascontiguousarray(burial),
        burial_ranking=ranking(burial, instance.landfills.unit_cost),
    )


def key_count(arrays: RandomKeyArrays) -> int:
    """The paper's 3 + I + 3J + 2K + L."""
    collection, processing, landfills = np.diff(arrays.tiers)
    return int(3 + len(arrays.amount) + 3 * collection + 2 * processing + landfills)


def blank_allocation(arrays: RandomKeyArrays) -> DebrisAllocation:
    collection, processing, landfills = np.diff(arrays.tiers)
    return DebrisAllocation(
        selected=np.zeros(arrays.tiers[3], np.bool_),
        load=np.zeros(len(arrays.capacity)),
        intake=np.zeros(len(arrays.amount), np.int64),
        treatment=np.zeros((len(arrays.share), collection), np.int64),
        collection_landfill=np.zeros(collection, np.int64),
        processing_residue=np.zeros((processing, landfills)),
        order=np.zeros(key_count(arrays), np.int64),
        buckets=np.zeros(2 * key_count(arrays) + 2, np.int64),
    )


def routing_of(graph: DebrisGraph, allocation: DebrisAllocation) -> DebrisRouting:
    return DebrisRouting(
        allocation.intake,
        allocation.treatment[1:],
        allocation.collection_landfill,
        graph.collection_market,
        graph.processing_market,
        allocation.processing_residue,
    )


def _ranking(cost: Floats) -> Ints:
    order = np.argsort(cost, axis=-1, kind="stable")
    ranking = np.full((*cost.shape[:-1], cost.shape[-1] + 1), END, np.int64)
    ranking[..., :-1] = np.where(np.isfinite(np.take_along_axis(cost, order, axis=-1)), order, END)
    return ranking
