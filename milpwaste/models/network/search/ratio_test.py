"""How far the duals move in a pivot. Whole sources switch their hauls on the way, for as long as that gains."""

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.models.network.arrays.region import NONE
from milpwaste.models.network.search.basis import CLOSED, FlowBasis, PivotSpace, divert, haul_price, price_of
from milpwaste.models.network.search.flow_network import FlowNetwork

LEAST_PIVOT = 1e-8
"""Dividing by less would blow up the rounding errors."""
LEAST_CHANGE = 1e-12
"""A smaller change of a dual or a price is a rounding error. Taken as 0, it spares the work on its hauls."""


@lean_kernel
def follow_duals(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, first: int) -> None:
    """Work out `price_change` from the `dual_change` of the binding rows, which is 0 before position `first`."""
    for case in range(len(network.weight)):
        space.is_changing[case] = False
    for at in range(first, basis.size[0]):
        row = basis.binding[at]
        if space.dual_change[row] != 0:
            for entry in range(network.first_case[row], network.first_case[row + 1]):
                space.is_changing[network.row_case[entry]] = True
    changes, last = space.price_change, len(network.order)
    for case in range(len(network.weight)):
        if space.is_changing[case]:
            for position in range(last, -1, -1):
                intake, change = network.order[position] if position < last else last, 0.0
                if basis.price[case, intake] < CLOSED:
                    change = price_of(network, basis, case, intake, space.dual_change, changes, 0.0)
                changes[case, intake] = change if abs(change) > LEAST_CHANGE else 0.0


@small_kernel
def _next_switch(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, case: int, supply: int,
                 step: float) -> tuple[float, int]:  # fmt: skip
    """The first haul to become as cheap as a supply's key, and the step at which it does, if less than `step`."""
    weight, key, found = network.weight[case], basis.key[case, supply], NONE
    prices, changes = basis.price[case], space.price_change[case]
    price, rise = (
        haul_price(network, basis.price, case, key, weight),
        haul_price(network, space.price_change, case, key, 0.0),
    )
    carbon, carbon_change = prices[-1], changes[-1]
    for haul in range(network.first_haul[supply], network.first_haul[supply + 1]):
        intake, emissions = network.haul_intake[haul], network.haul_emissions[haul]
        gap = weight * network.haul_cost[haul] + carbon * emissions + prices[intake] - price
        closing = rise - changes[intake] - carbon_change * emissions
        if gap < step * closing and closing > LEAST_PIVOT:
            step, found = max(gap, 0.0) / closing, haul
    space.effort[0] += network.first_haul[supply + 1] - network.first_haul[supply]
    return step, found


@small_kernel
def _can_switch_whole(network: FlowNetwork, basis: FlowBasis, case: int, supply: int) -> bool:
    """Without a change to the matrix of the splits."""
    return bool(supply < network.sources and basis.splits[case, supply] == 0)


@small_kernel
def _find_switches_to_falling(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, case: int) -> None:
    """Few prices fall in a pivot, so it is quicker to go through their arrivals than through every supply."""
    weight, prices, changes = network.weight[case], basis.price[case], space.price_change[case]
    for intake in range(len(network.order)):
        if changes[intake] < 0 and changes[-1] == 0:
            price, carbon, change = prices[intake], prices[-1], changes[intake]
            for at in range(network.first_arrival[intake], network.first_arrival[intake + 1]):
                supply = network.arrival_supply[at]
                closing = space.supply_change[supply] - change
                if closing > LEAST_PIVOT:
                    gap = weight * network.arrival_cost[at] + carbon * network.arrival_emissions[at] + price
                    gap -= space.supply_price[supply]
                    if gap < space.supply_step[supply] * closing:
                        space.supply_step[supply] = max(gap, 0.0) / closing
                        space.supply_haul[supply] = network.arrival_haul[at]
            space.effort[0] += network.first_arrival[intake + 1] - network.first_arrival[intake]


@lean_kernel
def _list_switches(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, case: int, count: int,
                   most: float) -> tuple[int, float]:  # fmt: skip
    """Add each supply's first switch to the `count` that are listed. One that ends the step lowers `most`."""
    weight, prices, changes = network.weight[case], basis.price[case], space.price_change[case]
    supplies, is_falling = len(space.supply_step), False
    for intake in range(len(network.order)):
        is_falling |= changes[intake] < 0
    for supply in range(supplies - 1, -1, -1):
        space.supply_haul[supply], space.supply_change[supply] = NONE, -CLOSED
        if basis.key[case, supply] == NONE:
            continue
        change = changes[basis.key_intake[case, supply]]
        if change > 0 or changes[-1] != 0:
            step, haul = _next_switch(network, basis, space, case, supply, most)
            space.supply_step[supply], space.supply_haul[supply] = step, haul
            if not _can_switch_whole(network, basis, case, supply):
                most = step
        elif is_falling:  # only an intake whose price falls can win this supply
            space.supply_price[supply] = haul_price(network, basis.price, case, basis.key[case, supply], weight)
            space.supply_change[supply], space.supply_step[supply] = change, most
    _find_switches_to_falling(network, basis, space, case)
    for supply in range(supplies - 1, -1, -1):
        if space.supply_haul[supply] != NONE and space.supply_step[supply] <= most:
            space.switch_step[count], space.switch_haul[count] = space.supply_step[supply], space.supply_haul[supply]
            space.switch_case[count], space.switch_supply[count] = case, supply
            count += 1
            if not _can_switch_whole(network, basis, case, supply):
                most = space.supply_step[supply]
    space.effort[0] += 2 * supplies + 4 * len(prices)
    return count, most


@lean_kernel
def long_step(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, slope: float,
              most: float) -> tuple[float, float, int]:  # fmt: skip
    """The step, what the dual objective gains, and the switch that ends the step; NONE if `most` does."""
    count, step, gain = 0, 0.0, 0.0
    for case in range(len(network.weight)):
        if space.is_changing[case]:
            count, most = _list_switches(network, basis, space, case, count, most)
    while True:
        first, least = NONE, CLOSED
        for at in range(count):
            if space.switch_step[at] < least:
                first, least = at, space.switch_step[at]
        space.effort[0] += count
        if least > most:
            return most, gain + slope * (most - step), NONE
        gain, step = gain + slope * max(least - step, 0.0), max(least, step)
        case, supply, haul = space.switch_case[first], space.switch_supply[first], space.switch_haul[first]
        key, amount, changes = basis.key[case, supply], network.amount[case, supply], space.price_change
        slope -= amount * (haul_price(network, changes, case, key, 0.0) - haul_price(network, changes, case, haul, 0.0))
        if slope <= 0 or not _can_switch_whole(network, basis, case, supply):
            return step, gain, first
        divert(network, space, case, key, haul, amount)
        basis.key[case, supply], basis.key_intake[case, supply] = haul, network.haul_intake[haul]
        further, haul = _next_switch(network, basis, space, case, supply, most)
        space.switch_step[first], space.switch_haul[first] = CLOSED if haul == NONE else further, haul
