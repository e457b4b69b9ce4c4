"""Raising the relaxation's bound, and how far each kind of multiplier moves in a step."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.adam import Adam, adam_step, new_adam, solution_weight, step_share
from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.core.arrays import Floats
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.relaxation import PlaceRelaxation, evaluate
from milpwaste.models.network.bounds.side_rows import SideRows

STEPS_A_CORE = 20
"""Between two looks at all hauls, each of which gives a bound."""
LEAST_PRICE_SHARE = 0.3
"""A material that costs next to nothing moves as if it cost this share of the mean."""


class Effort(NamedTuple):
    size: float
    """Of the first step, as a share of the usual price of a unit. So it means the same in every study."""
    steps: int


class Ascended(NamedTuple):
    bound: float
    multipliers: Floats
    """Those that give it."""
    opened: Floats
    """Over periods and plants: the average solution."""


class MultiplierSteps:
    def __init__(self, region: Region, relaxation: PlaceRelaxation) -> None:
        cases, most, room = region.cases, region.supplies.most, relaxation.sacks.room
        self._weight, self._most = np.maximum(cases.weight, 1e-12 * cases.weight.max())[:, None], most
        self._material = np.unique([name[2] for name in region.supplies.names], return_inverse=True)[1].astype(np.int64)
        self._given, self._least_price = region.supplies.amount.sum(axis=0), _least_price(region)
        served = np.zeros(region.plants.room.shape)
        np.add.at(served, cases.period, room * self._weight)
        served = np.where(served > 0, served, served.max(initial=0) or 1.0)
        rate = np.abs(region.intakes.emissions).max(initial=0) + np.abs(region.hauls.emissions).max(initial=0) or 1.0
        per_unit = (np.broadcast_to(1 / self._weight, each.shape) for each in (room, region.intakes.most))
        self._effect = np.concatenate([1 / served, 1 / served, *per_unit, rate / self._weight], axis=None)
        """By quantity: how far a price of 1 on it moves the price of a unit."""
        emitted = np.full(len(room), rate * room.mean() if room.size else 0.0)
        self._usual = np.concatenate([np.ones(2 * served.size), room, region.intakes.most, emitted], axis=None)

    def ascend(self, relaxation: PlaceRelaxation, multipliers: Floats, effort: Effort, cutoff: float) -> Ascended:
        """It ends early if the bound reaches the cutoff."""
        rows, supplies = relaxation.rows, self._most.size
        usual = np.append(np.where(self._most > 0, self._most, 1.0), _largest_by_row(rows, self._usual))
        lowest = np.append(np.full(supplies, -np.inf), np.zeros(len(rows.least)))
        best, opened = multipliers.copy(), np.zeros(2 * relaxation.used.opened.size)
        adam = new_adam(multipliers, lowest, self.units(rows, multipliers), usual)
        bound = _ascend(relaxation, adam, effort.size, effort.steps, cutoff, np.empty(len(best)), best, opened)
        return Ascended(bound, best, opened)

    def units(self, rows: SideRows, multipliers: Floats) -> Floats:
        """The usual size of each multiplier."""
        supplies = self._most.size
        prices, mean = self._price_levels(multipliers[:supplies].reshape(self._most.shape))
        effect = _largest_by_row(rows, self._effect)
        return np.append(self._weight * prices, np.maximum(mean / effect, multipliers[supplies:]))

    def _price_levels(self, multipliers: Floats) -> tuple[Floats, float]:
        """By supply, the mean price of its material; and the mean over all that the sources give."""
        prices = np.abs(multipliers).sum(axis=0) / self._weight.sum()
        mean = max(float(prices @ self._given / (self._given.sum() or 1)), self._least_price)
        by_material = np.bincount(self._material, prices) / np.bincount(self._material)
        return np.maximum(by_material, LEAST_PRICE_SHARE * mean)[self._material], mean


def _least_price(region: Region) -> float:
    """Above 0, or multipliers that start at 0 would stay there."""
    costs = region.plants.fixed_cost.sum() + region.plants.build_cost.sum()
    amount = float(region.cases.weight @ region.supplies.amount.sum(axis=1)) or 1.0
    hauling = np.abs(region.hauls.cost).mean() if len(region.hauls.cost) else 0.0
    return 1e-4 * (abs(costs) / amount + hauling) or 1.0


def _largest_by_row(rows: SideRows, by_quantity: Floats) -> Floats:
    """Of each entry times its quantity's figure. 1 where there is none."""
    largest, row = np.zeros(len(rows.least)), np.repeat(np.arange(len(rows.least)), np.diff(rows.first))
    np.maximum.at(largest, row, np.abs(rows.entry) * by_quantity[rows.quantity])
    return np.where(largest > 0, largest, 1.0)


@lean_kernel
def _ascend(
    relaxation: PlaceRelaxation,
    adam: Adam,
    size: float,
    steps: int,
    cutoff: float,
    subgradient: Floats,
    best: Floats,
    opened: Floats,
) -> float:
    multipliers, headroom = adam.multipliers, relaxation.sacks.headroom
    bound, weights = -np.inf, 0.0
    for step in range(steps + 1):
        is_exact = step % STEPS_A_CORE == 0 or step == steps
        value = evaluate(relaxation, multipliers, subgradient, is_exact)
        weight = solution_weight(step, steps)
        weights += weight
        for slot in range(len(opened)):
            opened[slot] += weight / weights * (relaxation.used.whole[slot] - opened[slot])
        if is_exact and value > bound:
            bound = value
            for at in range(len(best)):
                best[at] = multipliers[at]
        if bound >= cutoff:
            break
        for at in range(headroom.size if is_exact else 0):
            adam.highest[at] = multipliers[at] + headroom.flat[at]
        adam_step(adam, subgradient, step, size * step_share(step, steps))
    return bound
