"""The dual simplex method on the flow program. Its objective only rises, so a bad design is given up early.

A row costs its `rate` for each unit between its limits, and its `penalty` beyond them. So its dual lies within the
penalty of the rate, and every dual in that range is feasible: a change of design only moves limits and rates.
"""

import math

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.models.network.arrays.region import NONE
from milpwaste.models.network.search.basis import (
    FlowBasis,
    PivotSpace,
    add_to_split,
    exchange,
    haul_price,
    pass_on,
    settle_flows,
    unbind,
)
from milpwaste.models.network.search.flow_network import FlowNetwork
from milpwaste.models.network.search.ratio_test import LEAST_CHANGE, LEAST_PIVOT, follow_duals, long_step

TOLERANCE = 3e-13
"""As a share of all the waste. A small plant's load must still be within the checker's margin of its limit."""
PIVOT_EFFORT, SPLIT_EFFORT = 300, 20
"""Of a pivot beside its ratio test, and of each split in it."""
LEAST_PIVOTS, PIVOTS_FOR_A_ROW = 200, 20
"""Far more than a design needs. After so many, the method is taken to be circling."""


@small_kernel
def _key_flow(network: FlowNetwork, basis: FlowBasis, case: int, supply: int, place: int) -> float:
    flow = network.amount[case, supply] - basis.diverted[case, supply]
    if place != NONE:
        for intake in range(network.first_intake[place], network.first_intake[place + 1]):
            for output in range(network.first_output[intake], network.first_output[intake + 1]):
                if network.output_supply[output] == supply:
                    flow += network.output_share[output] * basis.received[case, intake]
    return float(flow)


@small_kernel
def _dual_range(basis: FlowBasis, space: PivotSpace, row: int, side: int) -> tuple[float, float]:
    """The duals for which a row is at the limit on this side."""
    rate = basis.rate[row]
    if side > 0:
        return rate, rate + space.penalty[row]
    has_minimum = basis.low[row] > (0.0 if row < basis.loads[0] else -math.inf)
    return rate - space.penalty[row] if has_minimum else rate, rate


@lean_kernel
def _worst_row(basis: FlowBasis, space: PivotSpace) -> tuple[int, int, float]:
    """The row whose dual it pays most to move: the side on which it would bind, and its excess over that limit."""
    worst, worst_side, worst_excess = NONE, 0, TOLERANCE
    for row in range(len(basis.dual)):
        if basis.is_listed[row] and not basis.side[row]:
            dual, rate, activity = basis.dual[row], basis.rate[row], basis.activity[row]
            side = 1 if dual > rate or (dual == rate and activity > basis.high[row]) else -1
            excess = activity - (basis.high[row] if side > 0 else basis.low[row])
            if abs(excess) > abs(worst_excess):
                least, most = _dual_range(basis, space, row, side)
                if dual < most if excess > 0 else dual > least:
                    worst, worst_side, worst_excess = row, side, excess
    return worst, worst_side, worst_excess


@small_kernel
def _worst_split(network: FlowNetwork, basis: FlowBasis, excess: float) -> tuple[int, bool, float]:
    """The split with the most negative flow, whether that is its key's, and how far; NONE if `excess` is worse."""
    split, is_key = NONE, False
    for at in range(basis.size[0]):
        case, supply = basis.split_case[at], basis.split_supply[at]
        key_flow = _key_flow(network, basis, case, supply, network.supply_place[supply])
        if -min(key_flow, basis.split_flow[at]) > abs(excess):
            split, is_key, excess = at, key_flow < basis.split_flow[at], -min(key_flow, basis.split_flow[at])
    return split, is_key, excess


@lean_kernel
def _bind(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, row: int, side: int) -> None:
    """Add a row to the binding ones. Its slack is the last split, until the pivot replaces it."""
    size = basis.size[0]
    basis.binding[size], basis.side[row], basis.size[0], space.dual_change[row] = row, side, size + 1, 1.0
    follow_duals(network, basis, space, size)
    space.dual_change[row] = 0.0
    for at in range(size):
        basis.inverse[size, at] = basis.inverse[at, size] = 0.0
    basis.inverse[size, size] = 1.0
    for split in range(size):
        case, changes = basis.split_case[split], space.price_change
        if space.is_changing[case]:
            entry = haul_price(network, changes, case, basis.split_haul[split], 0.0)
            entry -= haul_price(network, changes, case, basis.key[case, basis.split_supply[split]], 0.0)
            if entry != 0:
                for at in range(size):
                    basis.inverse[size, at] -= entry * basis.inverse[split, at]


@lean_kernel
def _swap_with_key(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, split: int, key_flow: float) -> None:
    """A split becomes the key of its supply, so that the old key can leave."""
    case, supply, size = basis.split_case[split], basis.split_supply[split], basis.size[0]
    through = space.by_intake  # the share of an arrival that becomes this supply
    for position in range(len(network.order) - 1, -1, -1):
        intake, share = network.order[position], 0.0
        if supply >= network.sources:
            for output in range(network.first_output[intake], network.first_output[intake + 1]):
                made = network.output_supply[output]
                if basis.key[case, made] != NONE:
                    onward = 1.0 if made == supply else through[basis.key_intake[case, made]]
                    share += network.output_share[output] * onward
        through[intake] = share
    for at in range(size):
        basis.inverse[split, at] *= -1.0
    for other in range(size):
        if other != split and basis.split_case[other] == case:
            origin = basis.split_supply[other]
            effect = through[network.haul_intake[basis.split_haul[other]]] - through[basis.key_intake[case, origin]]
            effect = -1.0 if origin == supply else effect
            if effect != 0:
                for at in range(size):
                    basis.inverse[split, at] += effect * basis.inverse[other, at]
    haul = basis.split_haul[split]
    basis.split_haul[split] = basis.key[case, supply]
    basis.key[case, supply], basis.key_intake[case, supply] = haul, network.haul_intake[haul]
    basis.diverted[case, supply] += key_flow - basis.split_flow[split]
    basis.split_flow[split] = key_flow


@small_kernel
def _empty_split(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, split: int) -> None:
    case, supply = basis.split_case[split], basis.split_supply[split]
    add_to_split(network, basis, space, split, -basis.split_flow[split])
    basis.splits[case, supply] -= 1
    if basis.splits[case, supply] == 0:
        basis.diverted[case, supply] = 0.0


@lean_kernel
def _enter(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, split: int, switch: int) -> bool:
    """The haul that ended the step takes the place of a split. False if the pivot is too small to trust."""
    case, supply, haul = space.switch_case[switch], space.switch_supply[switch], space.switch_haul[switch]
    size, key, arriving, entering = basis.size[0], basis.key[case, supply], space.by_intake, space.by_split
    for intake in range(len(arriving)):
        arriving[intake] = 0.0
    arriving[network.haul_intake[haul]], arriving[network.haul_intake[key]] = 1.0, -1.0
    arriving[-1] = network.haul_emissions[haul] - network.haul_emissions[key]
    for at in range(size):
        space.column[basis.binding[at]] = entering[at] = 0.0
    pass_on(network, basis, case, arriving, space.price_change[case], space.column)
    for at in range(size):
        entry = space.column[basis.binding[at]]
        if entry != 0:
            for other in range(size):
                entering[other] += basis.inverse[other, at] * entry
    if not abs(entering[split]) > LEAST_PIVOT / 100:  # the ratio test has passed it, but in another scale
        return False
    exchange(basis.inverse, size, split, entering)
    basis.split_case[split], basis.split_supply[split], basis.split_haul[split] = case, supply, haul
    basis.split_flow[split] = 0.0
    basis.splits[case, supply] += 1
    return True


@lean_kernel
def _pivot(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, split: int, excess: float) -> float:
    """Move the duals so that a split leaves. Returns what the objective gains, or NaN if the arithmetic fails."""
    size, largest = basis.size[0], 0.0
    for at in range(size):
        largest = max(largest, abs(basis.inverse[split, at]))
    most, blocking, end = math.inf, NONE, 0.0
    if not 0 < largest < math.inf:
        return math.nan
    for at in range(size):
        row, change = basis.binding[at], basis.inverse[split, at] / math.copysign(largest, excess)
        space.dual_change[row] = change if abs(change) > LEAST_CHANGE else 0.0
        if abs(change) > LEAST_PIVOT:
            lowest, highest = _dual_range(basis, space, row, basis.side[row])
            limit = max(highest, basis.dual[row]) if change > 0 else min(lowest, basis.dual[row])
            if (limit - basis.dual[row]) / change < most:
                most, blocking, end = (limit - basis.dual[row]) / change, at, limit
    follow_duals(network, basis, space, size - size)  # for a plain 0, numba would compile it once more
    step, gain, switch = long_step(network, basis, space, abs(excess) / largest, most)
    for at in range(size):
        row = basis.binding[at]
        dual, rate = basis.dual[row] + step * space.dual_change[row], basis.rate[row]
        basis.dual[row] = max(dual, rate) if basis.side[row] > 0 else min(dual, rate)
        space.dual_change[row] = 0.0
    for case in range(len(network.weight)):
        if space.is_changing[case]:
            for intake in range(basis.price.shape[1]):
                basis.price[case, intake] += step * space.price_change[case, intake]
    space.effort[0] += PIVOT_EFFORT + SPLIT_EFFORT * size + len(basis.dual)
    if switch != NONE:
        return gain if _enter(network, basis, space, split, switch) else math.nan
    basis.dual[basis.binding[blocking]] = end
    unbind(basis, space.by_split, split, blocking)
    return gain


@lean_kernel
def _objective(network: FlowNetwork, basis: FlowBasis) -> float:
    """Of the dual: a lower bound on the cost of the flows, which meets it once they are optimal."""
    value = 0.0
    for case in range(len(network.weight)):
        for supply in range(network.sources):
            price = haul_price(network, basis.price, case, basis.key[case, supply], network.weight[case])
            value += network.amount[case, supply] * price
    for row in range(len(basis.dual)):
        premium = basis.dual[row] - basis.rate[row]
        if premium != 0:
            limit = basis.high[row] if premium > 0 else basis.low[row]
            value -= premium * (max(limit, 0.0) if row < basis.loads[0] else limit)
    return value


@lean_kernel
def optimise(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, cutoff: float) -> float:
    """The least cost of the flows; or a bound on it above `cutoff`; or infinity if the method fails."""
    value = _objective(network, basis)
    for _ in range(LEAST_PIVOTS + PIVOTS_FOR_A_ROW * len(basis.dual)):
        settle_flows(network, basis, space)
        if not value <= cutoff:
            return math.inf if math.isnan(value) else value
        row, side, excess = _worst_row(basis, space)
        split, is_key, excess = _worst_split(network, basis, excess)
        if split != NONE:
            if is_key:
                _swap_with_key(network, basis, space, split, -excess)
            _empty_split(network, basis, space, split)
        elif row == NONE:
            return _objective(network, basis)
        elif basis.size[0] == len(basis.binding):
            break
        else:
            split = basis.size[0]
            _bind(network, basis, space, row, side)
        value += _pivot(network, basis, space, split, excess)
    settle_flows(network, basis, space)  # nothing may be left pending for the next design
    return math.inf
