"""When an amount fits its limit. The checker, the searches, the bounds and the solvers all take it from here.

An amount fits if it is no more than its limit. Floating point blurs that by a few digits (0.1 + 0.2 is more than
0.3), so the checker ignores an excess of up to `ROUNDING`. A search stays inside that margin and a bound reaches to
its edge: the checker then accepts every plan of the one, and none that is cheaper than the other.
"""

from typing import TypeVar

import numpy as np

from milpwaste.core.arrays import Flags, Floats

Limit = TypeVar("Limit", float, Floats)

ROUNDING = 1e-9
"""As a share of the limit. A linear program whose amounts differ a millionfold is not solved more exactly."""
SUM_ROUNDING = 1e-12
"""What adding up the same amounts in another order can change, as a share of their sum."""
TYPED_ROUNDING = 1e-6
"""`check` lets this much pass in a plan that a user brings, whose numbers may be rounded, and says so."""
COST_ROUNDING = 1e-6
"""How far a solver's cost of a plan may be from the checker's, as a share of it."""


def exceeds(amount: Floats | float, limit: Floats | float) -> Flags:
    """Where an amount does not fit its limit."""
    return np.asarray(amount > limit + ROUNDING * np.minimum(np.abs(amount), np.abs(limit)))


def capacity_for_search(capacity: Limit) -> Limit:
    """A load that is at most this is sure to fit."""
    return capacity * (1 + SUM_ROUNDING)


def minimum_for_search(minimum: Limit) -> Limit:
    """A load that is at least this is sure to be enough."""
    return minimum * (1 - SUM_ROUNDING)


def capacity_for_bound(capacity: Limit) -> Limit:
    """No load that fits is more than this."""
    return capacity * (1 + ROUNDING)


def minimum_for_bound(minimum: Limit) -> Limit:
    """No load that is enough is less than this."""
    return minimum * (1 - ROUNDING)
