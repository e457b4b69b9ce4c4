"""What the tree branches on: how many plants of a technology, from some size up, are open in a district and period."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csr_array, kron

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.network.arrays.region import Region

SEVERAL = EVERYWHERE = -1
SIZE_CLASSES = 4
"""The most that a district's plants are parted into. A single place has one for each of its sizes."""


class Counts(NamedTuple):
    members: csr_array
    """By count, over what is open and what starts: the first two blocks of the quantities."""
    place: Ints
    """If it counts what one place has open, that place; else SEVERAL."""
    period: Ints
    family: Ints
    """Counts of a family differ only in their district, and their districts are about as large."""
    is_regional: Flags
    """Its district is the whole region."""
    lump: Floats
    """The mean cost of having one of its plants for the whole study."""

    def slots(self, count: int) -> Ints:
        return np.asarray(self.members.indices[self.members.indptr[count] : self.members.indptr[count + 1]], np.int64)


def counts_of(region: Region) -> Counts:
    plants, periods = region.plants, len(region.plants.room)
    found: dict[tuple[int, ...], tuple[str, int, int]] = {}
    for group, kind in _groups(region):
        found.setdefault(tuple(group.tolist()), kind)
    first = np.cumsum([0, *map(len, found)])
    columns = np.array([plant for members in found for plant in members], dtype=np.int64)
    groups = csr_array((np.ones(len(columns)), columns, first), shape=(len(found), len(plants.place)))
    places = [set(plants.place[list(members)].tolist()) for members in found]
    place = np.array([min(each) if len(each) == 1 else SEVERAL for each in places], dtype=np.int64)
    family = np.unique([repr(each) for each in found.values()], return_inverse=True)[1].astype(np.int64)
    lump = groups @ np.abs(plants.fixed_cost.sum(axis=0) + plants.build_cost[0]) / np.diff(first)
    # What is open in a period; and what has started by then, which after the first period is something else.
    spans = np.vstack([np.eye(periods, 2 * periods), np.pad(np.tri(periods), ((0, 0), (periods, 0)))[1:]])
    return Counts(
        csr_array(kron(csr_array(spans), groups, format="csr")),
        np.append(np.tile(place, periods), np.full((periods - 1) * len(place), SEVERAL)),
        np.repeat(np.append(np.arange(periods), np.arange(1, periods)), len(place)),
        (np.arange(len(spans))[:, None] * len(family) + family).ravel(),
        np.tile([kind[2] == EVERYWHERE for kind in found.values()], len(spans)),
        np.tile(lump, len(spans)),
    )


def _groups(region: Region) -> Iterator[tuple[Ints, tuple[str, int, int]]]:
    plants = region.plants
    size, profiles = plants.room.max(axis=0), _profiles(region)
    for name in dict.fromkeys(technology for _, technology in region.places):
        places = np.array([at for at, (_, technology) in enumerate(region.places) if technology == name])
        for place in places.tolist():
            own = np.arange(plants.first[place], plants.first[place + 1])
            own = own[np.argsort(size[own], kind="stable")]
            yield from (
                (np.sort(own[rank:]), (name, rank, 0 if len(places) > 1 else EVERYWHERE)) for rank in range(len(own))
            )
        thresholds = _thresholds(size[np.isin(plants.place, places)])
        for district in _districts(profiles[places]):
            inside = np.isin(plants.place, places[district])
            for rank, threshold in enumerate(thresholds):
                if len(members := np.flatnonzero(inside & (size >= threshold))):
                    yield (
                        members,
                        (name, rank, EVERYWHERE if len(district) == len(places) else len(district).bit_length()),
                    )


def _thresholds(sizes: Floats) -> Floats:
    distinct = np.unique(sizes)
    if len(distinct) <= SIZE_CLASSES:
        return distinct
    return np.unique(np.sort(sizes)[np.arange(SIZE_CLASSES) * len(sizes) // SIZE_CLASSES])


def _profiles(region: Region) -> Floats:
    """By place, its distance from each source. Places with like profiles can stand in for one another."""
    lengths, site_at = region.instance.source_lengths, {name: at for at, name in enumerate(region.instance.site_ids)}
    is_known = np.isfinite(lengths)
    lengths = np.where(is_known, lengths, 2 * lengths[is_known].max(initial=1))
    return np.asarray(lengths.T[[site_at[site] for site, _ in region.places]])


def _districts(profiles: Floats) -> list[list[int]]:
    """Ward's nested clusters, with the whole region first."""
    clusters = [[at] for at in range(len(profiles))]
    if len(profiles) > 1:
        for one, other in linkage(profiles, "ward")[:, :2].astype(int).tolist():
            clusters.append(clusters[one] + clusters[other])
    return clusters[: len(profiles) - 1 : -1]
