"""The compiled loops of the search: a greedy first layout, and annealing at one temperature."""

import math

from milpwaste.heuristics.collection.layout import (
    COST,
    NOBODY,
    STRAIN,
    UNROUTED,
    Layout,
    Terrain,
    is_open,
    move,
)
from milpwaste.heuristics.collection.moves import insertion_cost, may_use, rebuild, relocate, shift, trade
from milpwaste.problems.arrays import Ints
from milpwaste.runtime.kernels import Dice, below, lean_kernel, uniform


@lean_kernel
def fill(terrain: Terrain, layout: Layout, order: Ints, price: float) -> None:
    """Each source in turn goes where it adds the least."""
    for source in order:
        best, least = NOBODY, math.inf
        for site in range(len(layout.load)):
            if may_use(terrain, layout, site):
                extra = insertion_cost(terrain, layout, source, site, price)
                if extra < least:
                    best, least = site, extra
        move(terrain, layout, source, best)


@lean_kernel
def walk(
    terrain: Terrain,
    layout: Layout,
    dice: Dice,
    steps: int,
    temperature: float,
    price: float,
    slack: float,
    record: float,
    best: Ints,
    log: Ints,
) -> tuple[float, float]:
    """Returns the least feasible cost, whose sites go to `best` if under `record`; and the feasible share."""
    feasible = 0
    for _ in range(steps):
        _step(terrain, layout, dice, price, -temperature * math.log(1 - uniform(dice)), log)
        if layout.tally[STRAIN] <= slack and layout.tally[UNROUTED] == 0:
            feasible += 1
            if layout.tally[COST] < record * (1 - 1e-10):
                record = layout.tally[COST]
                for source in range(len(best)):
                    best[source] = layout.site[source]
    return record, feasible / steps


@lean_kernel
def _step(terrain: Terrain, layout: Layout, dice: Dice, price: float, allowance: float, log: Ints) -> None:
    source = below(dice, len(layout.site))
    other = terrain.near_sources[source, below(dice, terrain.near_sources.shape[1])]
    site = terrain.near_sites[source, int(uniform(dice) ** 2 * terrain.near_sites.shape[1])]
    kind = uniform(dice)
    if kind < 0.35:
        trade(terrain, layout, source, NOBODY, other, price, allowance)
    elif kind < 0.55:
        trade(terrain, layout, source, layout.after[source], other, price, allowance)
    elif kind < 0.7:
        shift(terrain, layout, source, layout.site[other], price, allowance)
    elif kind < 0.85:
        shift(terrain, layout, source, site, price, allowance)
    elif kind < 1 - 1 / (20 + len(layout.site)):
        relocate(terrain, layout, layout.site[source], site, price, allowance)
    else:
        closing = layout.site[other] if uniform(dice) < 0.7 else NOBODY
        opening = NOBODY if is_open(terrain, layout, site) else site
        rebuild(terrain, layout, closing, opening, price, allowance, log)
