"""Simulated annealing over designs. The threshold is drawn first, so that pricing can stop as soon as it is passed."""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, lean_kernel, uniform
from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.network.arrays.region import NONE
from milpwaste.models.network.search.basis import FlowBasis, PivotSpace, copy_basis
from milpwaste.models.network.search.designs import DesignRules, broken_rules, plant_costs
from milpwaste.models.network.search.flow_network import FlowNetwork
from milpwaste.models.network.search.moves import PlaceNeighbours, propose
from milpwaste.models.network.search.pricing import drop_closed_places, fits, flow_cost

CURRENT, LOWEST, RECORD, MISS_PENALTY = range(4)
"""Positions in `DesignWalk.values`."""
MEMORY = 2**18
"""The slots of a hash table. A design takes the place of an earlier one in its slot."""
MOVE_EFFORT = 100
"""Of drawing a move, beside the passes over the design."""


class DesignWalk(NamedTuple):
    values: Floats
    """The costs of the current design, of `lowest` and of `record`; and the penalty for missing a target by a plant."""
    trial: Ints
    lowest: Ints
    """The cheapest design of this round, penalties included."""
    record: Ints
    """The cheapest that keeps every limit, and has not been made into a plan yet."""
    priced: Ints
    bound: Floats
    """A hash table of designs, with a lower bound on the cost of each."""
    planned: Ints
    """A hash table of the designs that have been made into plans."""
    random: RandomState


def new_walk(design: Ints, random: RandomState) -> DesignWalk:
    tables = np.zeros(MEMORY, np.int64), np.zeros(MEMORY), np.zeros(MEMORY, np.int64)
    return DesignWalk(np.full(4, np.inf), design.copy(), design.copy(), design.copy(), *tables, random)


@lean_kernel
def fingerprint(design: Ints) -> int:
    """A hash that multiplies and shifts. Two designs with the same one would only cost the search a move."""
    code = 1
    for period in range(len(design)):
        for place in range(design.shape[1]):
            code = (code + design[period, place] + 2) * 0x2545F4914F6CDD1D
            code ^= code >> 29
    return code


@lean_kernel
def _copy(source: Ints, target: Ints) -> None:
    for period in range(len(source)):
        for place in range(source.shape[1]):
            target[period, place] = source[period, place]


@lean_kernel
def try_design(network: FlowNetwork, rules: DesignRules, basis: FlowBasis, kept: FlowBasis, space: PivotSpace,
               walk: DesignWalk, threshold: float) -> bool:  # fmt: skip
    """Move to the trial design if it costs less than the threshold. `kept` is a copy of the basis, before and after."""
    code = fingerprint(walk.trial)
    slot = code % MEMORY
    if walk.priced[slot] == code and walk.bound[slot] > threshold:
        return False
    cost, missed = plant_costs(rules, walk.trial)
    cost += missed * walk.values[MISS_PENALTY]
    cost += flow_cost(network, rules, basis, space, walk.trial, threshold - cost)
    space.effort[0] += 2 * len(basis.ints)
    if cost < math.inf:
        walk.priced[slot], walk.bound[slot] = code, cost
    if not cost < threshold:
        copy_basis(kept, basis)
        return False
    drop_closed_places(network, basis, space)
    copy_basis(basis, kept)
    walk.values[CURRENT] = cost
    if cost < walk.values[LOWEST]:
        walk.values[LOWEST] = cost
        _copy(walk.trial, walk.lowest)
    if cost < walk.values[RECORD] and missed == 0 and walk.planned[slot] != code and fits(basis):
        walk.values[RECORD] = cost
        _copy(walk.trial, walk.record)
    return True


@lean_kernel
def _is_worth_trying(rules: DesignRules, near: PlaceNeighbours, design: Ints, walk: DesignWalk) -> bool:
    """The trial is another design, and breaks no more rules."""
    is_new = False
    for place in range(design.shape[1]):
        is_changed, was_closed = False, True
        for period in range(len(design)):
            is_changed |= design[period, place] != walk.trial[period, place]
            was_closed &= design[period, place] == NONE
        if is_changed:
            if was_closed and uniform(walk.random) > near.appeal[place]:
                return False
            if broken_rules(rules, walk.trial, place) > broken_rules(rules, design, place):
                return False
            is_new = True
    return is_new


@lean_kernel
def anneal(network: FlowNetwork, rules: DesignRules, basis: FlowBasis, kept: FlowBasis, space: PivotSpace,
           walk: DesignWalk, near: PlaceNeighbours, district: Ints, temperature: float, moves: int,
           effort: int) -> int:  # fmt: skip
    """Try up to this many moves, within this effort. Returns how many it tried."""
    end = space.effort[0] + effort
    for move in range(moves):
        if space.effort[0] > end:
            return move
        _copy(basis.design, walk.trial)
        propose(rules, near, walk.trial, district, walk.random)
        space.effort[0] += MOVE_EFFORT + 3 * walk.trial.size
        if _is_worth_trying(rules, near, basis.design, walk):
            threshold = walk.values[CURRENT] - temperature * math.log(1 - uniform(walk.random))
            try_design(network, rules, basis, kept, space, walk, threshold)
    return moves
