"""Designs to start from."""

import math

import numpy as np

from milpwaste.heuristics.municipal.flows import Flows
from milpwaste.problems.arrays import Flags, flagged
from milpwaste.problems.municipal import Municipal
from milpwaste.problems.municipal.tonnage import tier_spans, waste_type_spans
from milpwaste.runtime.run import Run

STEPS_A_FACILITY = 4


def cheapest_cover(instance: Municipal, flows: Flows) -> Flags:
    """Room for the most that each tier and waste type can need, cheapest room first. It ignores the map."""
    design, spare = flows.must_open.copy(), flows.room.copy()
    price = np.divide(flows.fixed_cost, flows.room, out=np.full(len(spare), np.inf), where=flows.free)

    def cover(need: float, able: Flags) -> None:
        for at in sorted(flagged(able & (design | flows.free)), key=lambda at: (not design[at], price[at])):
            if need <= 0:
                return
            taken = min(need, spare[at])
            design[at], spare[at], need = True, spare[at] - taken, need - taken

    for tier, (facilities, span) in enumerate(zip(instance.tiers, tier_spans(instance))):
        members = flows.tier == tier
        if facilities is not instance.options:
            cover(span.most, members)
            continue
        # The waste types with the least choice go first.
        for fits, kind in sorted(zip(instance.compatible, waste_type_spans(instance)), key=lambda pair: pair[0].sum()):
            able = members.copy()
            able[members] = fits
            cover(kind.most, able)
    return design


def dive(run: Run[Municipal], flows: Flows) -> Flags | None:
    """Let facilities open in part, and settle the fullest in turn; back up where that leaves no flows."""
    pending = [(flows.must_open, flows.must_open | flows.free)]
    for _ in range(STEPS_A_FACILITY * len(flows.room)):
        if not pending or run.should_stop:
            break
        low, high = pending.pop()
        if flows.price(low, high, run.seconds_left) in (None, math.inf):
            continue
        loads = flows.loads
        unsettled = np.flatnonzero(high & ~low & (loads > 0))
        if not len(unsettled):
            return low
        fullest = np.arange(len(loads)) == unsettled[np.argmax(loads[unsettled] / flows.room[unsettled])]
        pending += [(low, high & ~fullest), (low | fullest, high)]
    return None
