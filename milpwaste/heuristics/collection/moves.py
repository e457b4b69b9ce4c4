"""The moves of the search. Each is made if it adds less than `allowance` to the layout's priced cost."""

from milpwaste.heuristics.collection.layout import (
    COST,
    NOBODY,
    OPEN,
    STRAIN,
    Layout,
    Terrain,
    change,
    is_open,
    move,
    site_cost,
)
from milpwaste.problems.arrays import Ints
from milpwaste.runtime.kernels import lean_kernel


@lean_kernel
def may_use(terrain: Terrain, layout: Layout, site: int) -> bool:
    return is_open(terrain, layout, site) or bool(layout.tally[OPEN] < terrain.max_sites)


@lean_kernel
def shift(terrain: Terrain, layout: Layout, source: int, site: int, price: float, allowance: float) -> None:
    """One source goes to another site."""
    old, amount = layout.site[source], terrain.amount[source]
    if site == old or not may_use(terrain, layout, site):
        return
    haul = terrain.cost[source, site] - terrain.cost[source, old]
    if (
        haul + change(terrain, layout, old, -amount, -1, price) + change(terrain, layout, site, amount, 1, price)
        < allowance
    ):
        move(terrain, layout, source, site)


@lean_kernel
def trade(terrain: Terrain, layout: Layout, one: int, mate: int, other: int, price: float, allowance: float) -> None:
    """A source, with a mate at its site or NOBODY, changes places with a source elsewhere."""
    here, there, cost = layout.site[one], layout.site[other], terrain.cost
    if here == there:
        return
    haul = cost[one, there] - cost[one, here] + cost[other, here] - cost[other, there]
    amount = terrain.amount[one] - terrain.amount[other]
    if mate != NOBODY:
        haul += cost[mate, there] - cost[mate, here]
        amount += terrain.amount[mate]
    if (
        haul + change(terrain, layout, here, -amount, 0, price) + change(terrain, layout, there, amount, 0, price)
        < allowance
    ):
        move(terrain, layout, one, there)
        move(terrain, layout, other, here)
        if mate != NOBODY:
            move(terrain, layout, mate, there)


@lean_kernel
def relocate(terrain: Terrain, layout: Layout, old: int, site: int, price: float, allowance: float) -> None:
    """All the sources of a site go to one that is closed."""
    if is_open(terrain, layout, site) or terrain.must_open[old]:
        return
    load, size = layout.load[old], layout.size[old]
    extra = site_cost(terrain, site, load, size, price) - site_cost(terrain, old, load, size, price)
    source = layout.first[old]
    while source != NOBODY:
        extra += terrain.cost[source, site] - terrain.cost[source, old]
        source = layout.after[source]
    if extra < allowance:
        while layout.first[old] != NOBODY:
            move(terrain, layout, layout.first[old], site)


@lean_kernel
def insertion_cost(terrain: Terrain, layout: Layout, source: int, site: int, price: float) -> float:
    return float(terrain.cost[source, site]) + change(terrain, layout, site, terrain.amount[source], 1, price)


@lean_kernel
def rebuild(
    terrain: Terrain, layout: Layout, closing: int, opening: int, price: float, allowance: float, log: Ints
) -> None:
    """One site closes and another opens (either may be NOBODY), and the sources around them follow.

    `log` has room for two moves of every source, so that all this can be undone.
    """
    before = layout.tally[COST] + price * layout.tally[STRAIN]
    steps = 0
    if opening != NOBODY:
        steps = _attract(terrain, layout, opening, price, log)
    if closing != NOBODY:
        steps = _evacuate(terrain, layout, closing, price, log, steps)
    after = layout.tally[COST] + price * layout.tally[STRAIN]
    if after - before >= allowance or layout.tally[OPEN] > terrain.max_sites:
        for step in range(steps - 1, -1, -1):
            move(terrain, layout, log[step, 0], log[step, 1])


@lean_kernel
def _attract(terrain: Terrain, layout: Layout, site: int, price: float, log: Ints) -> int:
    """Move to a site the sources that gain by it, once its fixed cost is paid."""
    steps = 0
    for source in range(len(layout.site)):
        old, amount = layout.site[source], terrain.amount[source]
        extra = (
            terrain.cost[source, site] - terrain.cost[source, old] + change(terrain, layout, old, -amount, -1, price)
        )
        if extra < 0 and old != site and layout.load[site] + amount <= terrain.capacity[site]:
            log[steps, 0], log[steps, 1] = source, old
            steps += 1
            move(terrain, layout, source, site)
    return steps


@lean_kernel
def _evacuate(terrain: Terrain, layout: Layout, site: int, price: float, log: Ints, steps: int) -> int:
    while layout.first[site] != NOBODY:
        source = layout.first[site]
        best, least = NOBODY, 0.0
        for rank in range(terrain.near_sites.shape[1]):
            for other in (
                terrain.near_sites[source, rank],
                layout.site[terrain.near_sources[source, rank % terrain.near_sources.shape[1]]],
            ):
                if other != site and is_open(terrain, layout, other):
                    extra = insertion_cost(terrain, layout, source, other, price)
                    if best == NOBODY or extra < least:
                        best, least = other, extra
        if best == NOBODY:
            break
        log[steps, 0], log[steps, 1] = source, site
        steps += 1
        move(terrain, layout, source, best)
    return steps
