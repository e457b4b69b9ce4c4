"""Annealing over designs: a move opens, closes or swaps a few facilities of one tier."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from milpwaste.algorithms.kernels import RandomState, lean_kernel, random_below, small_kernel, uniform
from milpwaste.core.arrays import Ints
from milpwaste.models.municipal.arrays.stocks import Candidates, Stocks
from milpwaste.models.municipal.search.estimate import TIERS, Desk, Sketch, copy, estimate, look_ahead
from milpwaste.models.municipal.search.screening import least_rise

MOST_TRIES = 20


class Neighbours(NamedTuple):
    free: Ints
    alike: Ints
    """By facility: the free ones of its tier, those whose hauls are most like its own first."""
    how_many: Ints


class Walk(NamedTuple):
    current: Sketch
    trial: Sketch
    best: Sketch
    """The cheapest of the last leg."""
    sound: Sketch
    """The cheapest of the last leg that has no fines."""


def neighbours_of(candidates: Candidates, stocks: Stocks) -> Neighbours:
    size = len(candidates.tier)
    alike, count = np.zeros((size, np.bincount(candidates.tier).max()), np.int64), np.zeros(size, np.int64)
    for tier in range(TIERS):
        members = np.flatnonzero(candidates.free & (candidates.tier == tier))
        if len(members):
            haul = stocks.haul[stocks.tier == tier][:, members]
            haul = np.minimum(haul, haul[np.isfinite(haul)].max(initial=0))[:: 1 + len(haul) // 300].T
            alike[members, : len(members)] = members[np.argsort(cdist(haul, haul), axis=1, kind="stable")]
            count[members] = len(members)
    return Neighbours(np.flatnonzero(candidates.free), alike, count)


@lean_kernel
def wander(
    candidates: Candidates,
    stocks: Stocks,
    desk: Desk,
    neighbours: Neighbours,
    walk: Walk,
    random: RandomState,
    heat: float,
    moves: int,
) -> None:
    """One leg. A tier's temperature is `heat` times its cost for each open facility."""
    look_ahead(candidates, stocks, desk, walk.current, walk.current.design, 0)
    cost = estimate(candidates, stocks, desk, walk.current, 0)
    copy(walk.current, walk.best)
    best, sound = cost, np.inf
    for _ in range(moves):
        copy(walk.current, walk.trial)
        tier = candidates.tier[_move(neighbours, walk.trial, random)]
        if _lacks_room(candidates, desk, walk, tier):
            continue
        allowed = -heat * _cost_a_facility(candidates, desk, walk.current, tier) * np.log(1 - uniform(random))
        look_ahead(candidates, stocks, desk, walk.current, walk.trial.design, tier)
        if least_rise(candidates, stocks, desk, walk.current, walk.trial.design, tier) > allowed:
            continue
        tried = estimate(candidates, stocks, desk, walk.trial, tier)
        if tried < sound and _is_sound(walk.trial):
            sound = tried
            copy(walk.trial, walk.sound)
        if tried - cost < allowed:
            cost = tried
            copy(walk.trial, walk.current)
            if cost < best:
                best = cost
                copy(walk.trial, walk.best)


@small_kernel
def _move(neighbours: Neighbours, sketch: Sketch, random: RandomState) -> int:
    """A chain of changes, each near the one before. Returns a facility of the tier."""
    facility, luck = neighbours.free[random_below(random, len(neighbours.free))], uniform(random)
    opens = not sketch.design[facility]
    sketch.design[facility] = opens
    if luck > 0.1:
        facility = _flip_near(neighbours, sketch, random, facility, not opens)
    if luck > 0.6:
        opens = uniform(random) < 0.5
        facility = _flip_near(neighbours, sketch, random, facility, opens)
    if luck > 0.8:
        facility = _flip_near(neighbours, sketch, random, facility, not opens)
    return int(facility)


@small_kernel
def _flip_near(neighbours: Neighbours, sketch: Sketch, random: RandomState, facility: int, opens: bool) -> int:
    for _ in range(MOST_TRIES):
        other = neighbours.alike[facility, int(uniform(random) ** 2.5 * neighbours.how_many[facility])]
        if other != facility and sketch.design[other] != opens:
            sketch.design[other], sketch.price[other] = opens, sketch.price[facility]
            return int(other)
    return int(facility)


@small_kernel
def _lacks_room(candidates: Candidates, desk: Desk, walk: Walk, tier: int) -> bool:
    """Whether the move takes away room, and leaves the tier short by much."""
    room, before, load, count = 0.0, 0.0, 0.0, 1
    for facility in range(desk.first_facility[tier], desk.first_facility[tier + 1]):
        room += walk.trial.design[facility] * candidates.room[facility]
        if walk.current.design[facility]:
            before, count = before + candidates.room[facility], count + 1
            for amount in walk.current.received[facility]:
                load += amount
    return room < before and room < load * (1 - 0.3 / count)


@small_kernel
def _is_sound(sketch: Sketch) -> bool:
    fines = 0.0
    for fine in sketch.fines:
        fines += fine
    return fines == 0


@small_kernel
def _cost_a_facility(candidates: Candidates, desk: Desk, sketch: Sketch, tier: int) -> float:
    """Revenues can cancel a tier's cost, or outweigh it."""
    count, fixed_cost = 0, 0.0
    for facility in range(desk.first_facility[tier], desk.first_facility[tier + 1]):
        count += sketch.design[facility]
        fixed_cost += sketch.design[facility] * candidates.fixed_cost[facility]
    return float(max(abs(sketch.cost[tier]), fixed_cost) / max(count, 1))
