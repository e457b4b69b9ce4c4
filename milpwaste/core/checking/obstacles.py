"""Arithmetic that proves an instance infeasible before any solver runs. Models pick what applies."""

from collections.abc import Iterator, Sequence

import numpy as np

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Facilities
from milpwaste.core.schema import Leg
from milpwaste.core.tolerance import ROUNDING
from milpwaste.core.wording import figure, listing


def count_conflicts(facilities: Facilities, setting: str, limit: float) -> Iterator[str]:
    """More facilities are forced open than may be."""
    forced = [facilities.labels[at] for at in flagged(facilities.must_open)]
    if len(forced) > limit:
        yield f"{setting} is {limit:g}, but {len(forced)} must be open: {listing(forced)}."


def shortfalls(amount: float, facilities: Facilities, limit: float = np.inf) -> Iterator[str]:
    """`amount` must enter a tier that cannot hold it, with at most `limit` of its facilities open."""
    free = np.sort(facilities.capacity[facilities.may_open & ~facilities.must_open])[::-1]
    places_left = int(max(0, min(len(free), limit - facilities.must_open.sum())))
    room = facilities.capacity[facilities.must_open].sum() + free[:places_left].sum()
    if amount > room * (1 + ROUNDING):
        limited = f" with at most {limit:g} open" if places_left < len(free) else ""
        yield (
            f"{figure(amount)} t must go to the {facilities.table}, which can take {figure(room)} t{limited}: "
            f"{figure(amount - room)} t short."
        )


def unmet_minimums(amount: float, facilities: Facilities) -> Iterator[str]:
    """At most `amount` can enter a tier whose forced facilities need more."""
    needed = facilities.minimum[facilities.must_open].sum()
    if needed > amount * (1 + ROUNDING):
        yield (
            f"The {facilities.table} that must be open need at least {figure(needed)} t, "
            f"but there is only {figure(amount)} t."
        )


def stranded(ids: Sequence[str], amount: Floats, reaches: Flags, tier: str) -> Iterator[str]:
    """Places with waste that have no route into the next tier. `reaches` is by place and facility."""
    cut_off = flagged((amount > 0) & ~reaches.any(axis=1))
    if len(cut_off):
        names = listing(ids[at] for at in cut_off)
        yield f"No route leads from {names} to any of the {tier} that may open."


def too_far(data: Dataset, legs: Sequence[Leg], amount: Floats, backwards: bool = False) -> Iterator[str]:
    """Places with an amount that `max_distance` cuts off on all these legs. They are the legs' ends if `backwards`."""
    limit = data.number("max_distance")
    if limit == np.inf:
        return
    places, tiers = data[legs[0][backwards]].texts("id"), [data[leg[not backwards]] for leg in legs]
    names = [name for tier in tiers for name in tier.texts("id")]
    may_open = np.concatenate([Facilities.of(tier).may_open for tier in tiers])
    lengths = np.hstack([data.lengths[leg].T if backwards else data.lengths[leg] for leg in legs])
    lengths = np.where(may_open, lengths, np.inf)
    nearest = lengths.min(axis=1, initial=np.inf)
    cut_off = flagged((amount > 0) & (nearest > limit * (1 + ROUNDING)) & np.isfinite(nearest))
    for at in sorted(cut_off, key=lambda at: -nearest[at])[:8]:
        yield (
            f"The nearest site to {places[at]} is {names[lengths[at].argmin()]}, {at_a_distance(data, nearest[at])}, "
            f"but max_distance is {figure(limit)}."
        )


def at_a_distance(data: Dataset, length: float) -> str:
    """In km where it is measured from lat and lon. Any other distance is in the user's own unit."""
    is_flat = any("x" in table.cells for table in data.tables.values())
    is_on_globe = (data.setting("metric") or ("euclidean" if is_flat else "haversine")) == "haversine"
    is_km = is_on_globe and data.number("distance_scale") == 1 and not {"distances", "roads"} & set(data.tables)
    return f"at a distance of {figure(length)}{' km' * is_km}"


def oversized(ids: Sequence[str], amount: Floats, reaches: Flags, capacity: Floats, hint: str) -> Iterator[str]:
    """Places that must send all their waste to one facility, and reach none that is large enough."""
    largest = np.where(reaches, capacity, 0.0).max(axis=1, initial=0.0)
    for at in flagged(reaches.any(axis=1) & (amount > largest * (1 + ROUNDING))):
        yield (
            f"{ids[at]} has {figure(amount[at])} t, but the largest site within its reach takes "
            f"{figure(largest[at])} t.{hint}"
        )
