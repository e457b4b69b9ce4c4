"""Each origin's destination, and the plan that follows from those choices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from milpwaste.core.arrays import Floats, Ints, flagged, totals
from milpwaste.core.plan import Flow, Plan, openings
from milpwaste.core.schema import Leg
from milpwaste.models.disaster import tables
from milpwaste.models.disaster.instance import Disaster
from milpwaste.models.disaster.tables import RECOVERED, RESIDUE, WASTE


@dataclass(frozen=True)
class DebrisRouting:
    """Each origin's destination, as a position in its table. It means nothing for an origin with nothing to send."""

    intake: Ints
    """By zone: among the collection sites and then the processing sites."""
    treatment: Ints
    """By technology and collection site. `sorting` has no row: nothing is sent to it this way."""
    collection_landfill: Ints
    collection_market: Ints
    processing_market: Ints
    processing_residue: Floats
    """By processing site and landfill: the proportions in which its residue is divided."""


def loads(instance: Disaster, routing: DebrisRouting) -> tuple[Floats, Floats]:
    """The load of each collection site; and of each technology at each processing site."""
    first_tier, second_tier = len(instance.collection_sites), len(instance.processing_sites)
    collected, direct = np.split(totals(routing.intake, instance.amount, first_tier + second_tier), [first_tier])
    arriving = np.array([direct, *(direct + totals(sites, collected, second_tier) for sites in routing.treatment)])
    return collected, instance.technologies.share[:, None] * arriving


def plan_of(instance: Disaster, routing: DebrisRouting) -> Plan:
    """It opens the facilities that get a load, and those that must open."""
    collected, processed = loads(instance, routing)
    technologies = instance.technologies
    weight = routing.processing_residue.sum(axis=1, keepdims=True)
    residue = (technologies.residue @ processed)[:, None] * routing.processing_residue / np.where(weight, weight, 1)
    rest = technologies.residue[0] * collected
    buried = residue.sum(axis=0) + totals(routing.collection_landfill, rest, len(instance.landfills))

    def sent(leg: Leg, material: str, destination: Ints, amount: Floats) -> Iterator[Flow]:
        origins, ends = (instance.data[table].texts("id") for table in leg)
        for at in flagged(amount > 0):
            yield Flow(leg[0], origins[at], leg[1], ends[destination[at]], material, float(amount[at]))

    direct = routing.intake >= len(collected)
    flows = [
        *sent(tables.ON_SITE, WASTE, routing.intake, instance.amount * ~direct),
        *sent(tables.OFF_SITE, WASTE, routing.intake - len(collected), instance.amount * direct),
    ]
    for name, share, sites in zip(technologies.ids[1:], technologies.share[1:], routing.treatment):
        flows += sent(tables.TREATMENT, name, sites, share * collected)
    flows += sent(tables.COLLECTION_RESIDUE, RESIDUE, routing.collection_landfill, rest)
    flows += sent(tables.COLLECTION_SALE, RECOVERED, routing.collection_market, technologies.recovered[0] * collected)
    for landfill in flagged(residue.sum(axis=0) > 0):
        flows += sent(tables.PROCESSING_RESIDUE, RESIDUE, np.full(len(residue), landfill), residue[:, landfill])
    flows += sent(tables.PROCESSING_SALE, RECOVERED, routing.processing_market, technologies.recovered @ processed)

    working = processed.sum(axis=0) > 0
    working[instance.forced_processing_sites] = True
    used = (
        (instance.collection_sites, collected > 0),
        (instance.processing_sites, working),
        (instance.options, processed[instance.option_technology, instance.option_site] > 0),
        (instance.landfills, buried > 0),
    )
    return Plan.of((row for tier, flags in used for row in openings(tier, flags | tier.must_open)), flows)
