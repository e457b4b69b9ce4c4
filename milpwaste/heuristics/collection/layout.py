"""An assignment of sources to sites that a compiled search changes in place.

It may break load limits at a price, so that the search can pass between tightly packed plans.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.problems.arrays import Flags, Floats, Ints
from milpwaste.runtime.kernels import lean_kernel

NOBODY = -1


class Terrain(NamedTuple):
    """An instance as the kernels see it: sources with waste, and sites that may open."""

    cost: Floats
    """By source and site. `no_route` stands for a missing route, and makes a layout infeasible."""
    no_route: float
    amount: Floats
    fixed_cost: Floats
    capacity: Floats
    minimum: Floats
    must_open: Flags
    max_sites: int
    near_sites: Ints
    """By source, the cheapest first."""
    near_sources: Ints
    """By source, those that are cheap at the same sites."""


class Layout(NamedTuple):
    site: Ints
    """By source."""
    load: Floats
    size: Ints
    """How many sources each site has."""
    first: Ints
    """With `after` and `before`, each site's sources as a linked list."""
    after: Ints
    before: Ints
    tally: Floats
    """At COST, STRAIN, OPEN and UNROUTED."""


COST, STRAIN, OPEN, UNROUTED = range(4)


def empty_layout(terrain: Terrain) -> Layout:
    sources, sites = terrain.cost.shape
    forced = terrain.must_open
    tally = np.array([terrain.fixed_cost[forced].sum(), terrain.minimum[forced].sum(), forced.sum(), 0.0])
    site, after, before = np.full((3, sources), NOBODY, dtype=np.int64)
    return Layout(site, np.zeros(sites), np.zeros(sites, np.int64), np.full(sites, NOBODY), after, before, tally)


@lean_kernel
def is_open(terrain: Terrain, layout: Layout, site: int) -> bool:
    return bool(layout.size[site] > 0 or terrain.must_open[site])


@lean_kernel
def strain(terrain: Terrain, site: int, load: float) -> float:
    """How far a load is outside the limits of an open site."""
    return float(max(load - terrain.capacity[site], terrain.minimum[site] - load, 0.0))


@lean_kernel
def site_cost(terrain: Terrain, site: int, load: float, size: int, price: float) -> float:
    """What a site with this load costs, with its strain at `price` a unit."""
    if size == 0 and not terrain.must_open[site]:
        return 0.0
    return float(terrain.fixed_cost[site] + price * strain(terrain, site, load))


@lean_kernel
def change(terrain: Terrain, layout: Layout, site: int, amount: float, sources: int, price: float) -> float:
    """What a site's cost changes by if it gains this amount and this many sources."""
    load, size = layout.load[site], layout.size[site]
    return site_cost(terrain, site, load + amount, size + sources, price) - site_cost(terrain, site, load, size, price)


@lean_kernel
def move(terrain: Terrain, layout: Layout, source: int, site: int) -> None:
    """Assign a source to a site, or to NOBODY."""
    old = layout.site[source]
    if old != NOBODY:
        _book(terrain, layout, source, old, -1)
        before, after = layout.before[source], layout.after[source]
        if before == NOBODY:
            layout.first[old] = after
        else:
            layout.after[before] = after
        if after != NOBODY:
            layout.before[after] = before
    layout.site[source] = site
    if site != NOBODY:
        _book(terrain, layout, source, site, 1)
        after = layout.first[site]
        layout.before[source], layout.after[source], layout.first[site] = NOBODY, after, source
        if after != NOBODY:
            layout.before[after] = source


@lean_kernel
def _book(terrain: Terrain, layout: Layout, source: int, site: int, sign: int) -> None:
    _count_site(terrain, layout, site, -1)
    layout.size[site] += sign
    layout.load[site] += sign * terrain.amount[source]
    _count_site(terrain, layout, site, 1)
    layout.tally[COST] += sign * terrain.cost[source, site]
    layout.tally[UNROUTED] += sign * (terrain.cost[source, site] >= terrain.no_route)


@lean_kernel
def _count_site(terrain: Terrain, layout: Layout, site: int, sign: int) -> None:
    if is_open(terrain, layout, site):
        layout.tally[COST] += sign * terrain.fixed_cost[site]
        layout.tally[STRAIN] += sign * strain(terrain, site, layout.load[site])
        layout.tally[OPEN] += sign
