"""A smaller study whose plans are all plans of the whole: neighbouring sources send their waste the same ways."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from milpwaste.models.network.hauls import lanes
from milpwaste.models.network.instance import Network
from milpwaste.models.network.tables import FROM_SOURCES, SOURCES


def with_merged_sources(instance: Network) -> Network:
    """A group lies as far from each site as its furthest member. The study itself, where that could mislead."""
    if instance.single_source or _may_gain_by_longer_hauls(instance):
        return instance
    groups, data = _neighbours(instance), instance.data
    lengths = np.array([instance.source_lengths[group].max(axis=0) for group in groups])
    return replace(
        instance,
        data=replace(data, lengths={**data.lengths, FROM_SOURCES: lengths}),
        source_ids=tuple(instance.source_ids[group[0]] for group in groups),
        amounts={
            material: np.stack([amounts[:, :, group].sum(axis=2) for group in groups], axis=2)
            for material, amounts in instance.amounts.items()
        },
    )


def _may_gain_by_longer_hauls(instance: Network) -> bool:
    rates = [instance.data.number("transport_emissions"), *(rule.emissions or 0.0 for rule in instance.haul_rules)]
    return min(rates) < 0 or any(each.measure == "emissions" and each.minimum > -math.inf for each in instance.targets)


def _neighbours(instance: Network) -> list[list[int]]:
    """Sources with the same nearest site, and the same technologies in reach. One that `hauls` names stays alone."""
    named = {rule.source for rule in instance.haul_rules}
    first_hauls = [lane for lane in lanes(instance) if lane.sender == SOURCES]
    in_reach = [np.bincount(lane.origin, minlength=len(instance.source_ids)) > 0 for lane in first_hauls]
    traits = np.column_stack([instance.source_lengths.argmin(axis=1), *in_reach]).tolist()
    groups: dict[object, list[int]] = defaultdict(list)
    for at, source in enumerate(instance.source_ids):
        groups[source if source in named else tuple(traits[at])].append(at)
    return list(groups.values())
