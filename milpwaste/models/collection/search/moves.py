"""The moves of the search. Each is made if it adds less than `allowance` to the layout's cost and penalty."""

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Ints
from milpwaste.models.collection.search.solution import (
    COST,
    LIMIT,
    NOBODY,
    OPEN,
    PENALTY,
    Layout,
    Terrain,
    change,
    is_open,
    move,
    padding,
    site_cost,
)


@small_kernel
def may_use(terrain: Terrain, layout: Layout, site: int) -> bool:
    return is_open(terrain, layout, site) or bool(layout.tally[OPEN] < layout.tally[LIMIT])


@small_kernel
def arrival_cost(terrain: Terrain, layout: Layout, source: int, site: int) -> float:
    return float(terrain.cost[source, site]) + change(terrain, layout, site, terrain.amount[source], 1)


@small_kernel
def departure_cost(terrain: Terrain, layout: Layout, source: int) -> float:
    site = layout.site[source]
    return change(terrain, layout, site, -terrain.amount[source], -1) - float(terrain.cost[source, site])


@small_kernel
def padding_change(terrain: Terrain, layout: Layout, closing: int, opening: int) -> float:
    return padding(terrain, layout, closing, opening) - padding(terrain, layout, NOBODY, NOBODY)


@small_kernel
def penalised_cost(terrain: Terrain, layout: Layout) -> float:
    return float(layout.tally[COST] + layout.tally[PENALTY]) + padding(terrain, layout, NOBODY, NOBODY)


@small_kernel
def shift(terrain: Terrain, layout: Layout, source: int, site: int, allowance: float) -> None:
    """One source goes to another site."""
    old = layout.site[source]
    if site == old or not may_use(terrain, layout, site):
        return
    extra = departure_cost(terrain, layout, source) + arrival_cost(terrain, layout, source, site)
    if layout.tally[OPEN] <= terrain.fewest:
        closing = old if layout.size[old] == 1 and not terrain.must_open[old] else NOBODY
        extra += padding_change(terrain, layout, closing, NOBODY if is_open(terrain, layout, site) else site)
    if extra < allowance:
        move(terrain, layout, source, site)


@small_kernel
def trade(
    terrain: Terrain, layout: Layout, one: int, ones_mate: int, other: int, others_mate: int, allowance: float
) -> None:
    """Two sources change places. Each may take a mate from its site along, or NOBODY."""
    here, there, cost = layout.site[one], layout.site[other], terrain.cost
    if here == there:
        return
    haul = cost[one, there] - cost[one, here] + cost[other, here] - cost[other, there]
    amount = terrain.amount[one] - terrain.amount[other]
    if ones_mate != NOBODY:
        haul += cost[ones_mate, there] - cost[ones_mate, here]
        amount += terrain.amount[ones_mate]
    if others_mate != NOBODY:
        haul += cost[others_mate, here] - cost[others_mate, there]
        amount -= terrain.amount[others_mate]
    if haul + change(terrain, layout, here, -amount, 0) + change(terrain, layout, there, amount, 0) < allowance:
        for source, site in ((one, there), (other, here), (ones_mate, there), (others_mate, here)):
            if source != NOBODY:
                move(terrain, layout, source, site)


@small_kernel
def relocate(terrain: Terrain, layout: Layout, old: int, site: int, allowance: float) -> None:
    """All the sources of a site go to one that is closed, and take their price along."""
    if is_open(terrain, layout, site) or terrain.must_open[old]:
        return
    load, size, price = layout.load[old], layout.size[old], layout.price[old]
    extra = site_cost(terrain, site, load, size, price) - site_cost(terrain, old, load, size, price)
    extra += padding_change(terrain, layout, old, site)
    source = layout.first[old]
    while source != NOBODY:
        extra += terrain.cost[source, site] - terrain.cost[source, old]
        source = layout.after[source]
    if extra < allowance:
        layout.price[site] = price
        while layout.first[old] != NOBODY:
            move(terrain, layout, layout.first[old], site)


@lean_kernel
def rebuild(terrain: Terrain, layout: Layout, closing: int, opening: int, allowance: float, log: Ints) -> None:
    """One site closes and another opens (either may be NOBODY), and the sources around them follow.

    `log` has room for two moves of every source, so that all this can be undone.
    """
    before, most = penalised_cost(terrain, layout), max(layout.tally[LIMIT], layout.tally[OPEN])
    steps = 0
    if opening != NOBODY:
        steps = _attract(terrain, layout, opening, log)
    if closing != NOBODY:
        steps = _evacuate(terrain, layout, closing, log, steps)
    if penalised_cost(terrain, layout) - before >= allowance or layout.tally[OPEN] > most:
        for step in range(steps - 1, -1, -1):
            move(terrain, layout, log[step, 0], log[step, 1])


@lean_kernel
def _attract(terrain: Terrain, layout: Layout, site: int, log: Ints) -> int:
    """Move to a site the sources that gain by it, once its fixed cost is paid."""
    steps = 0
    for source in range(len(layout.site)):
        fits = layout.load[site] + terrain.amount[source] <= terrain.capacity[site]
        if fits and terrain.cost[source, site] + departure_cost(terrain, layout, source) < 0:
            log[steps, 0], log[steps, 1] = source, layout.site[source]
            steps += 1
            move(terrain, layout, source, site)
    return steps


@lean_kernel
def _evacuate(terrain: Terrain, layout: Layout, site: int, log: Ints, steps: int) -> int:
    while layout.first[site] != NOBODY:
        source = layout.first[site]
        best, least = NOBODY, 0.0
        for other in range(len(layout.load)):
            if other != site and is_open(terrain, layout, other):
                extra = arrival_cost(terrain, layout, source, other)
                if best == NOBODY or extra < least:
                    best, least = other, extra
        if best == NOBODY:
            break
        log[steps, 0], log[steps, 1] = source, site
        steps += 1
        move(terrain, layout, source, best)
    return steps
