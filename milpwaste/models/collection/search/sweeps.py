"""The compiled loops of the search: a greedy first layout, and annealing at one temperature."""

import math
from typing import NamedTuple

from milpwaste.algorithms.kernels import RandomState, copy_into, lean_kernel, random_below, small_kernel, uniform
from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.collection.search.moves import arrival_cost, may_use, rebuild, relocate, shift, trade
from milpwaste.models.collection.search.solution import (
    COST,
    FAULTS,
    NOBODY,
    Layout,
    Terrain,
    feasible_cost,
    is_open,
    move,
    recount,
    strain,
)

MOVES_A_SOURCE = 8


class Weather(NamedTuple):
    temperature: float
    rise: float
    """After each sweep, the price of a strained site is multiplied by this."""
    fall: float
    """And that of any other open site by this."""
    lowest_price: float
    highest_price: float


class Memory(NamedTuple):
    best: Ints
    """The sites of the cheapest feasible layout."""
    record: Floats
    """Its cost, as the one entry."""
    log: Ints
    allowances: Floats
    """Quantiles of the exponential distribution, which are quicker to draw than logarithms."""


@lean_kernel
def fill(terrain: Terrain, layout: Layout, order: Ints) -> None:
    """Each source in turn goes where it adds the least."""
    for source in order:
        best, least = NOBODY, math.inf
        for site in range(len(layout.load)):
            extra = arrival_cost(terrain, layout, source, site)
            if extra < least and may_use(terrain, layout, site):
                best, least = site, extra
        move(terrain, layout, source, best)


@lean_kernel
def adopt(terrain: Terrain, layout: Layout, sites: Ints) -> None:
    for source in range(len(sites)):
        move(terrain, layout, source, sites[source])


@lean_kernel
def walk(terrain: Terrain, layout: Layout, memory: Memory, weather: Weather, sweeps: int, random: RandomState) -> None:
    """A sweep tries a few moves for each source, then adjusts the prices."""
    sources = len(layout.site)
    recount(terrain, layout)
    for _ in range(sweeps):
        for turn in range(MOVES_A_SOURCE * sources):
            target = memory.record[0] * (1 - 1e-10)
            if layout.tally[FAULTS] == 0 and layout.tally[COST] < target:
                _remember(terrain, layout, memory, target)
            allowance = weather.temperature * memory.allowances[random_below(random, len(memory.allowances))]
            if turn == 0:
                _reshape(terrain, layout, random, allowance, memory.log)
            else:
                _step(terrain, layout, turn // MOVES_A_SOURCE, turn % MOVES_A_SOURCE, random, allowance)
        _reprice(terrain, layout, weather)


@small_kernel
def _remember(terrain: Terrain, layout: Layout, memory: Memory, target: float) -> None:
    """Keep the layout if it is under the target even with the empty sites that it needs."""
    cost = feasible_cost(terrain, layout)
    if cost < target:
        memory.record[0] = cost
        copy_into(layout.site, memory.best)


@small_kernel
def _step(terrain: Terrain, layout: Layout, source: int, kind: int, random: RandomState, allowance: float) -> None:
    closeness = uniform(random)
    closeness *= 0.3 + 0.7 * closeness  # the nearest are tried most often
    if kind < 6:
        other = terrain.near_sources[source, int(closeness * terrain.near_sources.shape[1])]
        if kind == 0:
            shift(terrain, layout, source, layout.site[other], allowance)
        else:
            mate = layout.after[source] if kind == 3 or kind == 5 else NOBODY
            trade(terrain, layout, source, mate, other, layout.after[other] if kind >= 4 else NOBODY, allowance)
    else:
        site = terrain.near_sites[source, int(closeness * terrain.near_sites.shape[1])]
        if kind == 6 or is_open(terrain, layout, site):
            shift(terrain, layout, source, site, allowance)
        elif layout.size[layout.site[source]] * uniform(random) < 4:  # it takes long at a large site
            relocate(terrain, layout, layout.site[source], site, allowance)


@lean_kernel
def _reshape(terrain: Terrain, layout: Layout, random: RandomState, allowance: float, log: Ints) -> None:
    source = random_below(random, len(layout.site))
    site = terrain.near_sites[source, int(uniform(random) ** 2 * terrain.near_sites.shape[1])]
    kind = uniform(random)
    closing = layout.site[source if kind < 0.5 else random_below(random, len(layout.site))] if kind < 0.8 else NOBODY
    rebuild(terrain, layout, closing, NOBODY if is_open(terrain, layout, site) else site, allowance, log)


@lean_kernel
def _reprice(terrain: Terrain, layout: Layout, weather: Weather) -> None:
    total, count = 0.0, 0
    for site in range(len(layout.load)):
        if is_open(terrain, layout, site):
            factor = weather.rise if strain(terrain, site, layout.load[site]) > 0 else weather.fall
            layout.price[site] = min(max(layout.price[site] * factor, weather.lowest_price), weather.highest_price)
            total, count = total + layout.price[site], count + 1
    for site in range(len(layout.load)):
        if not is_open(terrain, layout, site):
            layout.price[site] = total / count
    recount(terrain, layout)
