"""Random changes to a design. Most change a few rival plants at once, so that the capacity stays about the same."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, lean_kernel, random_below, uniform
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.network.arrays.region import NONE, Region
from milpwaste.models.network.search.designs import DesignRules

ALIKE, RIVAL, ANY = range(3)
"""The neighbours of a place: of its technology, those that accept one of its materials, and all."""
MOST_NEIGHBOURS = 80


class PlaceNeighbours(NamedTuple):
    nearest: Ints
    """By kind of neighbour and place, the nearest first."""
    found: Ints
    site: Ints
    place_at: Ints
    """By site and technology, or NONE."""
    appeal: Floats
    """By place: the chance that a move which opens it is tried."""


def place_distances(region: Region) -> Floats:
    sites = {name: at for at, name in enumerate(region.instance.site_ids)}
    site = np.array([sites[name] for name, _ in region.places], dtype=np.int64)
    lengths = region.instance.site_lengths[np.ix_(site, site)]
    return np.where(site[:, None] == site, 0.0, np.fmin(lengths, lengths.T))


def neighbours_of(region: Region, distances: Floats) -> PlaceNeighbours:
    site, technology = (np.unique([place[at] for place in region.places], return_inverse=True)[1] for at in (0, 1))
    material = np.unique([name[2] for name in region.intakes.names], return_inverse=True)[1]
    accepts = np.zeros((len(site), material.max(initial=0) + 1))
    accepts[region.intakes.place, material] = 1.0
    alike = technology[:, None] == technology
    kinds: Flags = np.array([alike, (accepts @ accepts.T > 0) & ~alike, np.ones_like(alike)])
    kinds &= ~np.eye(len(site), dtype=np.bool_)
    nearest = np.lexsort((np.broadcast_to(distances, kinds.shape), ~kinds))[..., :MOST_NEIGHBOURS]
    place_at = np.full((site.max(initial=0) + 1, technology.max(initial=0) + 1), NONE)
    place_at[site, technology] = np.arange(len(site))
    count = np.minimum(kinds.sum(axis=2), MOST_NEIGHBOURS)
    return PlaceNeighbours(np.ascontiguousarray(nearest), count, site, place_at, np.ones(len(site)))


@lean_kernel
def _neighbour(near: PlaceNeighbours, place: int, alike: float, random: RandomState) -> int:
    """Near ones are likelier. `alike` is the chance of the same technology."""
    draw = uniform(random)
    kind = ALIKE if draw < alike else RIVAL if draw < 0.2 * alike + 0.8 else ANY
    if near.found[kind, place] == 0:
        kind = ANY
    count = near.found[kind, place]
    return int(near.nearest[kind, place, int((count + 1.0) ** uniform(random)) - 1]) if count else place


@lean_kernel
def _span(design: Ints, place: int, random: RandomState) -> tuple[int, int]:
    """The first period of a change, and the one after its last."""
    periods, draw = len(design), uniform(random)
    start = random_below(random, periods)
    end = start + 1
    if draw < 0.35:
        while start > 0 and design[start - 1, place] == design[start, place]:
            start -= 1
        while end < periods and design[end, place] == design[start, place]:
            end += 1
    elif draw < 0.5:
        start, end = 0, periods
    elif draw < 0.78:
        end = periods
    elif draw < 0.95:
        start = 0
    return start, end


@lean_kernel
def _put(rules: DesignRules, design: Ints, place: int, plant: int, start: int, end: int) -> None:
    """An extension brings the sizes before it along."""
    for period in range(start, end):
        design[period, place] = plant if plant == NONE or rules.may_open[period, plant] else NONE
    while plant != NONE and rules.base[plant] != NONE and start > 0:
        plant, start = rules.base[plant], start - 1
        replaced = design[start, place]
        if replaced == plant:
            return
        design[start, place] = plant
        while rules.base[plant] == NONE and start > 0 and design[start - 1, place] == replaced != NONE:
            start -= 1
            design[start, place] = plant


@lean_kernel
def _other_size(rules: DesignRules, place: int, plant: int, period: int, wanted: float, noise: float,
                random: RandomState) -> tuple[int, float]:  # fmt: skip
    """Another plant or NONE, and the capacity that it adds: as near to `wanted` as the noise lets it be."""
    now = rules.room[period, plant] if plant != NONE else 0.0
    best, best_added, least = plant, 0.0, np.inf
    for at in range(rules.first[place] - 1, rules.first[place + 1]):
        other = at if at >= rules.first[place] else NONE
        added = (rules.room[period, other] if other != NONE else 0.0) - now
        miss = uniform(random) if wanted == 0 else abs(added / wanted - 1) + noise * uniform(random)
        if other != plant and miss < least:
            best, best_added, least = other, added, miss
    return best, best_added


@lean_kernel
def _swap(rules: DesignRules, design: Ints, one: int, other: int, start: int, end: int) -> None:
    """Two places trade their sizes, by their positions in the tables."""
    first = rules.first
    for period in range(start, end):
        mine, theirs = design[period, one], design[period, other]
        design[period, one] = NONE if theirs == NONE else min(first[one] + theirs - first[other], first[one + 1] - 1)
        design[period, other] = NONE if mine == NONE else min(first[other] + mine - first[one], first[other + 1] - 1)


@lean_kernel
def propose(rules: DesignRules, near: PlaceNeighbours, design: Ints, district: Ints, random: RandomState) -> None:
    """Change the design, starting from a place of the district. The result may break rules."""
    place = district[random_below(random, len(district))]
    if design[random_below(random, len(design)), place] == NONE and uniform(random) < 0.5:
        place = district[random_below(random, len(district))]
    start, end = _span(design, place, random)
    draw = uniform(random)
    if draw < 0.25:
        other = _neighbour(near, place, 1.0, random)
        if draw < 0.17:
            start, end = start - start, len(design)
        _swap(rules, design, place, other, start, end)
        if draw < 0.06:  # what served the plant, or stood in for it, trades places too
            for technology in range(near.place_at.shape[1]):
                one, two = near.place_at[near.site[place], technology], near.place_at[near.site[other], technology]
                if one not in (NONE, place) and two not in (NONE, other) and uniform(random) < 0.5:
                    _swap(rules, design, one, two, start, end)
        return
    period, added, origin = start + random_below(random, end - start), 0.0, place
    changes = 1 if draw < 0.4 else 2 if draw < 0.7 else 3 if draw < 0.92 else 4
    for change in range(changes):
        noise = 0.3 if change == changes - 1 else 2.0
        for _ in range(6):
            if change:
                place = _neighbour(near, origin, 0.65, random)
            plant, more = _other_size(rules, place, design[period, place], period, -added, noise, random)
            if more * added <= 0:
                break
        if change and uniform(random) < 0.15:
            start, end = _span(design, place, random)
        _put(rules, design, place, plant, start, end)
        added += more
