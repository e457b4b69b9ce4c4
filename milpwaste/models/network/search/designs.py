"""What a design may be, and what its plants cost. A design has, by period and place, the open plant or NONE."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import hstack

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.network.arrays.limits import LimitRows
from milpwaste.models.network.arrays.region import NONE, Region

LEAST_MISS = 0.2
"""In plants. It is added to any miss of a target, or missing by a hair would cost nothing."""
ROUND_UP_FROM = 0.3, 0.7
"""The share from which a place is rounded to open is drawn from this range, so that roundings differ."""


class DesignRules(NamedTuple):
    """The fields of `PlantArrays`, in the flow network's unit; and the targets on plants and investment."""

    first: Ints
    room: Floats
    minimum: Floats
    unit_cost: Floats
    fixed_cost: Floats
    build_cost: Floats
    may_open: Flags
    must_open: Flags
    is_existing: Flags
    base: Ints
    fills_ground: Flags
    """It has a total capacity and extends none."""
    first_period: Ints
    first_entry: Ints
    """By being open or built, period and plant, flattened."""
    entry_target: Ints
    entry_value: Floats
    low: Floats
    high: Floats
    measured: Floats
    """Room for each target's measure."""


def design_rules(region: Region, limits: LimitRows, unit: float) -> DesignRules:
    plants, intakes = region.plants, region.intakes
    most = np.zeros((len(region.places), len(region.cases.period)))
    np.add.at(most, intakes.place, intakes.most.T)
    never_reached = 2 * most.max(axis=1)[plants.place] + plants.minimum  # the simplex method needs finite limits
    # Where a total capacity leaves less than the minimum, its own row shows the breach.
    room = np.clip(plants.room, plants.minimum, never_reached)
    entries = hstack([limits.opened, limits.built], format="csr")
    targets = np.flatnonzero(np.diff(entries.indptr))
    entries = entries[targets].tocsc()
    scale = np.zeros(len(targets))
    np.maximum.at(scale, entries.indices, np.abs(entries.data))
    scale[scale == 0] = 1.0
    has_no_base = np.array([plant.extends is None for plant in plants.records], dtype=np.bool_)
    return DesignRules(
        first=plants.first,
        room=room / unit,
        minimum=plants.minimum / unit,
        unit_cost=plants.unit_cost,
        fixed_cost=plants.fixed_cost / unit,
        build_cost=plants.build_cost / unit,
        may_open=plants.may_open,
        must_open=plants.must_open,
        is_existing=plants.is_existing,
        base=plants.base,
        fills_ground=np.isfinite(plants.total_room) & has_no_base,
        first_period=plants.may_open.argmax(axis=0),
        first_entry=entries.indptr.astype(np.int64),
        entry_target=entries.indices.astype(np.int64),
        entry_value=entries.data / scale[entries.indices],
        low=limits.low[targets] / scale,
        high=limits.high[targets] / scale,
        measured=np.zeros(len(targets)),
    )


def design_from(region: Region, is_open: Flags) -> Ints:
    design = np.full((len(is_open), len(region.places)), NONE)
    periods, plants = np.nonzero(is_open)
    design[periods, region.plants.place[plants]] = plants
    return design


def open_in(region: Region, design: Ints) -> Flags:
    """By period and plant."""
    return np.asarray(design[:, region.plants.place] == np.arange(len(region.plants.place)))


@small_kernel
def needs_base(rules: DesignRules, plant: int, start: int) -> bool:
    """Whether the size that it extends must be open just before. It may take an existing one's place from the first."""
    base = rules.base[plant]
    if base == NONE or rules.is_existing[plant]:
        return False
    return not (rules.is_existing[base] and start == rules.first_period[base])


@lean_kernel
def broken_rules(rules: DesignRules, design: Ints, place: int) -> int:
    """How many of the rules on what is open when a place breaks."""
    broken = grounds = 0
    for plant in range(rules.first[place], rules.first[place + 1]):
        runs = 0
        for period in range(len(design)):
            before = design[period - 1, place] if period else NONE
            if design[period, place] != plant:
                broken += rules.must_open[period, plant]
                continue
            broken += not rules.may_open[period, plant]
            if before != plant:
                runs += 1
                if rules.is_existing[plant]:
                    broken += period != rules.first_period[plant]
                elif needs_base(rules, plant, period):
                    broken += before != rules.base[plant]
        broken += runs > 1
        grounds += runs > 0 and rules.fills_ground[plant]
    return broken + (grounds > 1)


@lean_kernel
def plant_costs(rules: DesignRules, design: Ints) -> tuple[float, float]:
    """The cost of building and keeping the plants; and by about how many plants the targets are missed."""
    cost, missed, plants = 0.0, 0.0, len(rules.base)
    for target in range(len(rules.low)):
        rules.measured[target] = 0.0
    for period in range(len(design)):
        for place in range(design.shape[1]):
            plant = design[period, place]
            if plant != NONE:
                is_built = (period == 0 or design[period - 1, place] != plant) and not rules.is_existing[plant]
                cost += rules.fixed_cost[period, plant] + is_built * rules.build_cost[period, plant]
                for kind in range(1 + is_built):
                    column = (kind * len(design) + period) * plants + plant
                    for entry in range(rules.first_entry[column], rules.first_entry[column + 1]):
                        rules.measured[rules.entry_target[entry]] += rules.entry_value[entry]
    for target in range(len(rules.low)):
        measured = rules.measured[target]
        miss = max(rules.low[target] - measured, measured - rules.high[target])
        if miss > SUM_ROUNDING * measured:
            missed += LEAST_MISS + miss
    return cost, missed


def rounded(rules: DesignRules, shares: Floats, otherwise: Ints, rng: np.random.Generator) -> Ints:
    """A design near a fractional one. A place whose rounding would break a rule is as in `otherwise`."""
    design = otherwise.copy()
    for place, (first, last) in enumerate(pairwise(rules.first)):
        part = shares[:, first:last]
        is_open = part.sum(axis=1) > rng.uniform(*ROUND_UP_FROM)
        for sizes in (part.argmax(axis=1), part.sum(axis=0).argmax()):
            design[:, place] = np.where(is_open, first + sizes, NONE)
            if not broken_rules(rules, design, place):
                break
        else:
            design[:, place] = otherwise[:, place]
    return design
