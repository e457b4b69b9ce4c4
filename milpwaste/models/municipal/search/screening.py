"""The least that a move can cost, at the current dual values. That rules out most moves without an estimate."""

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.knapsack import pack_unsorted, put
from milpwaste.core.arrays import Flags
from milpwaste.models.municipal.arrays.stocks import Candidates, Stocks
from milpwaste.models.municipal.search.estimate import TierEstimate, TierWorkspace, list_open, list_stocks


@lean_kernel
def least_rise(
    candidates: Candidates, stocks: Stocks, work: TierWorkspace, current: TierEstimate, design: Flags, tier: int
) -> float:
    """Call `look_ahead` first. The design differs from the current one in one tier."""
    senders = list_stocks(stocks, work, current, tier)
    rise, shortfall = _rise_without_closed(stocks, work, current, design, tier, senders), 0.0
    for sender in range(senders):
        shortfall += work.problem.supply[sender]
    lowest, highest = np.inf, 0.0
    for facility in range(work.first_facility[tier], work.first_facility[tier + 1]):
        room, fixed_cost, price = candidates.room[facility], candidates.fixed_cost[facility], current.price[facility]
        if design[facility]:
            if not current.design[facility]:
                saved, price = _most_saved(stocks, work, senders, facility, room)
                rise += fixed_cost - saved
            shortfall, lowest, highest = shortfall - room, min(lowest, price), max(highest, price)
        elif current.design[facility]:
            rise += price * room - fixed_cost
    # All dual values may move alike: up to the penalty if the tier lacks room, and down to 0 if it has room to spare.
    return float(rise + shortfall * (max(work.penalty_weight[tier] - highest, 0.0) if shortfall >= 0 else -lowest))


@small_kernel
def _rise_without_closed(
    stocks: Stocks, work: TierWorkspace, current: TierEstimate, design: Flags, tier: int, senders: int
) -> float:
    """Each sender falls back on the best facility that stays open."""
    receivers, rise = list_open(work, current, tier), 0.0
    for sender in range(senders):
        stock, before, after = work.senders[sender], work.no_route_cost, work.no_route_cost
        for facility in work.receivers[:receivers]:
            cost = stocks.haul[stock, facility] + work.onward[facility, stocks.kind[stock]] + current.price[facility]
            before = min(before, cost)
            after = min(after, cost if design[facility] else after)
        work.fallback[sender] = after
        rise += work.problem.supply[sender] * (after - before)
    return rise


@small_kernel
def _most_saved(stocks: Stocks, work: TierWorkspace, senders: int, facility: int, room: float) -> tuple[float, float]:
    """The most that a new facility can save, and the dual value of its capacity then."""
    count = 0
    for sender in range(senders):
        stock, supply = work.senders[sender], work.problem.supply[sender]
        gain = work.fallback[sender] - stocks.haul[stock, facility] - work.onward[facility, stocks.kind[stock]]
        if gain > 0:
            put(work.savings, count, sender, gain * supply, supply)
            count += 1
    return pack_unsorted(work.savings, count, room, 0)
