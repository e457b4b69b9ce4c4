"""The limits of a procedure's options, tightened by its grain: the greatest common divisor of its amounts."""

import math

import numpy as np

from milpwaste.algorithms.min_cost_flow.convex_transportation import LoadPenalty
from milpwaste.core.arrays import Floats
from milpwaste.core.tolerance import ROUNDING

FINEST_GRAIN = 1e-4
"""Of the largest amount. A finer grain hardly tightens a limit."""


def grain_of(amounts: Floats) -> float:
    """The greatest common divisor, or 0 if it is too small to be of use."""
    sizes = np.unique(amounts[amounts > 0])
    grain = largest = float(sizes.max(initial=0.0))
    for size in sizes.tolist():
        while size > ROUNDING * largest:
            grain, size = size, abs(math.remainder(grain, size))
        if grain < FINEST_GRAIN * largest:
            return 0.0
        grain = largest / round(largest / grain)
    return grain if grain and np.allclose(np.round(sizes / grain) * grain, sizes, rtol=1e-12, atol=0) else 0.0


def rounded_down(limit: Floats, grain: float) -> tuple[Floats, Floats]:
    """Each limit rounded down to a multiple of the grain, and the share of the next grain that is over the limit."""
    if not grain:
        return limit, np.ones_like(limit)
    finite = np.isfinite(limit)
    grains = np.where(finite, limit, 0.0) / grain
    whole = np.floor(grains + ROUNDING * np.abs(grains))
    return np.where(finite, whole * grain, limit), np.minimum(whole + 1 - grains, 1.0)


def load_penalty_of(
    minimum: Floats, capacity: Floats, grain: float, penalties: Floats, dearest_path: float
) -> LoadPenalty:
    """Exact at each multiple of the grain, and linear in between. `penalties` are for shortfall and overflow."""
    hard_price = 2 * (dearest_path + penalties[np.isfinite(penalties)].sum()) or 1.0
    thresholds, slopes = [], []
    for sign, limit, penalty in zip((-1, 1), (minimum, capacity), penalties):
        last, share = rounded_down(sign * limit, grain)
        thresholds += [sign * last, sign * (last + grain)]
        slopes += [penalty * share, penalty * (1 - share)] if penalty < np.inf else [np.full_like(last, hard_price)] * 2
    hard = np.tile(np.repeat(np.isinf(penalties), 2), (len(minimum), 1)).astype(np.float64)
    return LoadPenalty(np.column_stack(thresholds), np.column_stack(slopes), hard)
