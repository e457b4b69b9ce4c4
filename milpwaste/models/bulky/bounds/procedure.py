"""One procedure in the form that the bounds use: arrays by site, and the penalty that its total amount forces."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.tolerance import ROUNDING, exceeds
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.limits import load_penalty_of, rounded_down
from milpwaste.models.bulky.bounds.totals import TotalDistribution, listed_totals

MINIMUM, CAPACITY, USABLE_CAPACITY = range(3)
"""The rows of `limits`. The usable capacity is the capacity rounded down to a multiple of the grain."""


class ProcedureArrays:
    def __init__(self, instance: Bulky, number: int, rates: Floats, totals: TotalDistribution | None = None) -> None:
        """With `totals`, the pooled penalty is priced by that distribution and not by the scenarios."""
        options, own = instance.options, np.flatnonzero(instance.option_procedure == number)
        self.amounts = instance.amount[:, :, number].copy()
        self.mean, self.total = self.amounts.mean(axis=0), self.amounts.sum(axis=1)
        self.totals = totals or listed_totals(self.amounts)
        self.option = np.full(len(instance.sites), -1)
        self.option[instance.option_site[own]] = own
        self.rate = np.where(self.option[:, None] >= 0, rates.T[self.option], np.inf)
        self.fixed = options.fixed_cost[self.option]
        self.penalties = np.array([instance.shortfall_penalty, instance.overflow_penalty])
        self.charges_once = instance.charges_once

        minimum, capacity = options.minimum[self.option], options.capacity[self.option]
        usable, share = rounded_down(capacity, self.totals.grain)
        dearest = float(self.rate[np.isfinite(self.rate)].max(initial=0.0))
        self.limits = np.array([minimum, capacity, usable])
        unit_prices = np.full(2, np.inf) if self.charges_once else self.penalties
        self.load_penalty = load_penalty_of(minimum, capacity, self.totals.grain, unit_prices, len(own) * dearest)
        """A penalty that is charged once has no price for a unit. Its limits are hard here, for `ViolationProblem`."""

        self._least_share = float(share[self.option >= 0].min())
        per_unit = self._least_share_per_unit(float(usable[self.option >= 0].min()))
        self.option_overflow_price = min(instance.overflow_penalty / 2 * per_unit, dearest)
        """The part of the overflow penalty that is charged site by site, for each unit over the usable capacity."""
        self._pooled_price = instance.overflow_penalty - self.option_overflow_price / per_unit
        self.expected_penalty = lru_cache(10_000)(self._expected_penalty)

    def _least_share_per_unit(self, smallest_capacity: float) -> float:
        """Each unit over a usable capacity costs at least this share of the overflow penalty, on average."""
        if not self.charges_once:
            return self._least_share
        largest_excess = float(max(self.totals.values.max(), self.total.max())) - smallest_capacity
        return 1 / largest_excess if largest_excess > 0 else 1.0

    def pooled_penalty(self, total: Floats, minimum: float, capacity: float, usable: float) -> Floats:
        """The pooled penalty of each total amount, which no routing avoids if the options' limits sum to these."""
        outside = minimum - total, np.maximum(total - capacity, self._least_share * (total - usable))
        penalty = np.zeros_like(total)
        for excess, price in zip(outside, (self.penalties[0], self._pooled_price)):
            if price < math.inf:
                penalty += price * np.where(excess > ROUNDING * total, 1.0 if self.charges_once else excess, 0.0)
        return penalty

    def penalty_deviation(self, installed: Flags, total: Floats) -> Floats:
        """How far each total's pooled penalty lies above the expected one. It serves as a control variate."""
        limits = self.limits[:, installed].sum(axis=1).tolist()
        expected = self.pooled_penalty(self.totals.values, *limits) @ self.totals.probability
        return np.asarray(self.pooled_penalty(total, *limits) - expected)

    def _expected_penalty(self, minimum: float, capacity: float, usable: float) -> float:
        """Infinity if a scenario must break a hard limit."""
        broken = np.array([exceeds(minimum, self.total.min()), exceeds(self.total.max(), usable)])
        if np.isinf(self.penalties[broken]).any():
            return math.inf
        return float(self.pooled_penalty(self.totals.values, minimum, capacity, usable) @ self.totals.probability)

    def penalty_by_count(self, installed: Flags, free: Flags) -> Floats:
        """The least expected penalty with none, one, two or more of the free options. Infinity past their number."""
        ordered = np.sort(self.limits[:, free])
        ordered[CAPACITY:] = ordered[CAPACITY:, ::-1]
        sums = np.column_stack([self.limits[:, installed].sum(axis=1), ordered]).cumsum(axis=1)
        table = np.full(len(free) + 1, np.inf)
        table[: sums.shape[1]] = [self.expected_penalty(*limits) for limits in sums.T.tolist()]
        return table


def procedures_of(instance: Bulky, totals: Sequence[TotalDistribution | None] = ()) -> list[ProcedureArrays]:
    rates = instance.rates()
    totals = totals or [None] * len(instance.procedures)
    return [ProcedureArrays(instance, n, rates, own) for n, own in enumerate(totals)]
