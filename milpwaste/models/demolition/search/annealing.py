"""Simulated annealing over the open centres."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.cooling import allowed_rise
from milpwaste.algorithms.kernels import RandomState, copy_into, lean_kernel, random_below, small_kernel, uniform
from milpwaste.algorithms.min_cost_flow.network_simplex import SimplexState
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.demolition.arrays.circulation import FollowerArcs, solve_design

SWAP_SHARE = 0.7
"""Of the moves, those that swap two centres. The others open or close one."""
DOUBLE_SHARE = 0.15
"""Of the moves, those that are judged together with a second."""
RANDOM_ACCEPTANCE = 0.05
"""While the design has no plan, the chance that a move is accepted although it adds to the shortfall."""


class CentreNeighbourhood(NamedTuple):
    free: Ints
    """The centres that may open or close."""
    similar: Ints
    """For each free centre, all the free centres, the most similar first."""
    fixed_cost: Floats
    room: Floats
    room_needed: float
    max_centres: int


class AnnealedDesigns(NamedTuple):
    current: Flags
    candidate: Flags
    best: Flags
    best_cost: Floats
    """One number, which is infinite until a design has a plan."""
    random: RandomState


@lean_kernel
def anneal(
    simplex: SimplexState,
    arcs: FollowerArcs,
    moves: CentreNeighbourhood,
    designs: AnnealedDesigns,
    temperatures: Floats,
) -> None:
    """One move at each temperature, but the first, which only prices the current design.

    A temperature is a share of the cost per open centre, so that one schedule suits every size of instance.
    """
    shortfall, cost = np.iinfo(np.int64).max, np.inf
    for step, temperature in enumerate(temperatures):
        copy_into(designs.current, designs.candidate)
        if step:
            _move(moves, designs.candidate, designs.random)
            if uniform(designs.random) < DOUBLE_SHARE:
                _move(moves, designs.candidate, designs.random)
        count, room, fixed = _totals(moves, designs.candidate)
        threshold = cost * (1 + allowed_rise(designs.random, temperature) / max(count, 1))
        if not 1 <= count <= moves.max_centres or (not shortfall and room < moves.room_needed):
            continue
        new_shortfall, flow_cost = solve_design(simplex, arcs, designs.candidate)
        if shortfall:
            accepted = new_shortfall <= shortfall or uniform(designs.random) < RANDOM_ACCEPTANCE
        else:
            accepted = not new_shortfall and fixed + flow_cost <= threshold
        if accepted:
            shortfall, cost = new_shortfall, fixed + flow_cost
            copy_into(designs.candidate, designs.current)
            if not shortfall and cost < designs.best_cost[0] * (1 - 1e-10):
                designs.best_cost[0] = cost
                copy_into(designs.candidate, designs.best)


@small_kernel
def _move(moves: CentreNeighbourhood, design: Flags, random: RandomState) -> None:
    count = len(moves.free)
    if not count:
        return
    at = random_below(random, count)
    centre = moves.free[at]
    if uniform(random) < SWAP_SHARE:
        first = int(count ** uniform(random))  # mostly a similar centre, at times any
        for rank in range(first, first + count):
            other = moves.similar[at, rank % count]
            if design[other] != design[centre]:
                design[other] = design[centre]
                break
    design[centre] = not design[centre]


@small_kernel
def _totals(moves: CentreNeighbourhood, design: Flags) -> tuple[int, float, float]:
    """Of the open centres: their count, room and fixed cost."""
    count, room, fixed = 0, 0.0, 0.0
    for centre, is_open in enumerate(design):
        if is_open:
            count, room, fixed = count + 1, room + moves.room[centre], fixed + moves.fixed_cost[centre]
    return count, room, fixed
