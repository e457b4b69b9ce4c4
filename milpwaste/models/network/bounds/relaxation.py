"""The Lagrangian relaxation. With a price on each supply and on each side row, every place decides by itself."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import ROUNDING
from milpwaste.models.network.arrays.region import NONE, Region
from milpwaste.models.network.bounds.knapsacks import Knapsacks, Prices, fill, knapsacks_of, price_core, renew_core
from milpwaste.models.network.bounds.schedules import Schedules, cheapest_schedule, schedules_of
from milpwaste.models.network.bounds.side_rows import SideRows, block_starts, side_rows


class Quantities(NamedTuple):
    """A vector, and views of its blocks."""

    whole: Floats
    opened: Floats
    started: Floats
    load: Floats
    received: Floats
    emitted: Floats


class Processes(NamedTuple):
    emissions: Floats
    """By case and intake."""
    intake: Ints
    output: Ints
    share: Floats
    """An entry for each share of an intake that becomes a supply."""


class PlaceRelaxation(NamedTuple):
    """Its multipliers are by case and supply, and then by side row. A thread needs one of its own."""

    sacks: Knapsacks
    schedules: Schedules
    processes: Processes
    rows: SideRows
    amount: Floats
    """By case and supply."""
    costs: Floats
    """By quantity."""
    prices: Quantities
    used: Quantities
    unsent: Floats
    supply_prices: Floats
    """These four are scratch space. The last two are by case and supply."""


def relaxation_of(region: Region) -> PlaceRelaxation:
    plants, cases, intakes, yields = region.plants, region.cases, region.intakes, region.intakes.yields.tocoo()
    weight, costs = cases.weight[:, None], quantities_of(region)
    blocks = plants.fixed_cost, plants.build_cost, weight * plants.unit_cost, weight * intakes.cost
    for block, values in zip(costs[1:], (*blocks, cases.weight * cases.carbon_price)):
        block[:] = values
    entries = yields.row.astype(np.int64), yields.col.astype(np.int64), yields.data
    amount = np.ascontiguousarray(region.supplies.amount)
    return PlaceRelaxation(
        knapsacks_of(region),
        schedules_of(region),
        Processes(np.ascontiguousarray(intakes.emissions), *entries),
        side_rows(region),
        amount,
        costs.whole,
        prices=quantities_of(region),
        used=quantities_of(region),
        unsent=np.zeros(amount.shape),
        supply_prices=np.zeros(amount.shape),
    )


def quantities_of(region: Region) -> Quantities:
    starts, periods, cases = block_starts(region), len(region.plants.room), len(region.cases.period)
    whole = np.zeros(starts[-1])
    *blocks, emitted = np.split(whole, starts[1:-1])
    shaped = (each.reshape(rows, len(each) // rows) for each, rows in zip(blocks, (periods, periods, cases, cases)))
    return Quantities(whole, *shaped, emitted)  # type: ignore[call-arg]


@lean_kernel
def evaluate(relaxation: PlaceRelaxation, multipliers: Floats, subgradient: Floats, is_exact: bool) -> float:
    """If `is_exact`, a bound; else an estimate from the core of the hauls. The solution is left in `used`."""
    value, turnover = _set_prices(relaxation, multipliers)
    prices, schedules = relaxation.prices, relaxation.schedules
    unit_prices = Prices(relaxation.supply_prices, prices.received, prices.load, prices.emitted)
    relaxation.used.whole.fill(0.0)
    if is_exact:
        relaxation.sacks.headroom.fill(np.inf)
    for place in range(len(schedules.first_plant) - 1):
        if _value_plants(relaxation, unit_prices, place, is_exact):
            cost = cheapest_schedule(schedules, place, prices.opened, prices.started)
            value, turnover = value + cost, turnover + abs(cost)
            _add_schedule(relaxation, place)
    _write_subgradient(relaxation, subgradient)
    return value - ROUNDING * turnover if value < np.inf else np.inf


@small_kernel
def _set_prices(relaxation: PlaceRelaxation, multipliers: Floats) -> tuple[float, float]:
    """Returns the constant part of the bound, and the size of its terms."""
    prices, rows, processes, amount = relaxation.prices, relaxation.rows, relaxation.processes, relaxation.amount
    value = turnover = 0.0
    for at in range(len(prices.whole)):
        prices.whole[at] = relaxation.costs[at]
    for row in range(len(rows.least)):
        multiplier = multipliers[amount.size + row]
        if multiplier > 0:
            value, turnover = value + multiplier * rows.least[row], turnover + abs(multiplier * rows.least[row])
            for at in range(rows.first[row], rows.first[row + 1]):
                prices.whole[rows.quantity[at]] -= multiplier * rows.entry[at]
    cases, supplies = amount.shape
    for case in range(cases):
        for supply in range(supplies):
            price = relaxation.supply_prices[case, supply] = multipliers[case * supplies + supply]
            relaxation.unsent[case, supply] = amount[case, supply]
            value, turnover = value + price * amount[case, supply], turnover + abs(price * amount[case, supply])
        for intake in range(prices.received.shape[1]):
            prices.received[case, intake] += prices.emitted[case] * processes.emissions[case, intake]
        for at in range(len(processes.share)):
            price = relaxation.supply_prices[case, processes.output[at]]
            prices.received[case, processes.intake[at]] += processes.share[at] * price
    return value, turnover


@small_kernel
def _value_plants(relaxation: PlaceRelaxation, prices: Prices, place: int, is_exact: bool) -> bool:
    """Adds the cost of each size's best use to the price of having it open. False if the place just stays closed."""
    sacks, may_open = relaxation.sacks, relaxation.schedules.may_open
    scenarios, plants = (
        len(sacks.weight) // len(may_open),
        range(sacks.first_plant[place], sacks.first_plant[place + 1]),
    )
    has_choice = False
    for case in range(len(sacks.weight)):
        period, is_priced = case // scenarios, False
        for plant in plants:
            if may_open[period, plant]:
                if is_exact and not is_priced:
                    renew_core(sacks, prices, case, place)
                elif not is_priced:
                    price_core(sacks, prices, case, place)
                is_priced, first, end = True, sacks.first_haul[place], sacks.core_end[case, place]
                relaxation.prices.opened[period, plant] += fill(sacks, prices, case, plant, first, end)
        has_choice |= is_priced or not relaxation.schedules.may_close[period, place]
    return has_choice


@small_kernel
def _add_schedule(relaxation: PlaceRelaxation, place: int) -> None:
    chosen, used = relaxation.schedules.chosen, relaxation.used
    scenarios = len(used.emitted) // len(chosen)
    for period in range(len(chosen)):
        plant = chosen[period]
        if plant != NONE:
            used.opened[period, plant] = 1.0
            used.started[period, plant] = period == 0 or chosen[period - 1] != plant
            for case in range(period * scenarios, (period + 1) * scenarios):
                _add_flows(relaxation, case, place, plant)


@small_kernel
def _add_flows(relaxation: PlaceRelaxation, case: int, place: int, plant: int) -> None:
    sacks, used = relaxation.sacks, relaxation.used
    taken, part = sacks.taken[case, plant], sacks.part[case, plant]
    for at in range(sacks.first_haul[place], taken + (part > 0)):
        haul = sacks.order[case, at]
        supply, intake = sacks.supply[haul], sacks.intake[haul]
        amount = sacks.most[case, supply] if at < taken else part
        relaxation.unsent[case, supply] -= amount
        used.received[case, intake] += amount
        used.load[case, plant] += amount
        used.emitted[case] += amount * (sacks.emissions[haul] + relaxation.processes.emissions[case, intake])


@small_kernel
def _write_subgradient(relaxation: PlaceRelaxation, subgradient: Floats) -> None:
    rows, used, processes, unsent = relaxation.rows, relaxation.used, relaxation.processes, relaxation.unsent
    cases, supplies = unsent.shape
    for case in range(cases):
        for at in range(len(processes.share)):
            unsent[case, processes.output[at]] += processes.share[at] * used.received[case, processes.intake[at]]
        for supply in range(supplies):
            subgradient[case * supplies + supply] = unsent[case, supply]
    for row in range(len(rows.least)):
        lacking = rows.least[row]
        for at in range(rows.first[row], rows.first[row + 1]):
            lacking -= rows.entry[at] * used.whole[rows.quantity[at]]
        subgradient[unsent.size + row] = lacking
