"""What all the trees of one instance share, and the sets of designs that they branch into."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import capacity_for_bound
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.ascent import FREE, IN, OUT, Means, Prices, appraise, ascend
from milpwaste.models.bulky.bounds.procedure import ROOM, procedures_of
from milpwaste.models.bulky.bounds.recourse import Recourse
from milpwaste.models.bulky.bounds.totals import Totals

MOST_REMEMBERED = 20_000


class Region(NamedTuple):
    """The designs that agree with `status`, for all procedures or for one."""

    span: slice
    status: Ints
    """By procedure of the span, and site."""
    land: Floats
    """By site: the fixed cost that is due if it is used."""
    paid: float
    """That of the sites which count as open."""
    prices: Prices

    def settled(self, status: Ints, opened: Flags | bool = False) -> "Region":
        """With a narrower status. A site is paid for once it is `opened` or has an option that is in."""
        opened = (status == IN).any(axis=0) | opened
        land = np.where(opened | (status == OUT).all(axis=0), 0.0, self.land)
        prices = Prices(self.prices.reward, self.prices.rent * (land > 0))
        return Region(self.span, status, land, self.paid + float(self.land[opened].sum()), prices)


class Appraisal(NamedTuple):
    bound: float
    rest: Region
    """Holds every design of the region that is cheaper than the cutoff."""
    chosen: Flags
    openness: Floats


class Network:
    def __init__(self, instance: Bulky, totals: Sequence[Totals | None] = ()) -> None:
        self.instance, self.procedures = instance, procedures_of(instance, totals)
        self.option = np.array([own.option for own in self.procedures])
        self._means = Means(
            np.array([np.where(own.mean > 0, own.rate, 0.0) * own.mean for own in self.procedures]),
            np.array([own.mean for own in self.procedures]),
            np.array([own.fixed for own in self.procedures]),
            capacity_for_bound(np.array([own.limits[ROOM] for own in self.procedures])),
            np.array([own.toll for own in self.procedures]),
        )
        self._recourses: dict[tuple[int, bytes], Recourse] = {}

    def by_site(self, options: Flags) -> Flags:
        return np.asarray(options[self.option] & (self.option >= 0))

    def everything(self) -> Region:
        instance, land = self.instance, self.instance.sites.fixed_cost.copy()
        status = np.where(self.by_site(instance.installable()), FREE, OUT)
        status[self.by_site(instance.options.must_open)] = IN
        cheapest = np.nan_to_num(self._means.cost.min(axis=1), posinf=0.0)
        prices = Prices(cheapest, np.tile(land / len(status), (len(status), 1)))
        return Region(slice(0, len(status)), status, land, 0.0, prices).settled(status, instance.sites.must_open)

    def recourse(self, procedure: int, installed: Flags) -> Recourse:
        if (key := (procedure, installed.tobytes())) not in self._recourses:
            if len(self._recourses) >= MOST_REMEMBERED:
                self._recourses.clear()
            self._recourses[key] = Recourse(self.procedures[procedure], installed)
        return self._recourses[key]

    def appraise(self, region: Region, cutoff: float, steps: int) -> Appraisal:
        span, status, land, paid, prices = region
        means, chosen, rise = Means(*(part[span] for part in self._means)), *np.zeros((2, *status.shape))
        penalty = np.array(
            [own.penalty_by_count(row == IN, row == FREE) for own, row in zip(self.procedures[span], status)]
        )
        served = (np.isfinite(means.cost) & (status != OUT)[:, :, None]).any(axis=1) | (means.amount == 0)
        if not served.all() or np.isinf(penalty).all(axis=1).any():
            return Appraisal(math.inf, region, chosen > 0, chosen)
        prices, openness = ascend(means, status, land, penalty, prices, cutoff - paid, steps)
        bound = paid + appraise(means, status, land, penalty, prices, chosen, rise)[0]
        status = np.where((status == FREE) & (bound + rise >= cutoff), np.where(chosen, IN, OUT), status)
        return Appraisal(bound, region._replace(prices=prices).settled(status), chosen > 0, openness)
