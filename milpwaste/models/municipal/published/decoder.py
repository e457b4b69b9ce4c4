"""From the open facilities to the flows: each lot to the nearest with room, then a repair of the minimums."""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.municipal.published.lots import SOURCE, LotNetwork

PLACED = -1


class LotAllocation(NamedTuple):
    flow: Floats
    """Shaped like `LotNetwork.distance`."""
    load: Floats
    intake: Floats
    """The load by kind."""


def blank_allocation(network: LotNetwork) -> LotAllocation:
    count = len(network.capacity)
    return LotAllocation(np.zeros_like(network.distance), np.zeros(count), np.zeros((count, network.share.shape[1])))


@kernel
def decode(network: LotNetwork, design: Flags, allocation: LotAllocation) -> float:
    """The design's cost; infinity if these rules find it no flows."""
    cost = 0.0
    for tier in range(len(network.first_lot) - 1):
        sites = open_sites(network, design, tier)
        if allocate(network, tier, sites, allocation) != PLACED or not top_up(network, tier, sites, allocation):
            return math.inf
        cost += record_tier(network, tier, sites, allocation)
    return cost


@kernel
def open_sites(network: LotNetwork, design: Flags, tier: int) -> Ints:
    """As positions in the tier."""
    return np.nonzero(design[network.first_facility[tier] : network.first_facility[tier + 1]])[0]


@lean_kernel
def allocate(network: LotNetwork, tier: int, sites: Ints, allocation: LotAllocation) -> int:
    """The first lot that finds no room, or PLACED. The tiers upstream must be recorded."""
    first, flow, load = network.first_facility[tier], allocation.flow, allocation.load
    load[first : network.first_facility[tier + 1]] = 0.0
    for lot in range(network.first_lot[tier], network.first_lot[tier + 1]):
        flow[lot, :] = 0.0
        left = supply = _supply(network, lot, allocation.intake)
        while left > SUM_ROUNDING * supply:
            nearest, least = -1, math.inf
            for site in sites:
                has_room = load[first + site] < network.capacity[first + site] * (1 - SUM_ROUNDING)
                if has_room and network.distance[lot, site] < least:
                    nearest, least = site, network.distance[lot, site]
            if nearest < 0:
                return lot
            amount = min(left, network.capacity[first + nearest] - load[first + nearest])
            flow[lot, nearest] += amount
            load[first + nearest] += amount
            left -= amount
    return PLACED


@lean_kernel
def _supply(network: LotNetwork, lot: int, intake: Floats) -> float:
    if network.parent[lot] == SOURCE:
        return float(network.share[lot, 0])
    supply = 0.0
    for kind in range(intake.shape[1]):
        supply += network.share[lot, kind] * intake[network.parent[lot], kind]
    return supply


@lean_kernel
def top_up(network: LotNetwork, tier: int, sites: Ints, allocation: LotAllocation) -> bool:
    """Divert the longest hauls to the facilities that are under their minimums. Whether that sufficed."""
    first, flow, load, minimum = network.first_facility[tier], allocation.flow, allocation.load, network.minimum
    for site in sites:
        short = first + site
        if minimum[short] > network.capacity[short]:
            return False
        while load[short] < minimum[short] * (1 - SUM_ROUNDING):
            lot, donor = _longest_spare_haul(network, tier, sites, allocation, site)
            if lot < 0:
                return False
            amount = min(flow[lot, donor], minimum[short] - load[short], load[first + donor] - minimum[first + donor])
            flow[lot, donor] -= amount
            load[first + donor] -= amount
            flow[lot, site] += amount
            load[short] += amount
    return True


@lean_kernel
def _longest_spare_haul(
    network: LotNetwork, tier: int, sites: Ints, allocation: LotAllocation, short: int
) -> tuple[int, int]:
    """The lot and facility of the longest haul that could go to `short`, from a facility over its minimum."""
    first, found, longest = network.first_facility[tier], (-1, -1), -1.0
    for site in sites:
        if allocation.load[first + site] <= network.minimum[first + site] * (1 + SUM_ROUNDING):
            continue
        for lot in range(network.first_lot[tier], network.first_lot[tier + 1]):
            divertible = allocation.flow[lot, site] > 0 and network.distance[lot, short] < math.inf
            if divertible and network.distance[lot, site] > longest:
                found, longest = (lot, site), network.distance[lot, site]
    return found


@lean_kernel
def record_tier(network: LotNetwork, tier: int, sites: Ints, allocation: LotAllocation) -> float:
    """Record the tier's intake for those downstream, and give its cost."""
    first, cost = network.first_facility[tier], 0.0
    allocation.intake[first : network.first_facility[tier + 1], :] = 0.0
    for site in sites:
        cost += network.fixed_cost[first + site] + network.unit_cost[first + site] * allocation.load[first + site]
        for lot in range(network.first_lot[tier], network.first_lot[tier + 1]):
            amount = allocation.flow[lot, site]
            if amount > 0:
                allocation.intake[first + site, network.kind[lot]] += amount
                cost += amount * network.rate[lot] * network.distance[lot, site]
    return cost
