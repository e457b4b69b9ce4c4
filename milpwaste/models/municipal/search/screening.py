"""The least that a move can cost, at the current dual values. That rules out most moves without an estimate."""

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags
from milpwaste.models.municipal.arrays.stocks import Candidates, Stocks
from milpwaste.models.municipal.search.estimate import TierEstimate, TierWorkspace, list_open, list_stocks

BISECTIONS = 6


@lean_kernel
def least_rise(
    candidates: Candidates, stocks: Stocks, work: TierWorkspace, current: TierEstimate, design: Flags, tier: int
) -> float:
    """Call `look_ahead` first. The design differs from the current one in one tier."""
    senders, receivers, rise = list_stocks(stocks, work, current, tier), list_open(work, current, tier), 0.0
    for sender in range(senders):
        stock, before, after = work.senders[sender], work.no_route_cost, work.no_route_cost
        for facility in work.receivers[:receivers]:
            cost = stocks.haul[stock, facility] + work.onward[facility, stocks.kind[stock]] + current.price[facility]
            before = min(before, cost)
            after = min(after, cost if design[facility] else after)
        work.fallback[sender] = after
        rise += work.problem.supply[sender] * (after - before)
    for facility in range(work.first_facility[tier], work.first_facility[tier + 1]):
        room, fixed_cost = candidates.room[facility], candidates.fixed_cost[facility]
        if design[facility] and not current.design[facility]:
            rise += fixed_cost - _most_saved(stocks, work, senders, facility, room)
        elif current.design[facility] and not design[facility]:
            rise += current.price[facility] * room - fixed_cost
    return rise


@small_kernel
def _most_saved(stocks: Stocks, work: TierWorkspace, senders: int, facility: int, room: float) -> float:
    """The most that a new facility can save. Any price of its capacity gives a limit; bisection seeks the lowest."""
    supply, saving, count, low, high = work.problem.supply, work.savings, 0, 0.0, 0.0
    for sender in range(senders):
        stock = work.senders[sender]
        gain = work.fallback[sender] - stocks.haul[stock, facility] - work.onward[facility, stocks.kind[stock]]
        if gain > 0:
            saving[count, 0], saving[count, 1] = gain, supply[sender]
            count, high = count + 1, max(high, gain)
    price, least = 0.0, 1e300
    for _ in range(BISECTIONS):
        saved, drawn = price * room, 0.0
        for at in range(count):
            if saving[at, 0] > price:
                saved, drawn = saved + (saving[at, 0] - price) * saving[at, 1], drawn + saving[at, 1]
        least = min(least, saved)
        low, high = (price, high) if drawn > room else (low, price)
        price = (low + high) / 2
    return least
