"""A basis of the flow program, in the compact form of generalised upper bounds (Dantzig and Van Slyke 1967).

Each supply has one *key* haul, which takes all that its other hauls do not. A further haul in the basis is a *split*.
There are as many splits as *binding* rows, and only their small matrix is inverted. Every other row keeps its dual.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.network.arrays.region import NONE
from milpwaste.models.network.search.flow_network import FlowNetwork, RowLimits

CLOSED = 1e200
"""The price of an intake that is left out of the program."""
NOISE = 1e-14
"""What rounding leaves of a zero, among numbers of about 1."""
MOST_BINDING = 4000
"""The inverse is dense, so this holds it to 128 MB. A design with more binding rows gets no price."""


class FlowBasis(NamedTuple):
    """The arrays after `inverse` are views of the first two, so a basis is quick to copy."""

    floats: Floats
    ints: Ints
    inverse: Floats
    """By split, and by position among the binding rows."""
    price: Floats
    received: Floats
    """Both by case and intake. The price is what one more unit would cost from there on."""
    diverted: Floats
    """By case and supply: what its splits take."""
    entry_value: Floats
    dual: Floats
    activity: Floats
    low: Floats
    high: Floats
    rate: Floats
    """By row: the cost of a unit between its limits, and so the dual of a row that does not bind."""
    split_flow: Floats
    size: Ints
    loads: Ints
    """One number each: the binding rows, and the rows that are loads of places."""
    design: Ints
    """By period and place: the plant that is open, or NONE."""
    key: Ints
    key_intake: Ints
    splits: Ints
    """All three by case and supply. The supplies of a place that is left out have the key NONE."""
    is_listed: Ints
    """By the row of a place: whether it is in the program. A closed one stays until nothing leads to it."""
    side: Ints
    """By row: 1 if it binds at `high`, -1 at `low`, else 0."""
    binding: Ints
    split_case: Ints
    split_supply: Ints
    split_haul: Ints


class PivotSpace(NamedTuple):
    """Room for the work of one pivot."""

    penalty: Floats
    """By row: the cost of a unit beyond its limits."""
    effort: Ints
    """One number: about how many entries of arrays have been read. It stands in for the clock."""
    pending: Floats
    """By case and intake: arrivals that have not been passed on yet."""
    is_pending: Flags
    dual_change: Floats
    price_change: Floats
    """Both for a step of 1."""
    is_changing: Flags
    """By case."""
    column: Floats
    """By row: the entries of the haul that enters."""
    by_split: Floats
    by_intake: Floats
    """Both for any use within one function."""
    supply_price: Floats
    supply_change: Floats
    supply_step: Floats
    supply_haul: Ints
    """All four by supply, in one case: its key's price, the change of that, and its first switch to another haul."""
    switch_step: Floats
    switch_case: Ints
    switch_supply: Ints
    switch_haul: Ints
    """All four list the switches of all cases that the step may reach."""


def new_basis(network: FlowNetwork, limits: RowLimits) -> FlowBasis:
    """With nothing open. It needs a `restart`."""
    by_intake, by_supply, rows = network.intake_cost.shape, network.amount.shape, limits.low.shape
    most, periods = (min(len(limits.low), MOST_BINDING) + 1,), len(network.weight) // network.scenarios
    floats, float_views = _views(
        np.float64, by_intake, by_intake, by_supply, network.entry_row.shape, *[rows] * 5, most
    )
    ints, int_views = _views(
        np.int64, (1,), (1,), (periods, network.places - 1), *[by_supply] * 3, rows, rows, *[most] * 4
    )
    basis = FlowBasis(floats, ints, np.zeros(most * 2), *float_views, *int_views)
    basis.entry_value[:], basis.low[:], basis.high[:] = network.entry_value, limits.low, limits.high
    basis.design[:] = basis.key[:] = NONE
    basis.price[:, :-2] = CLOSED  # all but the overflow and the emissions
    loads = basis.loads[0] = len(network.weight) * network.places
    basis.is_listed[network.places - 1 : loads : network.places] = basis.is_listed[loads:] = 1
    return basis


def new_space(network: FlowNetwork, limits: RowLimits) -> PivotSpace:
    (cases, supplies), by_intake, rows = network.amount.shape, network.intake_cost.shape, len(limits.low)
    return PivotSpace(
        np.zeros(rows),
        np.zeros(1, np.int64),
        np.zeros(by_intake),
        np.zeros(cases, np.bool_),
        np.zeros(rows),
        np.zeros(by_intake),
        np.zeros(cases, np.bool_),
        np.zeros(rows),
        np.zeros(rows + 1),
        np.zeros(by_intake[1]),
        np.zeros(supplies),
        np.zeros(supplies),
        np.zeros(supplies),
        np.zeros(supplies, np.int64),
        np.zeros(cases * supplies),
        *(np.zeros(cases * supplies, np.int64) for _ in range(3)),
    )


def _views(kind: type, *shapes: tuple[int, ...]) -> tuple[np.ndarray, list[np.ndarray]]:
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    whole: np.ndarray = np.zeros(ends[-1], kind)
    return whole, [part.reshape(shape) for part, shape in zip(np.split(whole, ends[:-1]), shapes)]


@lean_kernel
def copy_basis(source: FlowBasis, target: FlowBasis) -> None:
    for at in range(len(source.floats)):
        target.floats[at] = source.floats[at]
    for at in range(len(source.ints)):
        target.ints[at] = source.ints[at]
    for split in range(source.size[0]):
        for at in range(source.size[0]):
            target.inverse[split, at] = source.inverse[split, at]


@small_kernel
def haul_price(network: FlowNetwork, prices: Floats, case: int, haul: int, weight: float) -> float:
    """Of a unit on a haul and from there on. With a weight of 0, `prices` and the result are changes."""
    own = weight * network.haul_cost[haul] + prices[case, -1] * network.haul_emissions[haul]
    return float(own + prices[case, network.haul_intake[haul]])


@lean_kernel
def pass_on(
    network: FlowNetwork, basis: FlowBasis, case: int, arriving: Floats, received: Floats, rows: Floats
) -> None:
    """Send what is `arriving` at the intakes down the key hauls, and add it to `received` and `rows`."""
    width = len(arriving)
    for position in range(width):
        intake = network.order[position] if position < width - 1 else position
        amount = arriving[intake]
        if amount == 0:
            continue
        arriving[intake] = 0.0
        received[intake] += amount
        for entry in range(network.first_entry[case * width + intake], network.first_entry[case * width + intake + 1]):
            rows[network.entry_row[entry]] += amount * basis.entry_value[entry]
        if intake < width - 1:
            arriving[-1] += amount * network.intake_emissions[case, intake]
            for output in range(network.first_output[intake], network.first_output[intake + 1]):
                haul, made = basis.key[case, network.output_supply[output]], amount * network.output_share[output]
                arriving[network.haul_intake[haul]] += made
                arriving[-1] += made * network.haul_emissions[haul]


@small_kernel
def price_of(network: FlowNetwork, basis: FlowBasis, case: int, intake: int, duals: Floats, prices: Floats,
             costs: float) -> float:  # fmt: skip
    """Of an intake, from the prices downstream. `costs` is 1; or 0, for the change that a change of duals makes."""
    width = prices.shape[1]
    price = costs * network.intake_cost[case, intake]
    for entry in range(network.first_entry[case * width + intake], network.first_entry[case * width + intake + 1]):
        price += duals[network.entry_row[entry]] * basis.entry_value[entry]
    if intake < width - 1:
        price += prices[case, -1] * network.intake_emissions[case, intake]
        for output in range(network.first_output[intake], network.first_output[intake + 1]):
            haul = basis.key[case, network.output_supply[output]]
            price += network.output_share[output] * haul_price(
                network, prices, case, haul, costs * network.weight[case]
            )
    return float(price)


@small_kernel
def divert(network: FlowNetwork, space: PivotSpace, case: int, old: int, new: int, amount: float) -> None:
    """From one haul to another."""
    space.pending[case, network.haul_intake[old]] -= amount
    space.pending[case, network.haul_intake[new]] += amount
    space.pending[case, -1] += amount * (network.haul_emissions[new] - network.haul_emissions[old])
    space.is_pending[case] = True


@small_kernel
def add_to_split(network: FlowNetwork, basis: FlowBasis, space: PivotSpace, split: int, amount: float) -> None:
    case, supply = basis.split_case[split], basis.split_supply[split]
    basis.split_flow[split] += amount
    basis.diverted[case, supply] += amount
    divert(network, space, case, basis.key[case, supply], basis.split_haul[split], amount)


@lean_kernel
def settle_flows(network: FlowNetwork, basis: FlowBasis, space: PivotSpace) -> None:
    """Pass on what is pending, and set the splits so that each binding row is at its limit."""
    size, change = basis.size[0], space.by_split
    for is_corrected in range(2):
        for case in range(len(network.weight)):
            if space.is_pending[case]:
                space.is_pending[case] = False
                pass_on(network, basis, case, space.pending[case], basis.received[case], basis.activity)
        if is_corrected:
            return
        for split in range(size):
            change[split] = 0.0
        for at in range(size):
            row = basis.binding[at]
            missing = (basis.high[row] if basis.side[row] > 0 else basis.low[row]) - basis.activity[row]
            if abs(missing) > NOISE:
                for split in range(size):
                    change[split] += basis.inverse[split, at] * missing
        for split in range(size):
            if change[split] != 0:
                add_to_split(network, basis, space, split, change[split])


@lean_kernel
def exchange(inverse: Floats, size: int, split: int, entering: Floats) -> None:
    """Update the inverse for a new column in the place of a split. `entering` is the inverse times that column."""
    for at in range(size):
        inverse[split, at] /= entering[split]
    for other in range(size):
        factor = entering[other]
        if other != split and abs(factor) > NOISE:
            for at in range(size):
                value = inverse[other, at] - factor * inverse[split, at]
                inverse[other, at] = value if abs(value) > 100 * NOISE else 0.0


@lean_kernel
def unbind(basis: FlowBasis, entering: Floats, split: int, position: int) -> None:
    """A binding row and a split, which carries nothing, leave the basis together."""
    last = basis.size[0] - 1
    for other in range(last + 1):
        entering[other] = basis.inverse[other, position]
    exchange(basis.inverse, last + 1, split, entering)
    for at in range(last + 1):
        basis.inverse[split, at] = basis.inverse[last, at]
    for other in range(last):
        basis.inverse[other, position] = basis.inverse[other, last]
    basis.side[basis.binding[position]] = 0
    basis.binding[position], basis.split_flow[split] = basis.binding[last], basis.split_flow[last]
    basis.split_case[split], basis.split_supply[split] = basis.split_case[last], basis.split_supply[last]
    basis.split_haul[split], basis.size[0] = basis.split_haul[last], last
