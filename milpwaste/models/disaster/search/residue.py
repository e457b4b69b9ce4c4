"""The cheapest way to divide the processing sites' residue among landfills, all else being as it is."""

import math
from dataclasses import replace

import numpy as np

from milpwaste.core.arrays import Flags, totals
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.disaster import Disaster, tables
from milpwaste.models.disaster.arrays.graph import haul_rate
from milpwaste.models.disaster.arrays.routing import DebrisRouting, loads
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.highs import STRICT
from milpwaste.solvers.linear import LinearProgram


def with_best_residue(
    instance: Disaster, routing: DebrisRouting, seconds: float, also: Flags | None
) -> DebrisRouting | None:
    """Uses the routing's landfills, and those of `also`. None if they will not do, or there is nothing to divide."""
    landfills, yields = instance.landfills, instance.technologies.residue
    collected, processed = loads(instance, routing)
    residue, taken = yields @ processed, totals(routing.collection_landfill, yields[0] * collected, len(landfills))
    is_open = landfills.must_open | (taken + residue @ routing.processing_residue > 0)
    if also is not None:
        is_open |= also
    usable = instance.reach.processing_residue & is_open & (residue > 0)[:, None]
    if not usable.any():
        return None
    site, landfill = np.nonzero(usable)
    rate = haul_rate(instance, tables.PROCESSING_RESIDUE, usable)
    rate += (1 + instance.data.number("operating_penalty")) * landfills.unit_cost

    builder = ProgramBuilder()
    parts = builder.columns(rate[usable] * residue[site])
    builder.put(builder.rows(residue > 0, residue > 0)[site], parts)
    limits = builder.rows(landfills.minimum * is_open - taken, landfills.capacity - taken)
    builder.put(limits[landfill], parts, residue[site])
    program = LinearProgram(builder.program(), **STRICT)
    if program.solve(seconds) in (None, math.inf):
        return None
    division = np.zeros(usable.shape)
    division[usable] = np.where(program.values > SUM_ROUNDING, program.values, 0.0)
    return replace(routing, processing_residue=division)
