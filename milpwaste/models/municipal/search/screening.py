"""What a move costs at the least, judged by today's prices of room. That rules out most moves without a solve."""

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags
from milpwaste.models.municipal.arrays.stocks import Candidates, Stocks
from milpwaste.models.municipal.search.estimate import Desk, Sketch, list_open, list_stocks

HALVINGS = 6


@lean_kernel
def least_rise(candidates: Candidates, stocks: Stocks, desk: Desk, now: Sketch, design: Flags, tier: int) -> float:
    """Follows `look_ahead`. The design differs from the sketch's in one tier."""
    senders, receivers, rise = list_stocks(stocks, desk, now, tier), list_open(desk, now, tier), 0.0
    for sender in range(senders):
        stock, before, after = desk.senders[sender], desk.dead_end, desk.dead_end
        for facility in desk.receivers[:receivers]:
            cost = stocks.haul[stock, facility] + desk.onward[facility, stocks.kind[stock]] + now.price[facility]
            before = min(before, cost)
            after = min(after, cost if design[facility] else after)
        desk.fallback[sender] = after
        rise += desk.problem.supply[sender] * (after - before)
    for facility in range(desk.first_facility[tier], desk.first_facility[tier + 1]):
        room, fixed_cost = candidates.room[facility], candidates.fixed_cost[facility]
        if design[facility] and not now.design[facility]:
            rise += fixed_cost - _most_saved(stocks, desk, senders, facility, room)
        elif now.design[facility] and not design[facility]:
            rise += now.price[facility] * room - fixed_cost
    return rise


@small_kernel
def _most_saved(stocks: Stocks, desk: Desk, senders: int, facility: int, room: float) -> float:
    """By a new facility. Any price of its room gives a limit; the one that just fills it gives the best."""
    supply, saving, count, low, high = desk.problem.supply, desk.savings, 0, 0.0, 0.0
    for sender in range(senders):
        stock = desk.senders[sender]
        gain = desk.fallback[sender] - stocks.haul[stock, facility] - desk.onward[facility, stocks.kind[stock]]
        if gain > 0:
            saving[count, 0], saving[count, 1] = gain, supply[sender]
            count, high = count + 1, max(high, gain)
    price, least = 0.0, 1e300
    for _ in range(HALVINGS):
        saved, drawn = price * room, 0.0
        for at in range(count):
            if saving[at, 0] > price:
                saved, drawn = saved + (saving[at, 0] - price) * saving[at, 1], drawn + saving[at, 1]
        least = min(least, saved)
        low, high = (price, high) if drawn > room else (low, price)
        price = (low + high) / 2
    return least
