"""What has been published for an instance, and whether a cost of ours differs from it by more than its rounding."""

import math
from decimal import Decimal
from typing import NamedTuple


class Published(NamedTuple):
    set_name: str
    best: float | None = None
    """The cost of the best known plan. Infinity says that there is no plan."""
    bound: float | None = None
    column: str | None = None
    """Where `best` was read."""

    @property
    def record_below(self) -> float | None:
        """A plan that costs less than this is better than the published one."""
        return None if self.best is None else self.best - rounding_of(self.best) / 2

    def is_matched_by(self, cost: float) -> bool:
        return self.best is not None and cost < self.best + rounding_of(self.best)

    def rules_out(self, cost: float) -> bool:
        return self.bound is not None and cost < self.bound - rounding_of(self.bound) / 2

    def is_ruled_out_by(self, bound: float) -> bool:
        return self.best is not None and bound > self.best + rounding_of(self.best)


def rounding_of(value: float) -> float:
    """A unit of its last digit, as it may have been rounded or cut there; or the noise in a long sum, if larger."""
    if math.isinf(value):
        return 0.0
    last_digit = min(0, int(Decimal(repr(value)).normalize().as_tuple().exponent))
    return max(10.0**last_digit, 2e-8 * abs(value))
