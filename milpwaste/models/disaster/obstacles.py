"""Arithmetic that proves a disaster instance infeasible."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from milpwaste.core.arrays import flagged
from milpwaste.core.checking import obstacles as proofs
from milpwaste.core.checking.bottlenecks import bottlenecks
from milpwaste.core.instance import Facilities
from milpwaste.core.tolerance import capacity_for_bound
from milpwaste.core.wording import figure, listing
from milpwaste.models.disaster.tables import OFF_SITE, ON_SITE

if TYPE_CHECKING:
    from milpwaste.models.disaster.instance import Disaster


def obstacles(instance: "Disaster") -> Iterator[str]:
    yield from _status_conflicts(instance)
    yield from _zones_without_a_site(instance)
    yield from _sorting_shortfall(instance)
    # Wherever the debris is sorted, the same amounts reach each technology and the landfills.
    technologies, limit = instance.technologies, instance.data.number
    passing = float(instance.amount.sum()) * technologies.share
    for technology in range(1, len(passing)):
        options = _options_of(instance, technology)
        yield from proofs.shortfalls(passing[technology], options, limit("max_processing_sites"))
        yield from proofs.unmet_minimums(passing[technology], options)
    residue = float(passing @ technologies.residue)
    yield from proofs.shortfalls(residue, instance.landfills, limit("max_landfills"))
    yield from proofs.unmet_minimums(residue, instance.landfills)
    yield from proofs.unmet_minimums(passing[0] * (instance.separation != "off_site"), instance.collection_sites)
    yield from proofs.unmet_minimums(passing[0] * (instance.separation != "on_site"), _options_of(instance, 0))


def _status_conflicts(instance: "Disaster") -> Iterator[str]:
    sites, options = instance.processing_sites, instance.options
    for at in flagged(options.must_open & ~sites.may_open[instance.option_site]):
        yield f"{options.labels[at]} must be installed, but {options.ids[at]} must stay closed."
    sites = replace(sites, must_open=np.isin(np.arange(len(sites)), instance.forced_processing_sites))
    for tier in (instance.collection_sites, sites, instance.landfills):
        setting = f"max_{tier.table}"
        yield from proofs.count_conflicts(tier, setting, instance.data.number(setting))


def _zones_without_a_site(instance: "Disaster") -> Iterator[str]:
    reach = instance.reach
    if cut_off := flagged((instance.amount > 0) & ~reach.intake.any(axis=1)):
        yield (
            f"No route leads from {listing(instance.zone_ids[at] for at in cut_off)} to a site that may sort debris "
            f"(separation is {instance.separation}) and can pass it on to every technology, a landfill and a market."
        )
    legs = {"on_site": [ON_SITE], "off_site": [OFF_SITE]}.get(instance.separation, [ON_SITE, OFF_SITE])
    yield from proofs.too_far(instance.data, legs, instance.amount)
    sites, room = (*instance.collection_sites.ids, *instance.processing_sites.ids), reach.intake_capacity
    yield from bottlenecks(
        instance.zone_ids, instance.amount, reach.intake, sites, np.where(reach.intake.any(axis=0), room, 0.0)
    )
    hint = " A zone goes whole to one site: divide it into smaller zones."
    yield from proofs.oversized(instance.zone_ids, instance.amount, reach.intake, reach.intake_capacity, hint)


def _sorting_shortfall(instance: "Disaster") -> Iterator[str]:
    reach, total = instance.reach, float(instance.amount.sum())
    usable = np.where(reach.intake.any(axis=0), reach.intake_capacity, 0.0)
    tiers = np.split(usable, [len(instance.collection_sites)])
    limits = [instance.data.number(setting) for setting in ("max_collection_sites", "max_processing_sites")]
    room = sum(np.sort(tier)[::-1][: int(min(limit, len(tier)))].sum() for tier, limit in zip(tiers, limits))
    if total > capacity_for_bound(room):
        yield (
            f"{figure(total)} t must be sorted, but the sites that may open can take {figure(room)} t "
            f"(separation is {instance.separation}): {figure(total - room)} t short."
        )


def _options_of(instance: "Disaster", technology: int) -> Facilities:
    """The options, with those of every other technology shut."""
    options, own = instance.options, instance.option_technology == technology
    return replace(
        options,
        table=f"{instance.technologies.ids[technology]} options",
        must_open=options.must_open & own,
        may_open=options.may_open & own & instance.processing_sites.may_open[instance.option_site],
    )
