"""Sets of designs, which are the nodes of the tree, and their lower bounds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import capacity_for_bound
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.lagrangian import FREE, IN, OUT, BulkyDuals, MeanAmounts, ascend, evaluate
from milpwaste.models.bulky.bounds.procedure import USABLE_CAPACITY, procedures_of
from milpwaste.models.bulky.bounds.recourse import Recourse
from milpwaste.models.bulky.bounds.totals import TotalDistribution

MOST_REMEMBERED = 20_000


class DesignSet(NamedTuple):
    """The designs that agree with `status`, for all procedures or for one."""

    span: slice
    """The procedures."""
    status: Ints
    """By procedure of the span, and site."""
    site_cost: Floats
    """By site: the fixed cost that is due if it is used."""
    paid: float
    """The fixed cost of the sites that count as open."""
    multipliers: BulkyDuals

    def restricted(self, status: Ints, opened: Flags | bool = False) -> "DesignSet":
        """With a narrower status. A site is paid for once it is `opened` or has an option that is in."""
        opened = (status == IN).any(axis=0) | opened
        site_cost = np.where(opened | (status == OUT).all(axis=0), 0.0, self.site_cost)
        multipliers = BulkyDuals(self.multipliers.collection, self.multipliers.linking * (site_cost > 0))
        return DesignSet(self.span, status, site_cost, self.paid + float(self.site_cost[opened].sum()), multipliers)


class RelaxedDesigns(NamedTuple):
    bound: float
    remaining: DesignSet
    """Holds every design of the set that is cheaper than the cutoff."""
    chosen: Flags
    usage: Floats
    """How often each option was chosen near the end of the ascent."""


class DesignRelaxation:
    """Bounds sets of designs, and remembers the recourse of single ones. All the trees of an instance share one."""

    def __init__(self, instance: Bulky, totals: Sequence[TotalDistribution | None] = ()) -> None:
        self.instance, self.procedures = instance, procedures_of(instance, totals)
        self.option = np.array([own.option for own in self.procedures])
        self._means = MeanAmounts(
            np.array([np.where(own.mean > 0, own.rate, 0.0) * own.mean for own in self.procedures]),
            np.array([own.mean for own in self.procedures]),
            np.array([own.fixed for own in self.procedures]),
            capacity_for_bound(np.array([own.limits[USABLE_CAPACITY] for own in self.procedures])),
            np.array([own.option_overflow_price for own in self.procedures]),
        )
        self._recourses: dict[tuple[int, bytes], Recourse] = {}

    def by_site(self, options: Flags) -> Flags:
        """Flags by option, rearranged by procedure and site."""
        return np.asarray(options[self.option] & (self.option >= 0))

    def all_designs(self) -> DesignSet:
        instance, site_cost = self.instance, self.instance.sites.fixed_cost.copy()
        status = np.where(self.by_site(instance.installable()), FREE, OUT)
        status[self.by_site(instance.options.must_open)] = IN
        cheapest = np.nan_to_num(self._means.cost.min(axis=1), posinf=0.0)
        multipliers = BulkyDuals(cheapest, np.tile(site_cost / len(status), (len(status), 1)))
        designs = DesignSet(slice(0, len(status)), status, site_cost, 0.0, multipliers)
        return designs.restricted(status, instance.sites.must_open)

    def recourse(self, procedure: int, installed: Flags) -> Recourse:
        if (key := (procedure, installed.tobytes())) not in self._recourses:
            if len(self._recourses) >= MOST_REMEMBERED:
                self._recourses.clear()
            self._recourses[key] = Recourse(self.procedures[procedure], installed)
        return self._recourses[key]

    def bound(self, designs: DesignSet, cutoff: float, steps: int) -> RelaxedDesigns:
        """The Lagrangian bound after so many steps. Options are then fixed by their reduced costs."""
        span, status, site_cost, paid, multipliers = designs
        means, chosen, reduced_cost = MeanAmounts(*(part[span] for part in self._means)), *np.zeros((2, *status.shape))
        penalty = np.array(
            [own.penalty_by_count(row == IN, row == FREE) for own, row in zip(self.procedures[span], status)]
        )
        served = (np.isfinite(means.cost) & (status != OUT)[:, :, None]).any(axis=1) | (means.amount == 0)
        if not served.all() or np.isinf(penalty).all(axis=1).any():
            return RelaxedDesigns(math.inf, designs, chosen > 0, chosen)
        multipliers, usage = ascend(means, status, site_cost, penalty, multipliers, cutoff - paid, steps)
        bound = paid + evaluate(means, status, site_cost, penalty, multipliers, chosen, reduced_cost)[0]
        status = np.where((status == FREE) & (bound + reduced_cost >= cutoff), np.where(chosen, IN, OUT), status)
        return RelaxedDesigns(bound, designs._replace(multipliers=multipliers).restricted(status), chosen > 0, usage)
