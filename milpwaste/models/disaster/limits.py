"""The most that can pass each place and route. These stand in for the paper's one large number."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.disaster import Disaster


class FlowLimits(NamedTuple):
    collected: Floats
    direct: Floats
    processed: Floats
    """By technology and processing site."""
    buried: Floats
    treatment: Floats
    """By technology, origin and destination. This and those below are 0 where there is no usable route."""
    collection_residue: Floats
    collection_sale: Floats
    processing_residue: Floats
    processing_sale: Floats


def limits(instance: Disaster) -> FlowLimits:
    reach, technologies, amount = instance.reach, instance.technologies, instance.amount
    arriving = amount @ np.hstack([reach.on_site, reach.off_site])
    collected, direct = np.split(np.minimum(arriving, reach.intake_capacity), [len(instance.collection_sites)])
    share, capacity = technologies.share[:, None], instance.by_technology_and_site(instance.options.capacity)
    processed = np.minimum(share * np.minimum(direct + collected @ reach.treatment, amount.sum()), capacity)
    treatment = np.minimum((share * collected)[:, :, None], processed[:, None, :]) * reach.treatment

    room = np.minimum(instance.landfills.capacity, amount.sum() * (technologies.share @ technologies.residue))
    collection_residue = np.minimum(technologies.residue[0] * collected[:, None], room) * reach.collection_residue
    processing_residue = np.minimum((technologies.residue @ processed)[:, None], room) * reach.processing_residue
    return FlowLimits(
        collected,
        direct,
        processed,
        np.minimum(room, collection_residue.sum(axis=0) + processing_residue.sum(axis=0)),
        treatment,
        collection_residue,
        technologies.recovered[0] * collected[:, None] * reach.collection_sale,
        processing_residue,
        (technologies.recovered @ processed)[:, None] * reach.processing_sale,
    )
