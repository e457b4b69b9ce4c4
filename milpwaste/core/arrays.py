"""Names for the array types that every layer passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def totals(positions: Ints, amounts: Floats, size: int) -> Floats:
    """The sum of the amounts at each of `size` positions."""
    return np.bincount(positions, weights=amounts, minlength=size).astype(np.float64)


def flagged(flags: Flags) -> list[int]:
    """The positions that are set."""
    return [int(position) for position in np.flatnonzero(flags)]
