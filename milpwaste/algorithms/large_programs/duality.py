"""The bound that any multipliers of the rows give, and the reduced-cost fixing that follows from it."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.large_programs.structure import Structure
from milpwaste.core.arrays import Floats
from milpwaste.solvers.program import Program

DUAL_TOLERANCE = 1e-7
"""HiGHS's own: it takes a reduced cost this close to 0 for 0."""


class DualBound(NamedTuple):
    """No solution costs less than `value`, plus `reduced_costs` times how far each column is from its best limit."""

    value: float
    reduced_costs: Floats


def dual_bound(program: Program, multipliers: Floats) -> DualBound:
    """By weak duality it holds for the whole program, whichever part of it the multipliers came from."""
    limit = np.where(multipliers > 0, program.row_low, program.row_high)
    multipliers = np.where(np.isfinite(limit), multipliers, 0.0)
    reduced = program.cost - multipliers @ program.matrix
    best = np.where(reduced > 0, program.low, program.high)
    counts = np.isfinite(best) | (np.abs(reduced) > DUAL_TOLERANCE)
    rows = multipliers != 0
    value = program.offset + (multipliers[rows] * limit[rows]).sum() + (reduced[counts] * best[counts]).sum()
    return DualBound(float(value), reduced)


def with_link_multipliers(structure: Structure, multipliers: Floats, reduced_costs: Floats) -> Floats:
    """A column that would pay is charged to its switch instead, where one fixed cost may outweigh many of them."""
    links = structure.links
    paying = np.flatnonzero(reduced_costs[links.column] < 0)
    paying = paying[np.unique(links.column[paying], return_index=True)[1]]
    shifted = multipliers.copy()
    shifted[links.row[paying]] += reduced_costs[links.column[paying]] / links.entry[paying]
    return shifted


def narrowed_limits(structure: Structure, bound: DualBound, cutoff: float) -> tuple[Floats, Floats]:
    """The columns' lower and upper limits for the solutions that cost no more than `cutoff`."""
    program, links, reduced = structure.program, structure.links, bound.reduced_costs
    slack = max(cutoff - bound.value, 0.0) + 1e-9 * abs(cutoff) + DUAL_TOLERANCE
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = slack / np.abs(reduced)
        most, least = np.floor(program.low + reach), np.ceil(program.high - reach)
    # A column with no limit on its best side has a reduced cost of 0, but for rounding: that says nothing of it.
    high = np.where(program.integer & (reduced > 0) & np.isfinite(most), np.minimum(program.high, most), program.high)
    low = np.where(program.integer & (reduced < 0) & np.isfinite(least), np.maximum(program.low, least), program.low)
    # To use a linked column, a solution must pay for its switch too.
    switching = np.maximum(reduced[links.switch], 0) * (program.low[links.switch] == 0)
    using = np.maximum(reduced[links.column], 0) * program.integer[links.column]
    high[links.column[(high[links.switch] == 0) | (switching + using > slack)]] = 0
    return low, high
