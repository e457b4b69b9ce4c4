"""The limits of a procedure's options, sharpened by the grain that all its amounts are multiples of."""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.tolerance import ROUNDING

FINEST_GRAIN = 1e-4
"""Of the largest amount. A finer one sharpens nothing."""
SHORT, OVER = 0, 2
"""The first of an option's two hinges under its minimum, and of the two over its capacity."""


class Hinges(NamedTuple):
    """By option and hinge. The penalty of a load is the sum of `slope` times how far it lies beyond `knee`."""

    knee: Floats
    slope: Floats
    hard: Floats
    """1 for a hinge that no plan may pass, else 0."""


def grain_of(amounts: Floats) -> float:
    """The greatest common divisor, or 0 if there is none to speak of."""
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
    """The last whole load that is not above each limit, and the share of the next grain that is."""
    if not grain:
        return limit, np.ones_like(limit)
    finite = np.isfinite(limit)
    grains = np.where(finite, limit, 0.0) / grain
    whole = np.floor(grains + ROUNDING * np.abs(grains))
    return np.where(finite, whole * grain, limit), np.minimum(whole + 1 - grains, 1.0)


def hinges_of(minimum: Floats, capacity: Floats, grain: float, penalties: Floats, dearest_chain: float) -> Hinges:
    """Exact at every whole load, and straight in between. `penalties` are the shortfall's and the overflow's."""
    hard_price = 2 * (dearest_chain + penalties[np.isfinite(penalties)].sum()) or 1.0
    knees, slopes = [], []
    for sign, limit, penalty in zip((-1, 1), (minimum, capacity), penalties):
        last, share = rounded_down(sign * limit, grain)
        knees += [sign * last, sign * (last + grain)]
        slopes += [penalty * share, penalty * (1 - share)] if penalty < np.inf else [np.full_like(last, hard_price)] * 2
    hard = np.tile(np.repeat(np.isinf(penalties), 2), (len(minimum), 1)).astype(np.float64)
    return Hinges(np.column_stack(knees), np.column_stack(slopes), hard)
