"""The costs and the broken rules that the checker gathers."""

from functools import lru_cache

from milpwaste.core.checking.verdict import Violation
from milpwaste.models.network.instance import Network

COST_PARTS = ("building", "fixed", "processing", "transport", "carbon")


class Books:
    def __init__(self, instance: Network) -> None:
        self.instance = instance
        self.costs = dict.fromkeys(COST_PARTS, 0.0)
        """Discounted to the start."""
        self.violations: list[Violation] = []

    def worth(self, first_year: int, years: int) -> float:
        """Today's value of 1 paid at the start of each of these years."""
        return _discounted(1 + self.instance.data.number("discount_rate"), range(first_year, first_year + years))

    def breach(self, rule: str, message: str, actual: float | None = None, limit: float | None = None) -> None:
        numbers = (None if number is None else float(number) for number in (actual, limit))
        self.violations.append(Violation(rule, message, *numbers))


@lru_cache(maxsize=1024)
def _discounted(growth: float, years: range) -> float:
    return sum(growth**-year for year in years)
