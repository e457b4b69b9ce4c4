"""Random changes to a design. Most change a few rival plants at once, so that the capacity stays about the same."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, lean_kernel, random_below, uniform
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.network.arrays.region import NONE, Region
from milpwaste.models.network.search.designs import DesignRules, needs_base

ALIKE, RIVAL, ANY = range(3)
"""The neighbours of a place: of its technology, those that accept one of its materials, and all."""
MOST_NEIGHBOURS = 80
"""Of each kind. Further ones hardly serve the same sources."""

# The chances below are found by trial. Those on one line share a draw, so each includes the ones before it.
SWAP_SITES, SWAP_FOR_GOOD, SWAP = 0.06, 0.17, 0.25
"""Two places trade sizes: with others at their sites, in all periods; alone, in all periods; or in some periods."""
RESIZE_ONE, RESIZE_TWO, RESIZE_THREE = 0.4, 0.7, 0.92
"""Else so many places change size, and in the remaining moves four."""
SAME_RUN, ALL_PERIODS, FROM_THEN_ON, UNTIL_THEN = 0.35, 0.5, 0.78, 0.95
"""The periods of a change, around a random one. The remaining changes are to that period alone."""

REDRAW_CLOSED = 0.5
"""Most places are closed, and moves from an open one gain more often."""
JOIN_SWAP = 0.5
"""In a swap of sites, the chance for each further technology."""
ALIKE_PARTNER, RIVAL_PARTNER = 0.65, 0.8
"""That a further place in a move has the same technology; and if not, that it is a rival."""
OWN_PERIODS = 0.15
"""That a further place changes in other periods than the one before it."""
LOOSE_MATCH, CLOSE_MATCH = 2.0, 0.3
"""The noise in the choice of a size. The last place of a move has to make up for the others, so it gets less."""
PARTNER_TRIES = 6
"""To find a place that can make up for the capacity that the move has added or taken."""


class PlaceNeighbours(NamedTuple):
    nearest: Ints
    """By kind of neighbour and place, the nearest first."""
    found: Ints
    """By kind and place: how many of `nearest` are of that kind."""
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
    kind = ALIKE if draw < alike else RIVAL if draw < alike + (1 - alike) * RIVAL_PARTNER else ANY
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
    if draw < SAME_RUN:
        while start > 0 and design[start - 1, place] == design[start, place]:
            start -= 1
        while end < periods and design[end, place] == design[start, place]:
            end += 1
    elif draw < ALL_PERIODS:
        start, end = 0, periods
    elif draw < FROM_THEN_ON:
        end = periods
    elif draw < UNTIL_THEN:
        start = 0
    return start, end


@lean_kernel
def _put(rules: DesignRules, design: Ints, place: int, plant: int, start: int, end: int) -> None:
    """An extension brings the sizes before it along."""
    for period in range(start, end):
        design[period, place] = plant if plant == NONE or rules.may_open[period, plant] else NONE
    while plant != NONE and start > 0 and needs_base(rules, plant, start):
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
def _swap_the_rest_of_sites(rules: DesignRules, near: PlaceNeighbours, design: Ints, place: int, other: int,
                            start: int, end: int, random: RandomState) -> None:  # fmt: skip
    """What served a plant that has moved, or stood in for it, may move too."""
    for technology in range(near.place_at.shape[1]):
        one, two = near.place_at[near.site[place], technology], near.place_at[near.site[other], technology]
        if one not in (NONE, place) and two not in (NONE, other) and uniform(random) < JOIN_SWAP:
            _swap(rules, design, one, two, start, end)


@lean_kernel
def _resize(rules: DesignRules, near: PlaceNeighbours, design: Ints, origin: int, start: int, end: int, changes: int,
            random: RandomState) -> None:  # fmt: skip
    """Change the size at `origin`, and at neighbours that each make up for the capacity added so far."""
    period, added, place = start + random_below(random, end - start), 0.0, origin
    for change in range(changes):
        noise = CLOSE_MATCH if change == changes - 1 else LOOSE_MATCH
        for _ in range(PARTNER_TRIES):
            if change:
                place = _neighbour(near, origin, ALIKE_PARTNER, random)
            plant, more = _other_size(rules, place, design[period, place], period, -added, noise, random)
            if more * added <= 0:
                break
        if change and uniform(random) < OWN_PERIODS:
            start, end = _span(design, place, random)
        _put(rules, design, place, plant, start, end)
        added += more


@lean_kernel
def propose(rules: DesignRules, near: PlaceNeighbours, design: Ints, district: Ints, random: RandomState) -> None:
    """Change the design, starting from a place of the district. The result may break rules."""
    place = district[random_below(random, len(district))]
    if design[random_below(random, len(design)), place] == NONE and uniform(random) < REDRAW_CLOSED:
        place = district[random_below(random, len(district))]
    start, end = _span(design, place, random)
    draw = uniform(random)
    if draw >= SWAP:
        changes = 1 if draw < RESIZE_ONE else 2 if draw < RESIZE_TWO else 3 if draw < RESIZE_THREE else 4
        _resize(rules, near, design, place, start, end, changes, random)
        return
    other = _neighbour(near, place, 1.0, random)
    if draw < SWAP_FOR_GOOD:
        start, end = start - start, len(design)  # for a plain 0, numba would compile the callees once more
    _swap(rules, design, place, other, start, end)
    if draw < SWAP_SITES:
        _swap_the_rest_of_sites(rules, near, design, place, other, start, end, random)
