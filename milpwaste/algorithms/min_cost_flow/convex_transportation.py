"""One procedure in one scenario, with amounts that may be split: shortest paths between the few sites."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import ROUNDING
from milpwaste.models.bulky.bounds.limits import OVER, Hinges


@kernel
def transport(rate: Floats, amount: Floats, hinges: Hinges, price: Floats, flow: Floats) -> float:
    """The least cost; infinity if a hard limit must break; minus infinity if rounding kept it from ending.

    `rate` and `flow` are by point and site. Any `price` by site is a start, and a good one is left in it.
    """
    points, sites = rate.shape
    load, hauls, dearest = np.zeros(sites), 0.0, 0.0
    for point in range(points):
        best = 0
        for site in range(sites):
            flow[point, site] = 0.0
            if rate[point, site] + price[site] < rate[point, best] + price[best]:
                best = site
        if rate[point, best] == np.inf:
            return np.inf
        flow[point, best] = amount[point]
        hauls += amount[point] * rate[point, best]
        dearest = max(dearest, rate[point, best] + abs(price[best]))
    # A saving this small is ignored. One small point with a very dear haul must not hide those of the large ones.
    noise = 1e-11 * hauls / max(amount.sum(), 1e-300) + 1e-15 * dearest
    detour, mover = np.zeros((sites, sites)), np.zeros((sites, sites), dtype=np.int64)
    relief, before = np.zeros(sites), np.zeros(sites, dtype=np.int64)
    for site in range(sites):
        load[site] = _survey(rate, flow, site, detour, mover)
    for _ in range(100 * (points + sites)):
        end = _best_chain(detour, hinges, load, relief, price, before, noise)
        if end < 0:
            return cost_of(rate, flow, hinges)
        if not _push(flow, hinges, load, mover, before, end):
            break
        while end >= 0:
            load[end] = _survey(rate, flow, end, detour, mover)
            end = before[end]
    return -np.inf


@lean_kernel
def cost_of(rate: Floats, flow: Floats, hinges: Hinges) -> float:
    cost = 0.0
    for site in range(rate.shape[1]):
        load = 0.0
        for point in range(len(rate)):
            if flow[point, site] > 0:
                load += flow[point, site]
                cost += flow[point, site] * rate[point, site]
        for hinge in range(4):
            beyond = (load - hinges.knee[site, hinge]) * (1 if hinge >= OVER else -1)
            if beyond > ROUNDING * load:
                cost += np.inf if hinges.hard[site, hinge] else beyond * hinges.slope[site, hinge]
    return cost


@lean_kernel
def _survey(rate: Floats, flow: Floats, site: int, detour: Floats, mover: Ints) -> float:
    """The cheapest way to move a unit from this site to each other, and whose unit that is. Returns the site's load.

    That is summed afresh, as in `cost_of`: a large amount that came and went would leave its rounding behind.
    """
    load = 0.0
    for other in range(len(detour)):
        detour[site, other] = np.inf
    for point in range(len(rate)):
        if flow[point, site] > 0:
            load += flow[point, site]
            for other in range(len(detour)):
                extra = rate[point, other] - rate[point, site]
                if extra < detour[site, other]:
                    detour[site, other], mover[site, other] = extra, point
    return load


@lean_kernel
def _margin(hinges: Hinges, site: int, load: float, way: float) -> tuple[float, float]:
    """The slope of the penalty above the load (`way` 1) or below it (-1), and how far it holds."""
    slope, reach = 0.0, np.inf
    for hinge in range(4):
        ahead = way * (hinges.knee[site, hinge] - load)
        is_ahead = ahead > ROUNDING * abs(load)
        if is_ahead:
            reach = min(reach, ahead)
        side = 1.0 if hinge >= OVER else -1.0
        if is_ahead != (side == way):
            slope += side * hinges.slope[site, hinge]
    return slope, reach


@lean_kernel
def _best_chain(
    detour: Floats, hinges: Hinges, load: Floats, relief: Floats, price: Floats, before: Ints, noise: float
) -> int:
    """Bellman and Ford. The last site of the chain of moves that saves most for a unit, or -1 if none saves.

    A chain's `relief` at its first site is kept apart from its hauls, which a penalty of 1e9 would drown.
    """
    sites = len(load)
    for site in range(sites):
        relief[site], price[site], before[site] = _margin(hinges, site, load[site], -1.0)[0], 0.0, -1
    for _ in range(sites):
        changed = False
        for old in range(sites):
            for new in range(sites):
                if (relief[old] - relief[new]) + (price[old] - detour[old, new] - price[new]) > noise:
                    relief[new], price[new], before[new] = relief[old], price[old] - detour[old, new], old
                    changed = True
        if not changed:
            break
    end, most = -1, noise
    for site in range(sites):
        saving = (relief[site] - _margin(hinges, site, load[site], 1.0)[0]) + price[site]
        if before[site] >= 0 and saving > most:
            end, most = site, saving
    return end


@lean_kernel
def _push(flow: Floats, hinges: Hinges, load: Floats, mover: Ints, before: Ints, end: int) -> bool:
    """Move as much along the chain as keeps its saving. False if rounding has bent it into a circle."""
    mass, site = _margin(hinges, end, load[end], 1.0)[1], end
    for _ in range(len(load)):
        old = before[site]
        if old >= 0:
            mass, site = min(mass, flow[mover[old, site], old]), old
    if before[site] >= 0:
        return False
    mass = min(mass, _margin(hinges, site, load[site], -1.0)[1])
    while before[end] >= 0:
        old = before[end]
        point = mover[old, end]
        moved = mass if flow[point, old] > mass * (1 + 1e-12) else flow[point, old]  # leave no crumb
        flow[point, old] -= moved
        flow[point, end] += moved
        end = old
    return True
