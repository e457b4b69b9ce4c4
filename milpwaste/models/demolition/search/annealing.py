"""Simulated annealing over the open centres."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, copy_into, lean_kernel, random_below, small_kernel, uniform
from milpwaste.algorithms.min_cost_flow.network_simplex import Circulation
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.demolition.arrays.circulation import Layout, respond

SWAP_SHARE, DOUBLE_SHARE = 0.7, 0.15
"""Of the moves, those that swap two centres and do not just flip one; and those that a second move follows."""
WANDER_SHARE = 0.05
"""While the design has no plan, this share of the moves is taken even if it falls shorter."""


class Choices(NamedTuple):
    free: Ints
    """The centres that may change."""
    alike: Ints
    """For each of those, all of them, the most similar first."""
    fixed_cost: Floats
    room: Floats
    needed: float
    most: int


class Walk(NamedTuple):
    design: Flags
    trial: Flags
    best: Flags
    best_cost: Floats
    """One number, which is infinite until a design has a plan."""
    random: RandomState


@lean_kernel
def anneal(net: Circulation, layout: Layout, choices: Choices, walk: Walk, heats: Floats) -> None:
    """A move at each heat, which is a share of the cost for each open centre. The first only prices the design."""
    short, cost = np.iinfo(np.int64).max, np.inf
    for step, heat in enumerate(heats):
        copy_into(walk.design, walk.trial)
        if step:
            _move(choices, walk)
            if uniform(walk.random) < DOUBLE_SHARE:
                _move(choices, walk)
        count, room, fixed = _totals(choices, walk.trial)
        allowed = cost * (1 - heat * np.log(1 - uniform(walk.random)) / max(count, 1))
        if not 1 <= count <= choices.most or (not short and room < choices.needed):
            continue
        trial_short, running = respond(net, layout, walk.trial)
        if short:
            taken = trial_short <= short or uniform(walk.random) < WANDER_SHARE
        else:
            taken = not trial_short and fixed + running <= allowed
        if taken:
            short, cost = trial_short, fixed + running
            copy_into(walk.trial, walk.design)
            if not short and cost < walk.best_cost[0] * (1 - 1e-10):
                walk.best_cost[0] = cost
                copy_into(walk.trial, walk.best)


@small_kernel
def _move(choices: Choices, walk: Walk) -> None:
    count, trial = len(choices.free), walk.trial
    if not count:
        return
    at = random_below(walk.random, count)
    centre = choices.free[at]
    if uniform(walk.random) < SWAP_SHARE:
        first = int(count ** uniform(walk.random))  # mostly a similar centre, at times any
        for rank in range(first, first + count):
            other = choices.alike[at, rank % count]
            if trial[other] != trial[centre]:
                trial[other] = trial[centre]
                break
    trial[centre] = not trial[centre]


@small_kernel
def _totals(choices: Choices, design: Flags) -> tuple[int, float, float]:
    count, room, fixed = 0, 0.0, 0.0
    for centre, is_open in enumerate(design):
        if is_open:
            count, room, fixed = count + 1, room + choices.room[centre], fixed + choices.fixed_cost[centre]
    return count, room, fixed
