"""A small linear program that balances the region's total of each material. It guides the tree, and proves nothing.

Where a capacity is just too small, the prices of several materials, of a target and of a count must rise far, and
together. A subgradient method barely moves along such a ridge, and the simplex method crosses it at once.
"""

from typing import Any, NamedTuple

import numpy as np
from highspy import HighsModelStatus
from scipy.sparse import block_array, csr_array, eye_array

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.counts import Counts
from milpwaste.models.network.bounds.relaxation import PlaceRelaxation, Quantities, quantities_of
from milpwaste.models.network.bounds.total_rows import TotalRows, total_rows
from milpwaste.solvers.highs import load
from milpwaste.solvers.program import Program
from milpwaste.solvers.scaling import Units, scaled

LONGEST_SHIFT, LONGEST_SIDE_STEP = 300.0, 3000.0
"""In units of each multiplier's usual size. A row may be broken at that price, so the program has a solution."""
WHOLE = 1e-5
"""A count that is this near to a whole number is not tried."""
MOST_TRIALS, TRIAL_PIVOTS = 12, 200


class CountTrial(NamedTuple):
    counted: int
    value: float


class SolvedTotals:
    def __init__(self, highs: Any, units: Units, counted: Ints) -> None:
        """The last rows are those of the counts."""
        self._highs, self._units, self._counted = highs, units, counted
        solution = highs.getSolution()
        self.duals: Floats = np.array(solution.row_dual) * units.cost / units.row
        self._first = len(self.duals) - len(counted)
        self._values = (np.array(solution.row_value) * units.row)[self._first :]
        self._objective = highs.getObjectiveValue()

    def best_trial(self, lump: Floats, least_gain: float) -> CountTrial | None:
        """Of the dearest fractional counts, the one whose lesser gain is the largest, if that is above `least_gain`."""
        fractions, best = self._values % 1, None
        among = np.flatnonzero(np.minimum(fractions, 1 - fractions) > WHOLE)
        self._highs.setOptionValue("simplex_iteration_limit", TRIAL_PIVOTS)
        for at in among[np.argsort(-lump[self._counted[among]], kind="stable")][:MOST_TRIALS].tolist():
            row, value = self._first + at, float(self._values[at])
            down, up = (-np.inf, np.floor(value)), (np.ceil(value), np.inf)
            nearer, further = (down, up) if fractions[at] < 0.5 else (up, down)
            gain = self._gain(row, *nearer)
            if gain > least_gain and (gain := min(gain, self._gain(row, *further))) > least_gain:
                best, least_gain = CountTrial(int(self._counted[at]), value), gain
        return best

    def _gain(self, row: int, low: float, high: float) -> float:
        highs = self._highs
        highs.changeRowBounds(row, low / self._units.row[row], high / self._units.row[row])
        highs.run()
        is_infeasible = highs.getModelStatus() == HighsModelStatus.kInfeasible
        gain = np.inf if is_infeasible else (highs.getObjectiveValue() - self._objective) * self._units.cost
        highs.changeRowBounds(row, -np.inf, np.inf)
        return float(gain)


class TotalsProgram:
    """Its columns are the relaxation's quantities. A plant's hauls are replaced by the tangent to their cost."""

    def __init__(self, region: Region, relaxation: PlaceRelaxation, counts: Counts) -> None:
        self._region, self._counted = region, np.flatnonzero(counts.is_regional)
        self._counts = counts.members[self._counted]
        self._counts.resize(len(self._counted), len(relaxation.costs))
        self._rows: TotalRows = total_rows(region, relaxation)

    def solve(
        self, relaxation: PlaceRelaxation, multipliers: Floats, unit: Floats, seconds: float
    ) -> SolvedTotals | None:
        """The relaxation must just have been evaluated at the multipliers. `unit` is the usual size of each."""
        supplies, materials = relaxation.amount.size, self._rows.materials
        by_material = unit[:supplies].reshape(relaxation.amount.shape) @ materials.T / materials.sum(axis=1).clip(1)
        longest_shift, side_prices = LONGEST_SHIFT * by_material.ravel(), multipliers[supplies:]
        penalty = np.concatenate([longest_shift, longest_shift, side_prices + LONGEST_SIDE_STEP * unit[supplies:]])
        program, units = scaled(self._program(relaxation, side_prices, penalty))
        highs = load(program, time_limit=seconds)
        highs.run()
        return (
            SolvedTotals(highs, units, self._counted) if highs.getModelStatus() == HighsModelStatus.kOptimal else None
        )

    def moved(self, multipliers: Floats, solved: SolvedTotals) -> Floats:
        """All supplies of a material, in a case, move alike."""
        balances, cases = self._rows.balances.shape[0], len(self._region.cases.period)
        shifts = (solved.duals[:balances].reshape(cases, -1) @ self._rows.materials).ravel()
        sides = solved.duals[balances:][: len(multipliers) - len(shifts)]
        return np.append(multipliers[: len(shifts)] + shifts, sides.clip(0))

    def _program(self, relaxation: PlaceRelaxation, side_prices: Floats, penalty: Floats) -> Program:
        fixed, side = self._rows, relaxation.rows
        sides = csr_array((side.entry, side.quantity, side.first), shape=(len(side.least), len(relaxation.costs)))
        cost, low, high = _columns(self._region, relaxation)
        arising, free = (relaxation.amount @ fixed.materials.T).ravel(), np.full(len(self._counted), np.inf)
        may_close, gives = relaxation.schedules.may_close.ravel(), eye_array(len(arising))
        blocks = [
            [fixed.balances, gives, -gives, None],
            [sides, None, None, eye_array(len(side_prices))],
            *([rows, None, None, None] for rows in (fixed.sizes_open, fixed.links, self._counts)),
        ]
        return Program(
            np.append(cost.whole + side_prices @ sides, penalty),
            block_array(blocks, format="csc"),
            np.concatenate([arising, side.least, ~may_close, fixed.links_low, -free]),
            np.concatenate(
                [arising, np.full(len(side_prices), np.inf), np.ones(len(may_close)), fixed.links_high, free]
            ),
            np.append(low.whole, np.zeros(len(penalty))),
            np.append(high.whole, np.full(len(penalty), np.inf)),
            np.zeros(len(cost.whole) + len(penalty), np.bool_),
        )


def _columns(region: Region, relaxation: PlaceRelaxation) -> tuple[Quantities, Quantities, Quantities]:
    """Their costs, and their lower and upper limits."""
    cost, low, high = _tangent_costs(region, relaxation), quantities_of(region), quantities_of(region)
    high.opened[:] = relaxation.schedules.may_open & np.isfinite(cost.opened)
    high.started[:] = relaxation.schedules.may_start
    high.load[:] = relaxation.sacks.room * high.opened[region.cases.period]
    high.received[:] = region.intakes.most
    low.emitted[:], high.emitted[:] = -np.inf, np.inf
    cost.opened[high.opened == 0] = 0.0
    return cost, low, high


def _tangent_costs(region: Region, relaxation: PlaceRelaxation) -> Quantities:
    """Reduced costs that equal the relaxation's at each plant's best load, and are hardly higher at any other."""
    sacks, prices, hauls, cost = relaxation.sacks, relaxation.prices, region.hauls, quantities_of(region)
    cost.opened[:], cost.started[:] = prices.opened, prices.started
    has_hauls = np.diff(hauls.first) > 0
    for case, period in enumerate(region.cases.period):
        reduced = sacks.weight[case] * hauls.cost + prices.emitted[case] * hauls.emissions
        reduced += prices.received[case, hauls.intake] - relaxation.supply_prices[case, hauls.supply]
        reduced[sacks.most[case, hauls.supply] == 0] = np.inf
        at_limit = (sacks.part[case] > 0) & relaxation.schedules.may_open[period]
        cost.load[case, at_limit] = (
            reduced[sacks.order[case, sacks.taken[case, at_limit]]] + prices.load[case, at_limit]
        )
        cost.opened[period] -= cost.load[case] * np.where(cost.load[case] < 0, sacks.room[case], sacks.minimum)
        # A material whose best haul is dearer than the last that the place takes costs the difference.
        last_taken = np.maximum.reduceat(cost.load[case] - prices.load[case], region.plants.first[:-1])
        extra = np.minimum.reduceat(reduced, hauls.first[:-1][has_hauls]) - last_taken[region.intakes.place[has_hauls]]
        cost.received[case, has_hauls] = np.where(np.isfinite(extra), extra.clip(0), 0.0)
    return cost
