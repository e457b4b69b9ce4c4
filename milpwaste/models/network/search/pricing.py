"""The cost of a design's flows, from the optimal basis of another design."""

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.network.arrays.region import NONE
from milpwaste.models.network.search.basis import CLOSED, FlowBasis, PivotSpace, haul_price, price_of
from milpwaste.models.network.search.designs import DesignRules
from milpwaste.models.network.search.flow_network import EMPTY, FlowNetwork
from milpwaste.models.network.search.simplex import TOLERANCE, optimise

FIT_TOLERANCE = 3 * TOLERANCE
"""Wider than the simplex method's own, so that flows at which it has stopped do not fail by a rounding error."""


@lean_kernel
def _choose_key(network: FlowNetwork, basis: FlowBasis, case: int, supply: int) -> None:
    least = CLOSED
    for haul in range(network.first_haul[supply], network.first_haul[supply + 1]):
        price = haul_price(network, basis.price, case, haul, network.weight[case])
        if price < least:
            least, basis.key[case, supply], basis.key_intake[case, supply] = price, haul, network.haul_intake[haul]


@lean_kernel
def restart(network: FlowNetwork, basis: FlowBasis, space: PivotSpace) -> None:
    """Keep only the duals, and work out a basis without splits from them. That also clears rounding errors."""
    basis.size[0], last = 0, len(network.order)
    for row in range(len(basis.dual)):
        basis.side[row], basis.activity[row] = 0, 0.0
    for case in range(len(network.weight)):
        for position in range(last, -1, -1):
            intake = network.order[position] if position < last else last
            basis.received[case, intake] = space.pending[case, intake] = 0.0
            if basis.price[case, intake] < CLOSED:
                if intake < last:
                    for output in range(network.first_output[intake], network.first_output[intake + 1]):
                        _choose_key(network, basis, case, network.output_supply[output])
                basis.price[case, intake] = price_of(network, basis, case, intake, basis.dual, basis.price, 1.0)
        for supply in range(basis.key.shape[1]):
            basis.splits[case, supply], basis.diverted[case, supply] = 0, 0.0
            if supply < network.sources or basis.key[case, supply] != NONE:
                _choose_key(network, basis, case, supply)
                haul, amount = basis.key[case, supply], network.amount[case, supply]
                space.pending[case, network.haul_intake[haul]] += amount
                space.pending[case, -1] += amount * network.haul_emissions[haul]
        space.is_pending[case] = True


@lean_kernel
def _list_place(network: FlowNetwork, basis: FlowBasis, case: int, place: int) -> None:
    """Bring a place into the program, with a dual so high that no supply prefers it yet."""
    row, weight = case * network.places + place, network.weight[case]
    basis.is_listed[row], basis.dual[row], basis.activity[row], dual = 1, 0.0, 0.0, basis.rate[row]
    for supply in range(network.first_supply[place], network.first_supply[place + 1]):
        _choose_key(network, basis, case, supply)
    for intake in range(network.first_intake[place], network.first_intake[place + 1]):
        if network.accepts[case, intake]:
            basis.price[case, intake] = price_of(network, basis, case, intake, basis.dual, basis.price, 1.0)
            for at in range(network.first_arrival[intake], network.first_arrival[intake + 1]):
                key = basis.key[case, network.arrival_supply[at]]
                if key != NONE:
                    own = weight * network.arrival_cost[at] + basis.price[case, -1] * network.arrival_emissions[at]
                    dual = max(
                        dual, haul_price(network, basis.price, case, key, weight) - own - basis.price[case, intake]
                    )
    basis.dual[row] = dual
    for intake in range(network.first_intake[place], network.first_intake[place + 1]):
        basis.price[case, intake] += dual


@small_kernel
def _count_towards_totals(network: FlowNetwork, rules: DesignRules, basis: FlowBasis, case: int, place: int,
                          plant: int) -> bool:  # fmt: skip
    """A plant's load counts towards its own total capacity and those of its extensions. True if that is a change."""
    start, is_changed = case * basis.price.shape[1], False
    first, last = start + network.first_intake[place], start + network.first_intake[place + 1]
    for entry in range(network.first_entry[first], network.first_entry[last]):
        owner = network.entry_plant[entry]
        if owner != NONE:
            while owner not in (NONE, plant):
                owner = rules.base[owner]
            value = network.entry_value[entry] if owner == plant else 0.0
            is_changed |= value != basis.entry_value[entry]
            basis.entry_value[entry] = value
    return is_changed


@lean_kernel
def flow_cost(network: FlowNetwork, rules: DesignRules, basis: FlowBasis, space: PivotSpace, design: Ints,
              cutoff: float) -> float:  # fmt: skip
    """As `optimise` gives it. Only if it is finite and within `cutoff` can the basis be used again."""
    needs_restart = False
    for case in range(len(network.weight)):
        period = case // network.scenarios
        for place in range(design.shape[1]):
            plant, row = design[period, place], case * network.places + place
            if plant == basis.design[period, place]:
                continue
            basis.low[row], basis.high[row] = 2 * EMPTY, EMPTY
            if plant != NONE:
                basis.high[row] = rules.room[period, plant]
                basis.rate[row] = network.weight[case] * rules.unit_cost[plant]
                if rules.minimum[plant] > 0:
                    basis.low[row] = rules.minimum[plant]
                needs_restart |= _count_towards_totals(network, rules, basis, case, place, plant)
                if not basis.is_listed[row]:
                    _list_place(network, basis, case, place)
            if basis.side[row] and basis.dual[row] != basis.rate[row]:
                basis.side[row] = 1 if basis.dual[row] > basis.rate[row] else -1
    for period in range(len(design)):
        for place in range(design.shape[1]):
            basis.design[period, place] = design[period, place]
    if needs_restart:
        restart(network, basis, space)
    return optimise(network, basis, space, cutoff)


@lean_kernel
def fits(basis: FlowBasis) -> bool:
    """Whether the flows keep every limit."""
    for row in range(len(basis.dual)):
        high = max(basis.high[row], 0.0) if row < basis.loads[0] else basis.high[row]
        if max(basis.activity[row] - high, basis.low[row] - basis.activity[row]) > FIT_TOLERANCE:
            return False
    return True


@small_kernel
def _drop_if_unused(network: FlowNetwork, basis: FlowBasis, case: int, place: int, is_used: Floats) -> None:
    intakes = range(network.first_intake[place], network.first_intake[place + 1])
    supplies, row = range(network.first_supply[place], network.first_supply[place + 1]), case * network.places + place
    for intake in intakes:
        if is_used[intake]:
            return
    for supply in supplies:
        if basis.splits[case, supply]:
            return
    basis.is_listed[row], basis.dual[row], basis.activity[row] = 0, basis.rate[row], 0.0
    for intake in intakes:
        basis.price[case, intake], basis.received[case, intake] = CLOSED, 0.0
    for supply in supplies:
        basis.key[case, supply] = NONE


@lean_kernel
def drop_closed_places(network: FlowNetwork, basis: FlowBasis, space: PivotSpace) -> None:
    """Take those out of the program that no haul of the basis touches."""
    is_used = space.by_intake
    for case in range(len(network.weight)):
        for intake in range(len(is_used)):
            is_used[intake] = 0.0
        for supply in range(basis.key.shape[1]):
            if basis.key[case, supply] != NONE:
                is_used[basis.key_intake[case, supply]] = 1.0
        for split in range(basis.size[0]):
            if basis.split_case[split] == case:
                is_used[network.haul_intake[basis.split_haul[split]]] = 1.0
        for place in range(network.places - 1):
            row = case * network.places + place
            if basis.design[case // network.scenarios, place] == NONE and basis.is_listed[row] and not basis.side[row]:
                _drop_if_unused(network, basis, case, place, is_used)
