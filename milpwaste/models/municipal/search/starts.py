"""Designs to start from."""

import math

import numpy as np

from milpwaste.algorithms.knapsack import new_sack, pack_unsorted, put
from milpwaste.core.arrays import Flags, Ints, flagged
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import NOISE, ArcProgram
from milpwaste.models.municipal.arrays.stocks import Candidates
from milpwaste.models.municipal.tonnage import tier_ranges, waste_type_ranges
from milpwaste.solvers.linear import LinearProgram

STEPS_PER_FACILITY = 4
KNAPSACK_STEPS = 100_000


def cheapest_cover(instance: Municipal, candidates: Candidates) -> Flags:
    """Open the cheapest capacity until each tier and waste type has the most that it can need. Ignores distances."""
    design, spare = candidates.must_open.copy(), candidates.room.copy()

    def cover(need: float, able: Flags) -> None:
        closed = np.flatnonzero(able & candidates.free & ~design)
        design[_cheapest_enough(candidates, closed, need - spare[able & design].sum())] = True
        for at in flagged(able & design):
            taken = min(need, spare[at])
            spare[at], need = spare[at] - taken, need - taken

    for tier, (facilities, tonnage) in enumerate(zip(instance.tiers, tier_ranges(instance))):
        members = candidates.tier == tier
        if facilities is not instance.options:
            cover(tonnage.most, members)
            continue
        # The waste types with the least choice go first.
        for fits, kind in sorted(zip(instance.compatible, waste_type_ranges(instance)), key=lambda pair: pair[0].sum()):
            able = members.copy()
            able[members] = fits
            cover(kind.most, able)
    return design


def _cheapest_enough(candidates: Candidates, among: Ints, need: float) -> Ints:
    """A knapsack problem: those that stay closed save the most fixed cost, and have no more room than is to spare."""
    room, sack = candidates.room[among], new_sack(len(among))
    if need <= 0:
        return among[:0]
    for at, facility in enumerate(among):
        put(sack, at, facility, max(candidates.fixed_cost[facility], NOISE), room[at])
    pack_unsorted(sack, len(among), max(room.sum() - need, 0.0), KNAPSACK_STEPS)
    return sack.item[sack.share < 1]


def dive(run: Run[Municipal], arcs: ArcProgram) -> Flags | None:
    """Diving: in the linear relaxation, open the fullest facility in turn, and backtrack where that is infeasible."""
    program, candidates = LinearProgram(arcs.program), arcs.candidates
    pending = [(candidates.must_open, candidates.must_open | candidates.free)]
    for _ in range(STEPS_PER_FACILITY * len(arcs.open)):
        if not pending or run.should_stop:
            break
        low, high = pending.pop()
        program.limit_columns(arcs.open, low.astype(np.float64), high.astype(np.float64))
        if program.solve(run.seconds_left) in (None, math.inf):
            continue
        fullness = program.values[arcs.intake].sum(axis=1) * (high & ~low)
        if fullness.max() <= NOISE:
            return low
        fullest = arcs.open == np.argmax(fullness)
        pending += [(low, high & ~fullest), (low | fullest, high)]
    return None
