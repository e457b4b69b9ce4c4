"""Annealing over designs: a move opens, closes or swaps a few facilities of one tier."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from milpwaste.algorithms.cooling import allowed_rise
from milpwaste.algorithms.kernels import RandomState, lean_kernel, random_below, small_kernel, uniform
from milpwaste.core.arrays import Ints
from milpwaste.models.municipal.arrays.stocks import Candidates, Stocks
from milpwaste.models.municipal.search.estimate import TIERS, TierEstimate, TierWorkspace, copy, estimate, look_ahead
from milpwaste.models.municipal.search.screening import least_rise

MOST_TRIES = 20
"""At drawing a similar facility that is open, or closed, as the move needs."""


class SimilarFacilities(NamedTuple):
    free: Ints
    nearest: Ints
    """By facility: the free ones of its tier, those whose hauls are most like its own first."""
    size: Ints
    """By facility: how many of those there are."""


class TrackedDesigns(NamedTuple):
    current: TierEstimate
    trial: TierEstimate
    best: TierEstimate
    """The cheapest of the last stage."""
    best_feasible: TierEstimate
    """The cheapest of the last stage that has no penalty."""


def similar_facilities(candidates: Candidates, stocks: Stocks) -> SimilarFacilities:
    size = len(candidates.tier)
    nearest, count = np.zeros((size, np.bincount(candidates.tier).max()), np.int64), np.zeros(size, np.int64)
    for tier in range(TIERS):
        members = np.flatnonzero(candidates.free & (candidates.tier == tier))
        if len(members):
            haul = stocks.haul[stocks.tier == tier][:, members]
            haul = np.minimum(haul, haul[np.isfinite(haul)].max(initial=0))[:: 1 + len(haul) // 300].T
            nearest[members, : len(members)] = members[np.argsort(cdist(haul, haul), axis=1, kind="stable")]
            count[members] = len(members)
    return SimilarFacilities(np.flatnonzero(candidates.free), nearest, count)


@lean_kernel
def anneal_stage(
    candidates: Candidates,
    stocks: Stocks,
    work: TierWorkspace,
    similar: SimilarFacilities,
    designs: TrackedDesigns,
    random: RandomState,
    temperature: float,
    moves: int,
) -> None:
    """Moves at one temperature. It is relative: each tier multiplies it by its cost per open facility."""
    look_ahead(candidates, stocks, work, designs.current, designs.current.design, 0)
    cost = estimate(candidates, stocks, work, designs.current, 0)
    copy(designs.current, designs.best)
    best, best_feasible = cost, np.inf
    for _ in range(moves):
        copy(designs.current, designs.trial)
        tier = candidates.tier[_move(similar, designs.trial, random)]
        if _lacks_room(candidates, work, designs, tier):
            continue
        allowed = allowed_rise(random, temperature * _cost_per_facility(work, designs.current, tier))
        look_ahead(candidates, stocks, work, designs.current, designs.trial.design, tier)
        if least_rise(candidates, stocks, work, designs.current, designs.trial.design, tier) > allowed:
            continue
        tried = estimate(candidates, stocks, work, designs.trial, tier)
        if tried < best_feasible and _is_feasible(designs.trial):
            best_feasible = tried
            copy(designs.trial, designs.best_feasible)
        if tried - cost < allowed:
            cost = tried
            copy(designs.trial, designs.current)
            if cost < best:
                best = cost
                copy(designs.trial, designs.best)


@small_kernel
def _move(similar: SimilarFacilities, solution: TierEstimate, random: RandomState) -> int:
    """Open or close up to four facilities, each similar to the one before. Returns a facility of the tier."""
    facility, draw = similar.free[random_below(random, len(similar.free))], uniform(random)
    opens = not solution.design[facility]
    solution.design[facility] = opens
    if draw > 0.1:
        facility = _flip_near(similar, solution, random, facility, not opens)
    if draw > 0.6:
        opens = uniform(random) < 0.5
        facility = _flip_near(similar, solution, random, facility, opens)
    if draw > 0.8:
        facility = _flip_near(similar, solution, random, facility, not opens)
    return int(facility)


@small_kernel
def _flip_near(
    similar: SimilarFacilities, solution: TierEstimate, random: RandomState, facility: int, opens: bool
) -> int:
    for _ in range(MOST_TRIES):
        other = similar.nearest[facility, int(uniform(random) ** 2.5 * similar.size[facility])]
        if other != facility and solution.design[other] != opens:
            solution.design[other], solution.price[other] = opens, solution.price[facility]
            return int(other)
    return int(facility)


@small_kernel
def _lacks_room(candidates: Candidates, work: TierWorkspace, designs: TrackedDesigns, tier: int) -> bool:
    """Whether the move takes away room, and leaves the tier short by much."""
    room, before, load, count = 0.0, 0.0, 0.0, 1
    for facility in range(work.first_facility[tier], work.first_facility[tier + 1]):
        room += designs.trial.design[facility] * candidates.room[facility]
        if designs.current.design[facility]:
            before, count = before + candidates.room[facility], count + 1
            for amount in designs.current.received[facility]:
                load += amount
    return room < before and room < load * (1 - 0.3 / count)


@small_kernel
def _is_feasible(solution: TierEstimate) -> bool:
    total = 0.0
    for penalty in solution.penalty:
        total += penalty
    return total == 0


@small_kernel
def _cost_per_facility(work: TierWorkspace, solution: TierEstimate, tier: int) -> float:
    """The part of it that the design can change."""
    count, cost = 0, solution.cost[tier]
    for facility in range(work.first_facility[tier], work.first_facility[tier + 1]):
        if solution.design[facility]:
            count += 1
            for amount in solution.received[facility]:
                cost -= amount * work.base_rate[tier]
    return float(abs(cost) / max(count, 1))
