"""A quick estimate of a design's cost: the waste goes down the tiers, each a transportation problem of its own."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.knapsack import Sack, new_sack
from milpwaste.algorithms.min_cost_flow.transportation import TransportationProblem, new_transportation_problem, solve
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.municipal.arrays.stocks import Candidates, Stocks

TIERS = 5


class TierEstimate(NamedTuple):
    """A design, with its loads and costs."""

    design: Flags
    received: Floats
    """By facility and kind."""
    price: Floats
    """By facility: the dual value of its capacity."""
    cost: Floats
    """By tier, with the penalty."""
    penalty: Floats


class TierWorkspace(NamedTuple):
    """The penalty weights, and arrays that each estimate uses again."""

    base_rate: Floats
    """By tier: what a unit costs at least, whatever is open. That part of the cost is left out of every scale."""
    penalty_weight: Floats
    """By tier: the price of a unit over a capacity or under a minimum."""
    no_route_cost: float
    """The price of a unit that has no route."""
    least_penalty: Floats
    """By tier, for a stock without a route: so high that opening facilities is cheaper, however small the stock."""
    first_stock: Ints
    first_facility: Ints
    """Of each tier, and of what would follow the last."""
    onward: Floats
    """By facility and kind: the cost of a unit from its arrival on."""
    senders: Ints
    receivers: Ints
    fallback: Floats
    savings: Sack
    """Screening uses these two, by sender."""
    problem: TransportationProblem


def new_estimate(design: Flags, kinds: int) -> TierEstimate:
    return TierEstimate(
        design.copy(), np.zeros((len(design), kinds)), np.zeros(len(design)), np.zeros(TIERS), np.zeros(TIERS)
    )


def new_workspace(candidates: Candidates, stocks: Stocks) -> TierWorkspace:
    first_stock, first_facility = (np.searchsorted(part.tier, np.arange(TIERS + 1)) for part in (stocks, candidates))
    senders, receivers = (int(np.diff(first).max()) for first in (first_stock, first_facility))
    base_rate, penalty_weight = np.array([_rates(candidates, stocks, tier) for tier in range(TIERS)]).T.copy()
    costliest = np.zeros(TIERS)
    np.maximum.at(costliest, candidates.tier, candidates.fixed_cost * candidates.free)
    return TierWorkspace(
        base_rate=base_rate,
        penalty_weight=penalty_weight,
        no_route_cost=10 * (penalty_weight + np.abs(base_rate)).sum(),
        least_penalty=np.array([costliest[tier:].sum() for tier in range(TIERS)]),
        first_stock=first_stock,
        first_facility=first_facility,
        onward=np.zeros((len(candidates.tier), stocks.share.shape[1])),
        senders=np.zeros(senders, np.int64),
        receivers=np.zeros(receivers, np.int64),
        fallback=np.zeros(senders),
        savings=new_sack(senders),
        problem=new_transportation_problem(senders, receivers),
    )


def _rates(candidates: Candidates, stocks: Stocks, tier: int) -> tuple[float, float]:
    """The base rate, and a penalty so high that an overload seldom pays, yet so low that the search can cross one."""
    members = (candidates.tier == tier) & (candidates.room > 0)
    haul = stocks.haul[stocks.tier == tier]
    if not len(haul := haul[np.isfinite(haul)]):
        return 0.0, 1.0
    unit_cost, building = candidates.unit_cost[members], candidates.fixed_cost[members] / candidates.room[members]
    penalty = np.median(building) + 0.6 * (haul.mean() - haul.min()) + np.ptp(unit_cost)
    return float(haul.min() + unit_cost.min()), float(penalty) or 1.0


@lean_kernel
def estimate(
    candidates: Candidates, stocks: Stocks, work: TierWorkspace, solution: TierEstimate, first_tier: int
) -> float:
    """Call `look_ahead` first. The flows into the tiers before `first_tier` stay as they are."""
    total = 0.0
    for tier in range(TIERS):
        if tier >= first_tier:
            _solve_tier(candidates, stocks, work, solution, tier)
        total += solution.cost[tier]
    return total


@lean_kernel
def look_ahead(
    candidates: Candidates, stocks: Stocks, work: TierWorkspace, solution: TierEstimate, also: Flags, first_tier: int
) -> None:
    """Work out `onward` for the facilities that are open or in `also`, last tier first, at the latest dual values."""
    onward = work.onward
    for facility in range(work.first_facility[first_tier], len(onward)):
        for kind in range(onward.shape[1]):
            onward[facility, kind] = candidates.unit_cost[facility]
    for tier in range(TIERS - 1, first_tier, -1):
        count = list_open(work, solution, tier)
        for stock in range(work.first_stock[tier], work.first_stock[tier + 1]):
            origin, least = stocks.origin[stock], work.no_route_cost
            if origin < work.first_facility[first_tier] or not (solution.design[origin] or also[origin]):
                continue
            for facility in work.receivers[:count]:
                ahead = onward[facility, stocks.kind[stock]] + solution.price[facility]
                least = min(least, stocks.haul[stock, facility] + ahead)
            for kind in range(onward.shape[1]):
                onward[origin, kind] += stocks.share[stock, kind] * least


@small_kernel
def list_open(work: TierWorkspace, solution: TierEstimate, tier: int) -> int:
    """Put the tier's open facilities in `receivers`, and return their number."""
    count = 0
    for facility in range(work.first_facility[tier], work.first_facility[tier + 1]):
        if solution.design[facility]:
            work.receivers[count] = facility
            count += 1
    return count


@small_kernel
def list_stocks(stocks: Stocks, work: TierWorkspace, solution: TierEstimate, tier: int) -> int:
    """Put the stocks that wait for the tier in `senders`, with their supplies, and return their number."""
    count = 0
    for stock in range(work.first_stock[tier], work.first_stock[tier + 1]):
        origin, supply = stocks.origin[stock], stocks.amount[stock]
        if origin >= 0 and solution.design[origin]:
            for kind in range(stocks.share.shape[1]):
                supply += stocks.share[stock, kind] * solution.received[origin, kind]
        if supply > 0:
            work.senders[count], work.problem.supply[count] = stock, supply
            count += 1
    return count


@small_kernel
def _solve_tier(candidates: Candidates, stocks: Stocks, work: TierWorkspace, solution: TierEstimate, tier: int) -> None:
    problem, senders, receivers = (
        work.problem,
        list_stocks(stocks, work, solution, tier),
        list_open(work, solution, tier),
    )
    solution.cost[tier], solution.penalty[tier] = 0.0, 0.0
    for sender in range(senders):
        stock = work.senders[sender]
        for receiver, facility in enumerate(work.receivers[:receivers]):
            haul = min(stocks.haul[stock, facility], work.no_route_cost)
            problem.cost[sender, receiver] = haul + work.onward[facility, stocks.kind[stock]]
        if receivers == 0:
            solution.penalty[tier] += max(problem.supply[sender] * work.no_route_cost, work.least_penalty[tier])
    for receiver in range(receivers):
        problem.spare[receiver] = candidates.room[work.receivers[receiver]]
    if receivers:
        solve(problem, senders, receivers, work.penalty_weight[tier])
    for receiver in range(receivers):
        _record_load(candidates, stocks, work, solution, receiver)
    solution.cost[tier] += solution.penalty[tier]


@small_kernel
def _record_load(
    candidates: Candidates, stocks: Stocks, work: TierWorkspace, solution: TierEstimate, receiver: int
) -> None:
    problem, facility, load = work.problem, work.receivers[receiver], 0.0
    tier = candidates.tier[facility]
    for kind in range(solution.received.shape[1]):
        solution.received[facility, kind] = 0.0
    for sender in problem.served[receiver, : problem.serves[receiver]]:
        stock, amount = work.senders[sender], problem.flow[receiver, sender]
        if stocks.haul[stock, facility] == np.inf:
            solution.penalty[tier] += max(
                amount * work.no_route_cost, work.least_penalty[tier] * amount / problem.supply[sender]
            )
        else:
            solution.cost[tier] += amount * stocks.haul[stock, facility]
        solution.received[facility, stocks.kind[stock]] += amount
        load += amount
    solution.price[facility] = problem.price[receiver]
    solution.cost[tier] += candidates.fixed_cost[facility] + load * candidates.unit_cost[facility]
    violation = max(
        load - candidates.room[facility] * (1 + SUM_ROUNDING),
        candidates.minimum[facility] * (1 - SUM_ROUNDING) - load,
        0.0,
    )
    solution.penalty[tier] += violation * work.penalty_weight[tier]


@small_kernel
def copy(source: TierEstimate, target: TierEstimate) -> None:
    for facility in range(len(source.design)):
        target.design[facility], target.price[facility] = source.design[facility], source.price[facility]
        if source.design[facility]:
            for kind in range(source.received.shape[1]):
                target.received[facility, kind] = source.received[facility, kind]
    for tier in range(TIERS):
        target.cost[tier], target.penalty[tier] = source.cost[tier], source.penalty[tier]
