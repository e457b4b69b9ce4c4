"""Reduced-cost fixing: the sites and routes that no plan under a given cost can use, and the sites that it needs."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.algorithms.knapsack import divisible_profit, sort
from milpwaste.core.arrays import Flags, Floats
from milpwaste.models.collection.bounds.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    RegionRelaxation,
    SiteRegion,
    choose_sites,
    evaluate,
    load_sack,
)


@kernel
def bounds_at(relaxation: RegionRelaxation, value: Floats, constant: float) -> tuple[float, Floats, Floats]:
    """The region's bound at these values of its sites. Then, by site, the bound if it is open, and if it is closed."""
    problem, region, workspace = relaxation
    bound = constant + choose_sites(problem, region, value, workspace.sack, workspace.chosen)
    if_open = np.where(region.status == CLOSED, np.inf, bound)
    if_closed = np.where(region.status == OPEN, np.inf, bound)
    forced, scratch = SiteRegion(region.status.copy(), region.fewest, region.most), workspace.chosen.copy()
    for site in np.flatnonzero(region.status == FREE):
        # Only the choice that the relaxation did not make can raise its bound.
        forced.status[site] = CLOSED if workspace.chosen[site] > 0.5 else OPEN
        other = constant + choose_sites(problem, forced, value, workspace.sack, scratch)
        (if_closed if forced.status[site] == CLOSED else if_open)[site] = max(bound, other)
        forced.status[site] = FREE
    return bound, if_open, if_closed


def site_bounds(relaxation: RegionRelaxation, multipliers: Floats) -> tuple[Floats, Floats]:
    """By site: the bound of the region's plans that open it, and of those that do not."""
    evaluate(relaxation, multipliers)
    _, if_open, if_closed = bounds_at(relaxation, relaxation.workspace.value, float(multipliers.sum()))
    return if_open, if_closed


def keep_routes(relaxation: RegionRelaxation, multipliers: Floats, cutoff: float, kept: Flags) -> None:
    """Flag, by site and source, every route that a plan of the region under `cutoff` could use."""
    if_open, _ = site_bounds(relaxation, multipliers)
    _keep_routes(relaxation, multipliers, if_open, float(cutoff), kept)


@lean_kernel
def _keep_routes(
    relaxation: RegionRelaxation, multipliers: Floats, if_open: Floats, cutoff: float, kept: Flags
) -> None:
    problem, _, workspace = relaxation
    for site in range(len(if_open)):
        if if_open[site] >= cutoff:
            continue
        best_profit = problem.fixed_cost[site] - workspace.value[site]
        count = load_sack(problem, site, multipliers, workspace.sack)
        sort(workspace.sack, count)
        for source in range(len(multipliers)):
            if kept[site, source] or problem.cost[site, source] == np.inf:
                continue
            # A split source may send a tiny share, which costs almost nothing: only its site can be ruled out.
            loss = 0.0
            if not problem.divisible:
                room = problem.capacity[site] - problem.amount[source]
                beside = min(best_profit, divisible_profit(workspace.sack, 0, count, room))
                loss = best_profit - (multipliers[source] - problem.cost[site, source] + beside)
            kept[site, source] = if_open[site] + loss < cutoff
