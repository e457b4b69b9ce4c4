"""From the open facilities to the flows: each lot to the nearest with room, then a repair of the minimums."""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.municipal.published.layout import SOURCE, Layout

PLACED = -1


class Allocation(NamedTuple):
    flow: Floats
    """Shaped like `Layout.distance`."""
    load: Floats
    intake: Floats
    """The load by kind."""


def blank_allocation(layout: Layout) -> Allocation:
    count = len(layout.capacity)
    return Allocation(np.zeros_like(layout.distance), np.zeros(count), np.zeros((count, layout.share.shape[1])))


@kernel
def decode(layout: Layout, design: Flags, allocation: Allocation) -> float:
    """The design's cost; infinity if these rules find it no flows."""
    cost = 0.0
    for tier in range(len(layout.first_lot) - 1):
        sites = open_sites(layout, design, tier)
        if allocate(layout, tier, sites, allocation) != PLACED or not top_up(layout, tier, sites, allocation):
            return math.inf
        cost += settle(layout, tier, sites, allocation)
    return cost


@kernel
def open_sites(layout: Layout, design: Flags, tier: int) -> Ints:
    """As positions in the tier."""
    return np.nonzero(design[layout.first_facility[tier] : layout.first_facility[tier + 1]])[0]


@lean_kernel
def allocate(layout: Layout, tier: int, sites: Ints, allocation: Allocation) -> int:
    """The first lot that finds no room, or PLACED. The tiers upstream must be settled."""
    first, flow, load = layout.first_facility[tier], allocation.flow, allocation.load
    load[first : layout.first_facility[tier + 1]] = 0.0
    for lot in range(layout.first_lot[tier], layout.first_lot[tier + 1]):
        flow[lot, :] = 0.0
        left = supply = _supply(layout, lot, allocation.intake)
        while left > SUM_ROUNDING * supply:
            nearest, least = -1, math.inf
            for site in sites:
                has_room = load[first + site] < layout.capacity[first + site] * (1 - SUM_ROUNDING)
                if has_room and layout.distance[lot, site] < least:
                    nearest, least = site, layout.distance[lot, site]
            if nearest < 0:
                return lot
            amount = min(left, layout.capacity[first + nearest] - load[first + nearest])
            flow[lot, nearest] += amount
            load[first + nearest] += amount
            left -= amount
    return PLACED


@lean_kernel
def _supply(layout: Layout, lot: int, intake: Floats) -> float:
    if layout.parent[lot] == SOURCE:
        return float(layout.share[lot, 0])
    supply = 0.0
    for kind in range(intake.shape[1]):
        supply += layout.share[lot, kind] * intake[layout.parent[lot], kind]
    return supply


@lean_kernel
def top_up(layout: Layout, tier: int, sites: Ints, allocation: Allocation) -> bool:
    """Divert the longest hauls to the facilities that are under their minimums. Whether that sufficed."""
    first, flow, load, minimum = layout.first_facility[tier], allocation.flow, allocation.load, layout.minimum
    for site in sites:
        needy = first + site
        if minimum[needy] > layout.capacity[needy]:
            return False
        while load[needy] < minimum[needy] * (1 - SUM_ROUNDING):
            lot, donor = _longest_spare_haul(layout, tier, sites, allocation, site)
            if lot < 0:
                return False
            amount = min(flow[lot, donor], minimum[needy] - load[needy], load[first + donor] - minimum[first + donor])
            flow[lot, donor] -= amount
            load[first + donor] -= amount
            flow[lot, site] += amount
            load[needy] += amount
    return True


@lean_kernel
def _longest_spare_haul(layout: Layout, tier: int, sites: Ints, allocation: Allocation, needy: int) -> tuple[int, int]:
    """Its lot, which can reach `needy`, and its facility, which is over its minimum."""
    first, found, longest = layout.first_facility[tier], (-1, -1), -1.0
    for site in sites:
        if allocation.load[first + site] <= layout.minimum[first + site] * (1 + SUM_ROUNDING):
            continue
        for lot in range(layout.first_lot[tier], layout.first_lot[tier + 1]):
            divertible = allocation.flow[lot, site] > 0 and layout.distance[lot, needy] < math.inf
            if divertible and layout.distance[lot, site] > longest:
                found, longest = (lot, site), layout.distance[lot, site]
    return found


@lean_kernel
def settle(layout: Layout, tier: int, sites: Ints, allocation: Allocation) -> float:
    """Record the tier's intake for those downstream, and give its cost."""
    first, cost = layout.first_facility[tier], 0.0
    allocation.intake[first : layout.first_facility[tier + 1], :] = 0.0
    for site in sites:
        cost += layout.fixed_cost[first + site] + layout.unit_cost[first + site] * allocation.load[first + site]
        for lot in range(layout.first_lot[tier], layout.first_lot[tier + 1]):
            amount = allocation.flow[lot, site]
            if amount > 0:
                allocation.intake[first + site, layout.kind[lot]] += amount
                cost += amount * layout.rate[lot] * layout.distance[lot, site]
    return cost
