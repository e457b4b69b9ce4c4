"""The Lagrangian relaxation: each source pays a reward for being collected, and each site packs a knapsack.

For any rewards, their sum plus the least total value of an allowed set of sites is a lower bound.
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
FEW = 20
"""Where at most this many sources fit a site, it pays to weed them before packing."""


class Network(NamedTuple):
    """An instance as the kernels see it. Sources with no waste are left out."""

    cost: Floats
    """By site, then source. Never negative, and infinite where there is no route."""
    offset: float
    """What every plan costs beside `cost` and `fixed_cost`: revenue that is booked in advance. Bounds leave it out."""
    amount: Floats
    by_amount: Ints
    """The sources, the lightest first."""
    fixed_cost: Floats
    capacity: Floats
    """With room for rounding, and no more than all the waste."""
    minimum: Floats
    divisible: bool
    knapsack_steps: int


class Region(NamedTuple):
    """The plans whose sites have these statuses, and that open between `fewest` and `most`."""

    status: Ints
    fewest: int
    most: int


class Work(NamedTuple):
    """The last evaluation, and room for the next."""

    value: Floats
    """By site: its fixed cost, less the profit of its best packing."""
    chosen: Floats
    """By site: 1 if the relaxation opens it."""
    start: Ints
    """Where each site's packing starts in `member` and `share`."""
    member: Ints
    share: Floats
    sack: Sack


def network_of(instance: Collection) -> Network:
    has_waste, sites = instance.amount > 0, instance.sites
    amount = instance.amount[has_waste]
    capacity = capacity_for_bound(np.minimum(sites.capacity, amount.sum()))
    cost, offset = instance.net_service_cost()
    return Network(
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


def whole_region(instance: Collection) -> Region:
    sites = instance.sites
    status = np.where(sites.must_open, OPEN, np.where(sites.may_open, FREE, CLOSED))
    return Region(status, instance.min_sites, int(min(instance.max_sites, len(sites))))


def new_work(network: Network) -> Work:
    sites, sources = network.cost.shape
    packings = np.empty(sites * sources, np.int64), np.empty(sites * sources)  # pages never touched cost nothing
    return Work(
        np.zeros(sites),
        np.zeros(sites),
        np.zeros(sites + 1, np.int64),
        *packings,
        new_sack(max(sites, sources, FEW + 1)),
    )


@kernel
def evaluate(network: Network, region: Region, reward: Floats, work: Work) -> float:
    """The bound of a region at these rewards. Infinity if its sites cannot hold the waste."""
    _value_sites(network, region, reward, work)
    return float(reward.sum()) + choose_sites(network, region, work.value, work.sack, work.chosen)


@lean_kernel
def load_sack(network: Network, site: int, reward: Floats, sack: Sack) -> int:
    """Fill the sack with the sources that its best packing may hold, the best first. Returns their number.

    A source is left out if more lighter ones give as much profit than could be packed beside it: one of those
    could always take its place.
    """
    capacity, lightest = network.capacity[site], network.amount[network.by_amount[0]]
    kept = 0 if network.divisible or capacity > FEW * lightest else int(capacity / lightest) + 1
    top, count = sack.share, 0  # the highest profits so far, in falling order
    for rank in range(kept):
        top[rank] = 0.0
    for source in network.by_amount:
        profit, amount = reward[source] - network.cost[site, source], network.amount[source]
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
def _value_sites(network: Network, region: Region, reward: Floats, work: Work) -> None:
    sack, used = work.sack, 0
    for site in range(len(work.value)):
        work.start[site] = used
        if region.status[site] == CLOSED:
            continue
        count = load_sack(network, site, reward, sack)
        if network.divisible:
            profit = pack_divisible(sack, count, network.capacity[site])
        else:
            profit = pack_whole(sack, count, network.capacity[site], network.knapsack_steps)
        work.value[site] = network.fixed_cost[site] - profit
        for position in range(count):
            if sack.share[position] > 0:
                work.member[used], work.share[used] = sack.item[position], sack.share[position]
                used += 1
    work.start[len(work.value)] = used


@kernel
def choose_sites(network: Network, region: Region, value: Floats, sack: Sack, chosen: Floats) -> float:
    """No more than the total value of any set of sites that the region allows and that can hold the waste.

    Its number and its capacity are each relaxed in turn, and the higher of the two values counts.
    """
    free, forced = np.flatnonzero(region.status == FREE), region.status == OPEN
    lacking = network.amount.sum() - network.capacity[forced].sum()
    chosen[:] = forced
    by_count = _choose_by_count(network.capacity, free, region, lacking, value, chosen)
    if by_count < math.inf and (network.capacity * chosen).sum() < network.amount.sum():
        rival = forced * 1.0
        by_capacity = _choose_by_capacity(network, free, lacking, value, sack, rival)
        if by_capacity > by_count:
            chosen[:] = rival
            return float(value[forced].sum() + by_capacity)
    return float(value[forced].sum() + by_count)


@kernel
def _choose_by_count(
    capacity: Floats, free: Ints, region: Region, lacking: float, value: Floats, chosen: Floats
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
    network: Network, free: Ints, lacking: float, value: Floats, sack: Sack, chosen: Floats
) -> float:
    """Open them all, and pack the sites to close into the capacity that is then spare."""
    total, spare, count, rounding = 0.0, -lacking, 0, 0.0
    for site in free:
        total, spare = total + value[site], spare + network.capacity[site]
        rounding += 1e-15 * len(free) * abs(value[site])  # one huge fixed cost would swallow the others' digits
        chosen[site] = 1.0
        if value[site] > 0:
            put(sack, count, site, value[site], network.capacity[site])
            count += 1
    sort(sack, count)
    total -= pack_whole(sack, count, max(spare, 0.0), network.knapsack_steps)
    for position in range(count):
        chosen[sack.item[position]] -= sack.share[position]
    return total - rounding


@lean_kernel
def uncollected(work: Work, lack: Floats) -> None:
    """By source: 1, less the times that the last evaluation collected it. This is the bound's slope."""
    for source in range(len(lack)):
        lack[source] = 1.0
    for site in range(len(work.chosen)):
        if work.chosen[site] > 0:
            for entry in range(work.start[site], work.start[site + 1]):
                lack[work.member[entry]] -= work.chosen[site] * work.share[entry]
