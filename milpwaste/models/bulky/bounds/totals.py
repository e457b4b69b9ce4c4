"""The distribution of a procedure's total amount."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.bulky.bounds.limits import grain_of

NEGLIGIBLE = 1e-20
MOST_VALUES = 10_000


class TotalDistribution(NamedTuple):
    values: Floats
    probability: Floats
    grain: float
    """Every amount of a point is a multiple of this, unless it is 0."""


def listed_totals(amounts: Floats) -> TotalDistribution:
    """The distribution over equally likely scenarios, which are the rows of `amounts`."""
    return TotalDistribution(amounts.sum(axis=1), np.full(len(amounts), 1 / len(amounts)), grain_of(amounts))


def exact_totals(quantity: Floats, probability: Floats, points: int) -> TotalDistribution | None:
    """By convolution, for points that each draw a quantity. None if the total takes too many values."""
    grain = grain_of(quantity)
    unit = grain or float(quantity.max()) * 2.0**-44 or 1.0  # equal sums of whole numbers merge
    steps = np.round(quantity / unit).astype(np.int64)
    values, chance = np.zeros(1, dtype=np.int64), np.ones(1)
    for _ in range(points):
        values, merged = np.unique(np.add.outer(steps, values).ravel(), return_inverse=True)
        chance = np.bincount(merged, np.outer(probability, chance).ravel()).astype(np.float64)
        values, chance = values[chance > NEGLIGIBLE], chance[chance > NEGLIGIBLE]
        if len(values) > MOST_VALUES:
            return None
    return TotalDistribution(values.astype(np.float64) * unit, chance, grain)
