"""What a bound rules out: sites and routes that no plan under a given cost can do with, or without."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.algorithms.knapsack import divisible_profit
from milpwaste.core.arrays import Flags, Floats
from milpwaste.models.collection.bounds.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    Network,
    Region,
    Work,
    choose_sites,
    evaluate,
    load_sack,
)


@kernel
def bounds_at(
    network: Network, region: Region, value: Floats, constant: float, work: Work
) -> tuple[float, Floats, Floats]:
    """The region's bound at these values of its sites; and by site, that of its plans that open it, and do not."""
    bound = constant + choose_sites(network, region, value, work.sack, work.chosen)
    if_open = np.where(region.status == CLOSED, np.inf, bound)
    if_closed = np.where(region.status == OPEN, np.inf, bound)
    forced, scratch = Region(region.status.copy(), region.fewest, region.most), work.chosen.copy()
    for site in np.flatnonzero(region.status == FREE):
        # Only the choice that the relaxation did not make can raise its bound.
        forced.status[site] = CLOSED if work.chosen[site] > 0.5 else OPEN
        other = constant + choose_sites(network, forced, value, work.sack, scratch)
        (if_closed if forced.status[site] == CLOSED else if_open)[site] = max(bound, other)
        forced.status[site] = FREE
    return bound, if_open, if_closed


def site_bounds(network: Network, region: Region, reward: Floats, work: Work) -> tuple[Floats, Floats]:
    """By site: the bound of the region's plans that open it, and of those that do not."""
    evaluate(network, region, reward, work)
    _, if_open, if_closed = bounds_at(network, region, work.value, float(reward.sum()), work)
    return if_open, if_closed


def keep_routes(network: Network, region: Region, reward: Floats, work: Work, cutoff: float, kept: Flags) -> None:
    """Flag, by site and source, every route that a plan of the region under `cutoff` could use."""
    if_open, _ = site_bounds(network, region, reward, work)
    _keep_routes(network, reward, work, if_open, float(cutoff), kept)


@lean_kernel
def _keep_routes(network: Network, reward: Floats, work: Work, if_open: Floats, cutoff: float, kept: Flags) -> None:
    for site in range(len(if_open)):
        if if_open[site] >= cutoff:
            continue
        best_profit = network.fixed_cost[site] - work.value[site]
        count = load_sack(network, site, reward, work.sack)
        for source in range(len(reward)):
            if kept[site, source] or network.cost[site, source] == np.inf:
                continue
            # A split source may send a sliver, which costs next to nothing: only its site can be ruled out.
            loss = 0.0
            if not network.divisible:
                room = network.capacity[site] - network.amount[source]
                beside = min(best_profit, divisible_profit(work.sack, 0, count, room))
                loss = best_profit - (reward[source] - network.cost[site, source] + beside)
            kept[site, source] = if_open[site] + loss < cutoff
