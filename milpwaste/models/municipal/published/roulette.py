"""Which facilities are open: the first draw and the relocation, both by roulette on 1 / fixed cost."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, kernel, lean_kernel, random_below, uniform
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.network import families_of
from milpwaste.models.municipal.published.decoder import (
    PLACED,
    LotAllocation,
    allocate,
    open_sites,
    record_tier,
    top_up,
)
from milpwaste.models.municipal.published.lots import LotNetwork

NEARLY_FREE = 1e-3
"""On the wheel, a facility without a fixed cost counts as costing this share of the cheapest that has one."""


class RouletteWheel(NamedTuple):
    weight: Floats
    """0 for a facility whose status is given."""
    family: Ints
    """A facility is relocated within its tier and its technology."""
    must_open: Flags


def wheel_of(instance: Municipal) -> RouletteWheel:
    tiers = instance.tiers
    cost = np.concatenate([tier.fixed_cost for tier in tiers])
    free = np.concatenate([tier.may_open & ~tier.must_open & (tier.minimum <= tier.capacity) for tier in tiers])
    must_open = np.concatenate([tier.must_open for tier in tiers])
    floor = np.min(cost[cost > 0], initial=1e15) * NEARLY_FREE
    return RouletteWheel(free / np.maximum(cost, floor), families_of(instance), must_open)


def draw_design(
    network: LotNetwork, wheel: RouletteWheel, allocation: LotAllocation, random: RandomState
) -> Flags | None:
    """Tier by tier, draw facilities until all the waste has room. None at a dead end."""
    design = wheel.must_open.copy()
    for tier, (first, end) in enumerate(zip(network.first_facility, network.first_facility[1:])):
        while (lot := allocate(network, tier, sites := open_sites(network, design, tier), allocation)) != PLACED:
            able = ~design[first:end] & np.isfinite(network.distance[lot, : end - first])
            if (drawn := spin(wheel.weight[first:end] * able, random)) < 0:
                return None
            design[first + drawn] = True
        if not top_up(network, tier, sites, allocation):
            return None
        record_tier(network, tier, sites, allocation)
    return design


@kernel
def relocate(wheel: RouletteWheel, design: Flags, random: RandomState) -> bool:
    """Swap an open facility for a closed one of its family, in place. Whether there was one."""
    movable, weight = np.nonzero(design & ~wheel.must_open)[0], np.zeros(len(design))
    if len(movable) == 0:
        return False
    leaving = movable[random_below(random, len(movable))]
    for at in range(len(design)):
        if wheel.family[at] == wheel.family[leaving] and not design[at]:
            weight[at] = wheel.weight[at]
    entering = spin(weight, random)
    if entering < 0:
        return False
    design[leaving], design[entering] = False, True
    return True


@lean_kernel
def spin(weight: Floats, random: RandomState) -> int:
    """A position, with a chance in proportion to its weight; -1 if none has any."""
    drawn, total = -1, 0.0
    for at in range(len(weight)):
        total += weight[at]
        if weight[at] > 0 and uniform(random) * total <= weight[at]:
            drawn = at
    return drawn
