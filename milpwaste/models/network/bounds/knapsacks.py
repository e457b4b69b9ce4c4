"""The best use of each plant at given prices: a continuous knapsack over the hauls into its place.

The hauls of a place are kept in order of reduced cost, and only the first of them, the core, are looked at.
Straight after `renew_core` that is exact. At other prices it is an estimate, and gives no bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milpwaste.algorithms.kernels import small_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import capacity_for_bound, minimum_for_bound
from milpwaste.models.network.arrays.region import Region

SPARE_SHARE, SPARE_HAULS = 0.2, 4
"""The core holds this many more hauls than any size of the place takes, as the prices will move."""
KEPT_SHARE = 0.85
"""Of the core, at a renewal. A haul that was wanted lately may soon be wanted again."""


class Knapsacks(NamedTuple):
    first_plant: Ints
    first_haul: Ints
    """Both by place, and then the number of all."""
    supply: NDArray[np.uint32]
    intake: NDArray[np.uint32]
    cost: Floats
    emissions: Floats
    """All four by haul."""
    weight: Floats
    """By case."""
    most: Floats
    """By case and supply."""
    room: Floats
    """By case and plant. It is finite."""
    minimum: Floats
    order: NDArray[np.uint32]
    """By case: the hauls of each place, its core first."""
    core_end: Ints
    usable_end: Ints
    """By case and place: positions in `order`. The hauls after the second can carry nothing in that case."""
    taken: Ints
    part: Floats
    """By case and plant: it takes all that the hauls before `taken` offer, and this amount over the next."""
    headroom: Floats
    """By case and supply: about how far its price may rise from the last renewal before the core lacks a haul."""
    reduced_cost: Floats
    """Scratch space, by position in `order`."""


class Prices(NamedTuple):
    """What a unit costs in the relaxation. Each is by case first."""

    supply: Floats
    """What it earns to take a unit away."""
    intake: Floats
    load: Floats
    """By plant."""
    emission: Floats


def knapsacks_of(region: Region) -> Knapsacks:
    hauls, intakes, plants, cases = region.hauls, region.intakes, region.plants, region.cases
    first_haul, place = hauls.first[intakes.first], intakes.place[hauls.intake]
    order = np.empty((len(cases.period), len(place)), np.uint32)
    usable_end = np.empty((len(order), len(region.places)), np.int64)
    reach = np.empty(usable_end.shape)
    for case, (given, accepted) in enumerate(zip(region.supplies.most, intakes.most)):
        is_usable = (given[hauls.supply] > 0) & (accepted[hauls.intake] > 0)
        order[case] = np.argsort(2 * place + ~is_usable, kind="stable")
        usable_end[case] = first_haul[:-1] + np.bincount(place[is_usable], minlength=len(region.places))
        reach[case] = np.bincount(intakes.place, accepted, len(region.places))
    room = np.ascontiguousarray(capacity_for_bound(np.minimum(plants.room[cases.period], reach[:, plants.place])))
    return Knapsacks(
        plants.first,
        first_haul,
        hauls.supply.astype(np.uint32),
        hauls.intake.astype(np.uint32),
        hauls.cost,
        hauls.emissions,
        cases.weight,
        capacity_for_bound(region.supplies.most),
        room,
        minimum_for_bound(plants.minimum),
        order,
        core_end=usable_end.copy(),
        usable_end=usable_end,
        taken=np.zeros(room.shape, np.int64),
        part=np.zeros(room.shape),
        headroom=np.zeros(region.supplies.most.shape),
        reduced_cost=np.zeros(len(place)),
    )


@small_kernel
def price_core(sacks: Knapsacks, prices: Prices, case: int, place: int) -> None:
    first, end = sacks.first_haul[place], sacks.core_end[case, place]
    _price(sacks, prices, case, first, end)
    _insertion_sort(sacks, case, first, end, 1)


@small_kernel
def renew_core(sacks: Knapsacks, prices: Prices, case: int, place: int) -> None:
    """Afterwards the core is in order, and holds every haul that any size of the place would take."""
    first, end, last = sacks.first_haul[place], sacks.core_end[case, place], sacks.usable_end[case, place]
    order, reduced_cost = sacks.order, sacks.reduced_cost
    _price(sacks, prices, case, first, last)
    _shell_sort(sacks, case, first, end)
    wanted = _wanted_end(sacks, prices, case, place, end)
    if end < last:
        # If the core is used up, any other haul may be wanted. Otherwise only those that beat one of its own.
        limit = reduced_cost[min(wanted, end - 1)] if _most_taken(sacks, prices, case, place, end) < end else np.inf
        for at in range(end, last):
            if reduced_cost[at] < limit:
                order[case, at], order[case, end] = order[case, end], order[case, at]
                reduced_cost[at], reduced_cost[end] = reduced_cost[end], reduced_cost[at]
                end += 1
        _shell_sort(sacks, case, first, end)
        wanted = _wanted_end(sacks, prices, case, place, end)
    wanted = sacks.core_end[case, place] = min(max(wanted, first + int(KEPT_SHARE * (end - first))), last)
    _shell_sort(sacks, case, first, wanted)
    if wanted < last:
        marginal = reduced_cost[_most_taken(sacks, prices, case, place, wanted)]
        for at in range(np.uint64(wanted), np.uint64(last)):
            supply = sacks.supply[order[case, at]]
            sacks.headroom[case, supply] = min(sacks.headroom[case, supply], reduced_cost[at] - marginal)


@small_kernel
def fill(sacks: Knapsacks, prices: Prices, case: int, plant: int, first: int, end: int) -> float:
    """The least cost of a plant's year, from the priced hauls between two positions; infinity if they are too few."""
    room, minimum, unit_cost = sacks.room[case, plant], sacks.minimum[plant], prices.load[case, plant]
    load, value, at, part = 0.0, 0.0, first, 0.0
    while at < end:
        cost = sacks.reduced_cost[np.uint64(at)] + unit_cost
        offered = sacks.most[case, sacks.supply[sacks.order[case, np.uint64(at)]]]
        wanted = (room if cost < 0 else minimum) - load
        if offered >= wanted:
            part = max(wanted, 0.0)
            value += cost * part
            break
        load += offered
        value += cost * offered
        at += 1
    sacks.taken[case, plant], sacks.part[case, plant] = at, part
    return np.inf if minimum > room or (at == end and load < minimum) else value


@small_kernel
def _most_taken(sacks: Knapsacks, prices: Prices, case: int, place: int, end: int) -> int:
    first = most = sacks.first_haul[place]
    for plant in range(sacks.first_plant[place], sacks.first_plant[place + 1]):
        fill(sacks, prices, case, plant, first, end)
        most = max(most, sacks.taken[case, plant])
    return int(most)


@small_kernel
def _wanted_end(sacks: Knapsacks, prices: Prices, case: int, place: int, end: int) -> int:
    most = _most_taken(sacks, prices, case, place, end)
    return most + SPARE_HAULS + int(SPARE_SHARE * (most - sacks.first_haul[place]))


@small_kernel
def _price(sacks: Knapsacks, prices: Prices, case: int, first: int, end: int) -> None:
    weight, emission_price = sacks.weight[case], prices.emission[case]
    for at in range(np.uint64(first), np.uint64(end)):
        haul = sacks.order[case, at]
        moving = weight * sacks.cost[haul] + emission_price * sacks.emissions[haul]
        sacks.reduced_cost[at] = (
            moving + prices.intake[case, sacks.intake[haul]] - prices.supply[case, sacks.supply[haul]]
        )


@small_kernel
def _shell_sort(sacks: Knapsacks, case: int, first: int, end: int) -> None:
    """Quick on what is nearly in order, and not slow on the rest."""
    stride = (end - first) // 4
    while stride > 1:
        _insertion_sort(sacks, case, first, end, stride)
        stride //= 3
    _insertion_sort(sacks, case, first, end, 1)


@small_kernel
def _insertion_sort(sacks: Knapsacks, case: int, first: int, end: int, stride: int) -> None:
    order, reduced_cost = sacks.order, sacks.reduced_cost
    for start in range(first + stride, end):
        cost = reduced_cost[np.uint64(start)]
        if cost < reduced_cost[np.uint64(start - stride)]:
            haul, at = order[case, np.uint64(start)], start
            while at - stride >= first and reduced_cost[np.uint64(at - stride)] > cost:
                reduced_cost[np.uint64(at)] = reduced_cost[np.uint64(at - stride)]
                order[case, np.uint64(at)] = order[case, np.uint64(at - stride)]
                at -= stride
            reduced_cost[np.uint64(at)], order[case, np.uint64(at)] = cost, haul
