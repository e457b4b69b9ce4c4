"""The Lagrangian relaxation: the rule that each source is collected once is replaced by a multiplier for each source.

What is left is a knapsack for each site, in which a source's profit is its multiplier less its cost. For any
multipliers, their sum plus the least total value of an allowed set of sites is a lower bound.
"""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel, small_kernel, summing_kernel
from milpwaste.algorithms.knapsack import Sack, new_sack, pack_unsorted, pack_whole, put, sort
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import capacity_for_bound, minimum_for_bound
from milpwaste.models.collection import Collection

CLOSED, FREE, OPEN = -1, 0, 1
KNAPSACK_STEPS = 20_000
NOT_PACKED, RECENT = -1, 12
"""A site that was chosen within this many evaluations is packed straight away."""
FEW_SOURCES = 20
"""Where at most this many sources fit a site, it pays to remove the dominated ones before packing."""


class SiteArrays(NamedTuple):
    """An instance as the arrays that the bounds use. Sources with no waste are left out."""

    cost: Floats
    """By site, then source. Never negative, and infinite where there is no route."""
    offset: float
    """The constant of `Collection.net_service_cost`, which every plan costs as well. Bounds leave it out."""
    amount: Floats
    by_amount: Ints
    """The sources, the lightest first."""
    fixed_cost: Floats
    capacity: Floats
    """With room for rounding, and no more than all the waste."""
    minimum: Floats
    divisible: bool
    knapsack_steps: int


class SiteRegion(NamedTuple):
    """The plans whose sites have these statuses, and that open between `fewest` and `most`."""

    status: Ints
    fewest: int
    most: int


class SiteWorkspace(NamedTuple):
    """The result of the last evaluation, in arrays that the next one reuses."""

    value: Floats
    """By site: its fixed cost, less the profit of its best packing."""
    chosen: Floats
    """By site: 1 if the relaxation opens it."""
    size: Ints
    """By site: the number of sources in its packing, or NOT_PACKED."""
    member: Ints
    share: Floats
    """Both by site and position in its packing."""
    room_price: Floats
    """By site: what a unit of its capacity was worth when it was last packed."""
    unchosen: Ints
    """By site: the evaluations since it was last chosen."""
    sack: Sack


class RegionRelaxation(NamedTuple):
    """All that is needed to bound a region. The regions of one tree share a problem and a workspace."""

    problem: SiteArrays
    region: SiteRegion
    workspace: SiteWorkspace


def relaxation_of(instance: Collection) -> RegionRelaxation:
    """Its region is that of all plans."""
    problem, sites = _arrays_of(instance), instance.sites
    status = np.where(sites.must_open, OPEN, np.where(sites.may_open, FREE, CLOSED))
    region = SiteRegion(status, instance.min_sites, int(min(instance.max_sites, len(sites))))
    return RegionRelaxation(problem, region, new_workspace(*problem.cost.shape))


def _arrays_of(instance: Collection) -> SiteArrays:
    has_waste, sites = instance.amount > 0, instance.sites
    amount = instance.amount[has_waste]
    capacity = capacity_for_bound(np.minimum(sites.capacity, amount.sum()))
    cost, offset = instance.net_service_cost()
    return SiteArrays(
        np.ascontiguousarray(cost[has_waste].T),
        offset,
        amount,
        np.argsort(amount, kind="stable"),
        sites.fixed_cost.copy(),
        capacity,
        minimum_for_bound(sites.minimum),
        not instance.single_source,
        KNAPSACK_STEPS,
    )


def part_of_relaxation(whole: SiteArrays, sites: Ints, sources: Ints, region: SiteRegion) -> RegionRelaxation:
    """The problem with only these sites and sources. The region's statuses are those of these sites."""
    amount, cost = whole.amount[sources], np.ascontiguousarray(whole.cost[np.ix_(sites, sources)])
    by_site = {name: getattr(whole, name)[sites] for name in ("fixed_cost", "capacity", "minimum")}
    part = whole._replace(cost=cost, amount=amount, by_amount=np.argsort(amount), **by_site)
    return RegionRelaxation(part, region, new_workspace(*cost.shape))


def new_workspace(sites: int, sources: int) -> SiteWorkspace:
    return SiteWorkspace(
        value=np.zeros(sites),
        chosen=np.zeros(sites),
        size=np.zeros(sites, np.int64),
        member=np.empty((sites, sources), np.int64),  # unused memory costs nothing
        share=np.empty((sites, sources)),
        room_price=np.zeros(sites),
        unchosen=np.zeros(sites, np.int64),
        sack=new_sack(max(sites, sources + 1, FEW_SOURCES + 1)),
    )


@kernel
def evaluate(relaxation: RegionRelaxation, multipliers: Floats) -> float:
    """The bound of a region at these multipliers. Infinity if its sites cannot hold the waste."""
    relaxation.workspace.unchosen.fill(0)
    return evaluate_quickly(relaxation, multipliers)


@kernel
def evaluate_quickly(relaxation: RegionRelaxation, multipliers: Floats) -> float:
    """The same bound. But a site that has long not been chosen is only estimated, unless that gets it chosen."""
    problem, region, workspace = relaxation
    for site in range(len(workspace.value)):
        if region.status[site] != CLOSED:
            workspace.unchosen[site] += 1
            if workspace.unchosen[site] <= RECENT:
                _pack(problem, site, multipliers, workspace)
            else:
                price, workspace.size[site] = workspace.room_price[site], NOT_PACKED
                most = price * problem.capacity[site] + _surplus(multipliers, problem.cost[site], problem.amount, price)
                workspace.value[site] = problem.fixed_cost[site] - most
    while True:
        total, is_exact = choose_sites(problem, region, workspace.value, workspace.sack, workspace.chosen), True
        for site in range(len(workspace.value)):
            if workspace.chosen[site] > 0:
                workspace.unchosen[site] = 0
                if workspace.size[site] == NOT_PACKED:
                    _pack(problem, site, multipliers, workspace)
                    is_exact = False
        if is_exact:
            return float(multipliers.sum()) + total


def best_packing(relaxation: RegionRelaxation, site: int, multipliers: Floats) -> Ints:
    """The sources that a site takes whole at these multipliers."""
    problem, _, workspace = relaxation
    _pack(problem, site, multipliers, workspace)
    size = workspace.size[site]
    return np.asarray(workspace.member[site, :size][workspace.share[site, :size] == 1])


@summing_kernel
def _surplus(multipliers: Floats, cost: Floats, amount: Floats, room_price: float) -> float:
    """With the price of all the room, this is never under the profit of a packing."""
    total = 0.0
    for source in range(len(multipliers)):
        profit = multipliers[source] - cost[source] - room_price * amount[source]
        total += profit if profit > 0 else 0.0
    return total


@lean_kernel
def load_sack(problem: SiteArrays, site: int, multipliers: Floats, sack: Sack) -> int:
    """Fill the sack with the sources that the site's best packing may hold. Returns their number."""
    cost, count = problem.cost[site], 0
    if not problem.divisible and problem.capacity[site] <= FEW_SOURCES * problem.amount[problem.by_amount[0]]:
        return _load_undominated(problem, site, multipliers, sack)
    for source in range(len(multipliers)):  # with no branch, which would often be mispredicted
        sack.item[count] = source
        count += multipliers[source] > cost[source]
    for position in range(count):
        source = sack.item[position]
        put(sack, position, source, multipliers[source] - cost[source], problem.amount[source])
    return count


@small_kernel
def _load_undominated(problem: SiteArrays, site: int, multipliers: Floats, sack: Sack) -> int:
    """A source is dominated if the lighter sources with at least its profit are too many to fit beside it.

    One of them is then always unpacked, and could take its place.
    """
    capacity, lightest = problem.capacity[site], problem.amount[problem.by_amount[0]]
    kept, top, count = int(capacity / lightest) + 1, sack.share, 0  # `top` has the highest profits, in falling order
    for rank in range(kept):
        top[rank] = 0.0
    for source in problem.by_amount:
        profit, amount = multipliers[source] - problem.cost[site, source], problem.amount[source]
        if profit <= 0 or profit <= top[int(max(capacity - amount, 0.0) / lightest)]:
            continue
        put(sack, count, source, profit, amount)
        count += 1
        for rank in range(kept):
            if profit > top[rank]:
                profit, top[rank] = top[rank], profit
    return count


@lean_kernel
def _pack(problem: SiteArrays, site: int, multipliers: Floats, workspace: SiteWorkspace) -> None:
    sack, size = workspace.sack, 0
    count, steps = load_sack(problem, site, multipliers, sack), 0 if problem.divisible else problem.knapsack_steps
    profit, workspace.room_price[site] = pack_unsorted(sack, count, problem.capacity[site], steps)
    for position in range(count):
        if sack.share[position] > 0:
            workspace.member[site, size], workspace.share[site, size] = sack.item[position], sack.share[position]
            size += 1
    workspace.value[site], workspace.size[site] = problem.fixed_cost[site] - profit, size


@kernel
def choose_sites(problem: SiteArrays, region: SiteRegion, value: Floats, sack: Sack, chosen: Floats) -> float:
    """A lower bound on the total value of any set of sites that the region allows and that can hold the waste.

    The sites are chosen once by their number alone and once by their capacity alone. The higher value counts.
    """
    free, forced = np.flatnonzero(region.status == FREE), region.status == OPEN
    lacking = problem.amount.sum() - problem.capacity[forced].sum()
    chosen[:] = forced
    by_count = _choose_by_count(problem.capacity, free, region, lacking, value, chosen)
    if by_count < math.inf and (problem.capacity * chosen).sum() < problem.amount.sum():
        alternative = forced * 1.0
        by_capacity = _choose_by_capacity(problem, free, lacking, value, sack, alternative)
        if by_capacity > by_count:
            chosen[:] = alternative
            return float(value[forced].sum() + by_capacity)
    return float(value[forced].sum() + by_count)


@kernel
def _choose_by_count(
    capacity: Floats, free: Ints, region: SiteRegion, lacking: float, value: Floats, chosen: Floats
) -> float:
    needed = 0
    for largest in capacity[free][np.argsort(-capacity[free])]:
        if lacking <= 0:
            break
        lacking, needed = lacking - largest, needed + 1
    forced = int(chosen.sum())
    fewest, most = max(needed, region.fewest - forced), min(len(free), region.most - forced)
    if lacking > 0 or fewest > most:
        return math.inf
    total = 0.0
    for rank, site in enumerate(free[np.argsort(value[free])][:most]):
        if rank < fewest or value[site] < 0:
            chosen[site] = 1.0
            total += value[site]
    return total


@lean_kernel
def _choose_by_capacity(
    problem: SiteArrays, free: Ints, lacking: float, value: Floats, sack: Sack, chosen: Floats
) -> float:
    """Open them all, and pack the sites to close into the capacity that is then spare."""
    total, spare, count, rounding = 0.0, -lacking, 0, 0.0
    for site in free:
        total, spare = total + value[site], spare + problem.capacity[site]
        rounding += 1e-15 * len(free) * abs(value[site])  # one huge fixed cost would round the others away
        chosen[site] = 1.0
        if value[site] > 0:
            put(sack, count, site, value[site], problem.capacity[site])
            count += 1
    sort(sack, count)
    total -= pack_whole(sack, count, max(spare, 0.0), problem.knapsack_steps)
    for position in range(count):
        chosen[sack.item[position]] -= sack.share[position]
    return total - rounding
