"""The routes that some plan could use. None leads to a site that cannot pass on its output."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.instance import ReadOnly
from milpwaste.core.tolerance import capacity_for_bound
from milpwaste.models.disaster import tables

if TYPE_CHECKING:
    from milpwaste.models.disaster.instance import Disaster


@dataclass(frozen=True, eq=False)
class Reach(ReadOnly):
    """Flags by origin and destination."""

    intake: Flags
    """From zones to the collection sites and then the processing sites, whatever the zones' amounts."""
    intake_capacity: Floats
    """The most debris that each of those can take from zones."""
    on_site: Flags
    off_site: Flags
    treatment: Flags
    """By technology first. Nothing goes to `sorting` this way."""
    collection_residue: Flags
    collection_sale: Flags
    processing_residue: Flags
    processing_sale: Flags


def reach(instance: "Disaster") -> Reach:
    """Works backwards from the landfills and markets."""
    linked = {leg: np.isfinite(distance) for leg, distance in instance.distances.items()}
    technologies = instance.technologies
    buries, sells, needed = technologies.residue > 0, technologies.recovered > 0, technologies.share > 0

    processing_residue = linked[tables.PROCESSING_RESIDUE] & instance.landfills.may_open
    processing_sale = linked[tables.PROCESSING_SALE]
    works = (instance.by_technology_and_site(instance.options.may_open.astype(np.float64)) > 0) & needed[:, None]
    works &= instance.processing_sites.may_open
    works[buries] &= processing_residue.any(axis=1)
    works[sells] &= processing_sale.any(axis=1)

    treatment = linked[tables.TREATMENT] & works[:, None, :]
    treatment[0] = False
    collection_residue = linked[tables.COLLECTION_RESIDUE] & instance.landfills.may_open & buries[0]
    collection_sale = linked[tables.COLLECTION_SALE] & sells[0]
    collects = instance.collection_sites.may_open & (instance.separation != "off_site")
    collects &= treatment[1:][needed[1:]].any(axis=2).all(axis=0)
    collects &= (collection_residue.any(axis=1) | ~buries[0]) & (collection_sale.any(axis=1) | ~sells[0])
    sorts = works[needed].all(axis=0) & (instance.separation != "on_site")

    intake = np.hstack([linked[tables.ON_SITE] & collects, linked[tables.OFF_SITE] & sorts])
    option_capacity = instance.by_technology_and_site(instance.options.capacity)
    direct_capacity = (option_capacity[needed] / technologies.share[needed, None]).min(axis=0)
    capacity = np.concatenate([instance.collection_sites.capacity, direct_capacity])
    amount = instance.amount[:, None]
    on_site, off_site = np.hsplit(intake & (amount > 0) & (amount <= capacity_for_bound(capacity)), [len(collects)])
    fed = on_site.any(axis=0).reshape(-1, 1)
    return Reach(
        intake,
        capacity,
        on_site,
        off_site,
        treatment & fed,
        collection_residue & fed,
        collection_sale & fed,
        processing_residue & works[buries].any(axis=0).reshape(-1, 1),
        processing_sale & works[sells].any(axis=0).reshape(-1, 1),
    )
