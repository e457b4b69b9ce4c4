"""The least and the most that each tier receives in any plan, and what that proves."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.checking import obstacles

if TYPE_CHECKING:
    from milpwaste.models.municipal.instance import Municipal


class TonnageRange(NamedTuple):
    least: float
    most: float


def tier_ranges(instance: "Municipal") -> list[TonnageRange]:
    """In the order of `instance.tiers`."""
    return [TonnageRange(*ends) for ends in zip(_extremes(instance, most=False), _extremes(instance, most=True))]


def waste_type_ranges(instance: "Municipal") -> list[TonnageRange]:
    return [
        TonnageRange(*(_sorted_out(instance, share, most) for most in (False, True)))
        for share in instance.hazardous_share
    ]


def tonnage_obstacles(instance: "Municipal") -> Iterator[str]:
    for tier, tonnage in zip(instance.tiers, tier_ranges(instance)):
        yield from obstacles.shortfalls(tonnage.least, tier)
        yield from obstacles.unmet_minimums(tonnage.most, tier)
    options = instance.options
    for name, fits, tonnage in zip(instance.waste_types, instance.compatible, waste_type_ranges(instance)):
        able = replace(
            options,
            table=f"treatment_options for {name} waste",
            may_open=options.may_open & fits,
            must_open=options.must_open & fits,
        )
        yield from obstacles.shortfalls(tonnage.least, able)


def _extremes(instance: "Municipal", most: bool) -> list[float]:
    """Each tier's load, if every share on the way to it is the smallest possible, or the largest."""

    def extreme(shares: Floats, on_offer: Flags) -> float:
        return float((np.max if most else np.min)(shares[on_offer])) if on_offer.any() else 0.0

    def after_treatment(shares: Floats) -> Floats:
        able = instance.compatible & instance.options.may_open
        return np.asarray(np.array([extreme(*pair) for pair in zip(shares, able)]) @ instance.hazardous_share)

    recycling = instance.recyclable_share + after_treatment(instance.recovered_share)
    by_station = (
        instance.hazardous_share.sum(axis=0),
        recycling,
        instance.garbage_share + recycling * extreme(instance.residue_share, instance.centres.may_open),
        after_treatment(instance.hazardous_residue_share),
    )
    return [float(instance.amount.sum()), *(_sorted_out(instance, share, most) for share in by_station)]


def _sorted_out(instance: "Municipal", share: Floats, most: bool) -> float:
    """The least, or the most, that the stations sort out: those with the smallest, or largest, share fill first."""
    waste, order = instance.amount.sum(), np.argsort(-share if most else share)
    room = np.where(instance.stations.may_open, instance.stations.capacity, 0.0)[order]
    return float(np.diff(np.minimum(np.cumsum(room), waste), prepend=0.0) @ share[order])
