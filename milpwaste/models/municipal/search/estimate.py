"""A design's cost in microseconds: the waste goes down the tiers, each a transport problem of its own."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.min_cost_flow.transportation import TransportationProblem, new_transportation_problem, solve
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.municipal.arrays.stocks import Candidates, Stocks

TIERS = 5


class Sketch(NamedTuple):
    """A design, and what follows from it."""

    design: Flags
    received: Floats
    """By facility and kind."""
    price: Floats
    cost: Floats
    """By tier, with the fines."""
    fines: Floats


class Desk(NamedTuple):
    """What an estimate works with."""

    fine: Floats
    """By tier: the price of a unit over a capacity or under a minimum."""
    dead_end: float
    """The price of a unit that has no route."""
    least_fine: Floats
    """By tier, for a stock that has no route. However small the stock, to open a facility for it must pay."""
    first_stock: Ints
    first_facility: Ints
    """Of each tier, and of what would follow the last."""
    onward: Floats
    """By facility and kind: the cost of a unit from its arrival on."""
    senders: Ints
    receivers: Ints
    fallback: Floats
    savings: Floats
    """Those two are for screening, by sender."""
    problem: TransportationProblem


def new_sketch(design: Flags, kinds: int) -> Sketch:
    return Sketch(
        design.copy(), np.zeros((len(design), kinds)), np.zeros(len(design)), np.zeros(TIERS), np.zeros(TIERS)
    )


def new_desk(candidates: Candidates, stocks: Stocks) -> Desk:
    first_stock, first_facility = (np.searchsorted(part.tier, np.arange(TIERS + 1)) for part in (stocks, candidates))
    senders, receivers = (int(np.diff(first).max()) for first in (first_stock, first_facility))
    fine = np.array([_dearest_unit(candidates, stocks, tier) for tier in range(TIERS)])
    dearest = np.zeros(TIERS)
    np.maximum.at(dearest, candidates.tier, candidates.fixed_cost * candidates.free)
    return Desk(
        fine=fine,
        dead_end=10 * fine.sum(),
        least_fine=np.array([dearest[tier:].sum() for tier in range(TIERS)]),
        first_stock=first_stock,
        first_facility=first_facility,
        onward=np.zeros((len(candidates.tier), stocks.share.shape[1])),
        senders=np.zeros(senders, np.int64),
        receivers=np.zeros(receivers, np.int64),
        fallback=np.zeros(senders),
        savings=np.zeros((senders, 2)),
        problem=new_transportation_problem(senders, receivers),
    )


def _dearest_unit(candidates: Candidates, stocks: Stocks, tier: int) -> float:
    """Enough that to overflow seldom pays, and little enough that the search can pass through it."""
    members = (candidates.tier == tier) & (candidates.room > 0)
    haul = stocks.haul[stocks.tier == tier]
    if not np.isfinite(haul).any():
        return 1.0
    building = np.median(candidates.fixed_cost[members] / candidates.room[members])
    return float(building + 0.6 * haul[np.isfinite(haul)].mean() + np.ptp(candidates.unit_cost[members])) or 1.0


@lean_kernel
def estimate(candidates: Candidates, stocks: Stocks, desk: Desk, sketch: Sketch, first_tier: int) -> float:
    """Follows `look_ahead`. The flows into the tiers before `first_tier` stay as they are."""
    total = 0.0
    for tier in range(TIERS):
        if tier >= first_tier:
            _fill(candidates, stocks, desk, sketch, tier)
        total += sketch.cost[tier]
    return total


@lean_kernel
def look_ahead(
    candidates: Candidates, stocks: Stocks, desk: Desk, sketch: Sketch, also: Flags, first_tier: int
) -> None:
    """Work out `onward` for what is open, and `also`: from the last tier back, with room at its last prices."""
    onward = desk.onward
    for facility in range(desk.first_facility[first_tier], len(onward)):
        for kind in range(onward.shape[1]):
            onward[facility, kind] = candidates.unit_cost[facility]
    for tier in range(TIERS - 1, first_tier, -1):
        count = list_open(desk, sketch, tier)
        for stock in range(desk.first_stock[tier], desk.first_stock[tier + 1]):
            origin, least = stocks.origin[stock], desk.dead_end
            if origin < desk.first_facility[first_tier] or not (sketch.design[origin] or also[origin]):
                continue
            for facility in desk.receivers[:count]:
                ahead = onward[facility, stocks.kind[stock]] + sketch.price[facility]
                least = min(least, stocks.haul[stock, facility] + ahead)
            for kind in range(onward.shape[1]):
                onward[origin, kind] += stocks.share[stock, kind] * least


@small_kernel
def list_open(desk: Desk, sketch: Sketch, tier: int) -> int:
    count = 0
    for facility in range(desk.first_facility[tier], desk.first_facility[tier + 1]):
        if sketch.design[facility]:
            desk.receivers[count] = facility
            count += 1
    return count


@small_kernel
def list_stocks(stocks: Stocks, desk: Desk, sketch: Sketch, tier: int) -> int:
    count = 0
    for stock in range(desk.first_stock[tier], desk.first_stock[tier + 1]):
        origin, supply = stocks.origin[stock], stocks.amount[stock]
        if origin >= 0 and sketch.design[origin]:
            for kind in range(stocks.share.shape[1]):
                supply += stocks.share[stock, kind] * sketch.received[origin, kind]
        if supply > 0:
            desk.senders[count], desk.problem.supply[count] = stock, supply
            count += 1
    return count


@small_kernel
def _fill(candidates: Candidates, stocks: Stocks, desk: Desk, sketch: Sketch, tier: int) -> None:
    problem, senders, receivers = desk.problem, list_stocks(stocks, desk, sketch, tier), list_open(desk, sketch, tier)
    sketch.cost[tier], sketch.fines[tier] = 0.0, 0.0
    for sender in range(senders):
        stock = desk.senders[sender]
        for receiver, facility in enumerate(desk.receivers[:receivers]):
            haul = min(stocks.haul[stock, facility], desk.dead_end)
            problem.cost[sender, receiver] = haul + desk.onward[facility, stocks.kind[stock]]
        if receivers == 0:
            sketch.fines[tier] += max(problem.supply[sender] * desk.dead_end, desk.least_fine[tier])
    for receiver in range(receivers):
        problem.spare[receiver] = candidates.room[desk.receivers[receiver]]
    if receivers:
        solve(problem, senders, receivers, desk.fine[tier])
    for receiver in range(receivers):
        _book(candidates, stocks, desk, sketch, receiver)
    sketch.cost[tier] += sketch.fines[tier]


@small_kernel
def _book(candidates: Candidates, stocks: Stocks, desk: Desk, sketch: Sketch, receiver: int) -> None:
    problem, facility, load = desk.problem, desk.receivers[receiver], 0.0
    tier = candidates.tier[facility]
    for kind in range(sketch.received.shape[1]):
        sketch.received[facility, kind] = 0.0
    for sender in problem.served[receiver, : problem.serves[receiver]]:
        stock, amount = desk.senders[sender], problem.flow[receiver, sender]
        if stocks.haul[stock, facility] == np.inf:
            sketch.fines[tier] += max(amount * desk.dead_end, desk.least_fine[tier] * amount / problem.supply[sender])
        else:
            sketch.cost[tier] += amount * stocks.haul[stock, facility]
        sketch.received[facility, stocks.kind[stock]] += amount
        load += amount
    sketch.price[facility] = problem.price[receiver]
    sketch.cost[tier] += candidates.fixed_cost[facility] + load * candidates.unit_cost[facility]
    beyond = max(
        load - candidates.room[facility] * (1 + SUM_ROUNDING),
        candidates.minimum[facility] * (1 - SUM_ROUNDING) - load,
        0.0,
    )
    sketch.fines[tier] += beyond * desk.fine[tier]


@small_kernel
def copy(source: Sketch, target: Sketch) -> None:
    for facility in range(len(source.design)):
        target.design[facility], target.price[facility] = source.design[facility], source.price[facility]
        if source.design[facility]:
            for kind in range(source.received.shape[1]):
                target.received[facility, kind] = source.received[facility, kind]
    for tier in range(TIERS):
        target.cost[tier], target.fines[tier] = source.cost[tier], source.fines[tier]
