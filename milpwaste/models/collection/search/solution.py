"""An assignment of sources to sites that a compiled search changes in place.

It may break load limits at a price, so that the search can pass between tightly packed plans.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.arrays.empty_sites import idle_cost

NOBODY = -1


class Terrain(NamedTuple):
    """An instance as the kernels see it: sources with waste, and sites that may open."""

    cost: Floats
    """By source and site, and never negative. `no_route` stands for a missing route, and makes a layout infeasible."""
    no_route: float
    amount: Floats
    fixed_cost: Floats
    capacity: Floats
    minimum: Floats
    must_open: Flags
    least_strain: float
    """A load that misses its limit by a hair counts as missing it by this, or no price would drive it out."""
    fewest: int
    """If fewer sites are open, empty ones make up the number."""
    spares: Ints
    """The sites that may do so, the cheapest first."""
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
    price: Floats
    """By site, of each unit that its load is outside its limits."""
    first: Ints
    """With `after` and `before`, each site's sources as a linked list."""
    after: Ints
    before: Ints
    tally: Floats


# The entries of a tally. FAULTS counts strained sites and missing routes; LIMIT is the most sites that may be open.
COST, PENALTY, FAULTS, OPEN, LIMIT = range(5)


def empty_layout(terrain: Terrain, price: float) -> Layout:
    sources, sites = terrain.cost.shape
    site, after, before = np.full((3, sources), NOBODY, dtype=np.int64)
    by_site = np.zeros(sites), np.zeros(sites, np.int64), np.full(sites, price), np.full(sites, NOBODY)
    layout = Layout(site, *by_site, after, before, np.zeros(5))
    recount(terrain, layout)
    return layout


@small_kernel
def is_open(terrain: Terrain, layout: Layout, site: int) -> bool:
    return bool(layout.size[site] > 0 or terrain.must_open[site])


@small_kernel
def strain(terrain: Terrain, site: int, load: float) -> float:
    """How far a load is outside the limits of an open site."""
    excess = max(load - terrain.capacity[site], terrain.minimum[site] - load)
    return float(max(excess, terrain.least_strain)) if excess > 0 else 0.0


@small_kernel
def padding(terrain: Terrain, layout: Layout, closing: int, opening: int) -> float:
    """The cost of the empty sites that make up the number, once one site has closed and another opened.

    Either may be NOBODY. It is `no_route` or more if there are too few spare sites.
    """
    lacking = terrain.fewest - int(layout.tally[OPEN]) + (closing != NOBODY) - (opening != NOBODY)
    if lacking <= 0:
        return 0.0
    return idle_cost(terrain.spares, terrain.fixed_cost, layout.size, lacking, closing, opening, terrain.no_route)


@lean_kernel
def feasible_cost(terrain: Terrain, layout: Layout) -> float:
    """Infinity if the layout breaks a rule."""
    if layout.tally[FAULTS]:
        return np.inf
    idle = padding(terrain, layout, NOBODY, NOBODY)
    return float(layout.tally[COST] + idle) if idle < terrain.no_route else np.inf


@small_kernel
def site_cost(terrain: Terrain, site: int, load: float, size: int, price: float) -> float:
    if size == 0 and not terrain.must_open[site]:
        return 0.0
    return float(terrain.fixed_cost[site] + price * strain(terrain, site, load))


@small_kernel
def change(terrain: Terrain, layout: Layout, site: int, amount: float, sources: int) -> float:
    """What a site's cost changes by if it gains this amount and this many sources."""
    load, size, price = layout.load[site], layout.size[site], layout.price[site]
    return site_cost(terrain, site, load + amount, size + sources, price) - site_cost(terrain, site, load, size, price)


@lean_kernel
def move(terrain: Terrain, layout: Layout, source: int, site: int) -> None:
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
    _book(terrain, layout, source, site, 1)
    after = layout.first[site]
    layout.site[source], layout.before[source], layout.after[source], layout.first[site] = site, NOBODY, after, source
    if after != NOBODY:
        layout.before[after] = source


@lean_kernel
def recount(terrain: Terrain, layout: Layout) -> None:
    """Work the loads and the tally out anew: after a change of prices, and so that rounding cannot pile up."""
    for entry in (COST, PENALTY, FAULTS, OPEN):
        layout.tally[entry] = 0.0
    for site in range(len(layout.load)):
        layout.load[site], source = 0.0, layout.first[site]
        while source != NOBODY:
            layout.load[site] += terrain.amount[source]
            _count_haul(terrain, layout, source, site, 1)
            source = layout.after[source]
        _count_site(terrain, layout, site, 1)


@small_kernel
def _book(terrain: Terrain, layout: Layout, source: int, site: int, sign: int) -> None:
    _count_site(terrain, layout, site, -1)
    layout.size[site] += sign
    layout.load[site] += sign * terrain.amount[source]
    _count_site(terrain, layout, site, 1)
    _count_haul(terrain, layout, source, site, sign)


@small_kernel
def _count_haul(terrain: Terrain, layout: Layout, source: int, site: int, sign: int) -> None:
    layout.tally[COST] += sign * terrain.cost[source, site]
    layout.tally[FAULTS] += sign * (terrain.cost[source, site] >= terrain.no_route)


@small_kernel
def _count_site(terrain: Terrain, layout: Layout, site: int, sign: int) -> None:
    if is_open(terrain, layout, site):
        excess = strain(terrain, site, layout.load[site])
        layout.tally[COST] += sign * terrain.fixed_cost[site]
        layout.tally[PENALTY] += sign * layout.price[site] * excess
        layout.tally[FAULTS] += sign * (excess > 0)
        layout.tally[OPEN] += sign
