"""The Lagrangian relaxation: the rule that each source is collected once is replaced by a multiplier for each source.

What is left is a knapsack for each site, in which a source's profit is its multiplier less its cost. For any
multipliers, their sum plus the least total value of an allowed set of sites is a lower bound.
"""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.algorithms.knapsack import Sack, new_sack, pack_divisible, pack_whole, put, sort
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import capacity_for_bound, minimum_for_bound
from milpwaste.models.collection import Collection

CLOSED, FREE, OPEN = -1, 0, 1
KNAPSACK_STEPS = 20_000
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
    start: Ints
    """Where each site's packing starts in `member` and `share`."""
    member: Ints
    share: Floats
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
    return RegionRelaxation(problem, region, _new_workspace(*problem.cost.shape))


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


def _new_workspace(sites: int, sources: int) -> SiteWorkspace:
    packings = np.empty(sites * sources, np.int64), np.empty(sites * sources)  # unused memory costs nothing
    sack = new_sack(max(sites, sources, FEW_SOURCES + 1))
    return SiteWorkspace(np.zeros(sites), np.zeros(sites), np.zeros(sites + 1, np.int64), *packings, sack)


@kernel
def evaluate(relaxation: RegionRelaxation, multipliers: Floats) -> float:
    """The bound of a region at these multipliers. Infinity if its sites cannot hold the waste."""
    problem, region, workspace = relaxation
    _value_sites(problem, region, multipliers, workspace)
    return float(multipliers.sum()) + choose_sites(problem, region, workspace.value, workspace.sack, workspace.chosen)


@lean_kernel
def load_sack(problem: SiteArrays, site: int, multipliers: Floats, sack: Sack) -> int:
    """Fill the sack with the sources that its best packing may hold, the best first. Returns their number.

    A source is dominated, and left out, if the lighter sources with at least its profit are too many to fit beside it.
    One of them is then always unpacked, and could take its place.
    """
    capacity, lightest = problem.capacity[site], problem.amount[problem.by_amount[0]]
    kept = 0 if problem.divisible or capacity > FEW_SOURCES * lightest else int(capacity / lightest) + 1
    top, count = sack.share, 0  # the highest profits so far, in falling order
    for rank in range(kept):
        top[rank] = 0.0
    for source in problem.by_amount:
        profit, amount = multipliers[source] - problem.cost[site, source], problem.amount[source]
        if profit <= 0 or (kept and profit <= top[int(max(capacity - amount, 0.0) / lightest)]):
            continue
        put(sack, count, source, profit, amount)
        count += 1
        for rank in range(kept):
            if profit > top[rank]:
                profit, top[rank] = top[rank], profit
    sort(sack, count)
    return count


@lean_kernel
def _value_sites(problem: SiteArrays, region: SiteRegion, multipliers: Floats, workspace: SiteWorkspace) -> None:
    sack, used = workspace.sack, 0
    for site in range(len(workspace.value)):
        workspace.start[site] = used
        if region.status[site] == CLOSED:
            continue
        count = load_sack(problem, site, multipliers, sack)
        if problem.divisible:
            profit = pack_divisible(sack, count, problem.capacity[site])
        else:
            profit = pack_whole(sack, count, problem.capacity[site], problem.knapsack_steps)
        workspace.value[site] = problem.fixed_cost[site] - profit
        for position in range(count):
            if sack.share[position] > 0:
                workspace.member[used], workspace.share[used] = sack.item[position], sack.share[position]
                used += 1
    workspace.start[len(workspace.value)] = used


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
