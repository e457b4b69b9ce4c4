"""The flows of one procedure if a penalty is charged once for each violation.

A move that only lessens an excess then saves nothing. So the repair aims at keeping every limit, and limits are waived
one at a time for as long as paying for one is cheaper than keeping it.
"""

import numpy as np

from milpwaste.algorithms.kernels import kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.bulky.search.flows import BREACH, COST, OVERFLOW, InstalledOptions, route

UNDER, OVER = range(2)
"""The rows of an array about limits, and the order of the penalties."""


@kernel
def route_with_waivers(installed: InstalledOptions, penalties: Floats, amounts: Floats, targets: Ints) -> Floats:
    """As `route`. The prices in `installed` only steer the repair; `penalties` are what is charged."""
    outcome, options = np.zeros((3, len(amounts))), len(installed.capacity)
    soft, trial = np.zeros((2, options), dtype=np.bool_), np.zeros((1, amounts.shape[1]), dtype=np.int64)
    for side in range(2):
        soft[side] = penalties[side] < np.inf
    for scenario in range(len(amounts)):
        amount, target = amounts[scenario : scenario + 1], targets[scenario : scenario + 1]
        best, hauls, tempting = _try(installed, penalties, soft, amount, target)
        if options > 1 and tempting.any():
            found = _waive_greedily(installed, penalties, tempting, hauls, amount, trial)
            if _is_better(found, best):
                best = found
                _copy(trial, target)
        for row in range(3):
            outcome[row, scenario] = best[row]
    return outcome


@kernel
def _waive_greedily(
    installed: InstalledOptions, penalties: Floats, tempting: Flags, least: float, amount: Floats, target: Ints
) -> Floats:
    """`tempting` are the limits that break if all are waived. `least` is the cost of those flows before penalties."""
    waived, trial = np.zeros_like(tempting), np.zeros_like(target)
    best = _try(installed, penalties, waived, amount, target)[0]
    while True:
        best_side, best_option = -1, -1
        for side in range(2):
            for option in range(waived.shape[1]):
                may_pay = best[BREACH] > 0 or least + penalties[side] < best[COST]
                if tempting[side, option] and not waived[side, option] and may_pay:
                    waived[side, option] = True
                    found = _try(installed, penalties, waived, amount, trial)[0]
                    waived[side, option] = False
                    if _is_better(found, best):
                        best, best_side, best_option = found, side, option
                        _copy(trial, target)
        if best_side < 0:
            return best
        waived[best_side, best_option] = True
        least += penalties[best_side]


@kernel
def _try(
    installed: InstalledOptions, penalties: Floats, waived: Flags, amount: Floats, target: Ints
) -> tuple[Floats, float, Flags]:
    """Route one scenario without the waived limits: its outcome, its cost before penalties, and the limits paid for."""
    rate, minimum, capacity = installed.rate, installed.minimum.copy(), installed.capacity.copy()
    for option in range(len(capacity)):
        if waived[UNDER, option]:
            minimum[option] = 0.0
        if waived[OVER, option]:
            capacity[option] = np.inf
    prices = installed.overflow_price, installed.shortfall_price
    route(InstalledOptions(rate, minimum, capacity, prices[0], prices[1], True, True), amount, target)

    outcome, load, paid = np.zeros(3), np.zeros(len(capacity)), np.zeros_like(waived)
    for point in range(len(rate)):
        if target[0, point] >= 0:
            load[target[0, point]] += amount[0, point]
            outcome[COST] += amount[0, point] * rate[point, target[0, point]]
        else:
            outcome[BREACH] += amount[0, point]
    hauls = outcome[COST]
    for option in range(len(load)):
        for side, excess in enumerate(
            (installed.minimum[option] - load[option], load[option] - installed.capacity[option])
        ):
            if excess > SUM_ROUNDING * load[option]:
                outcome[OVERFLOW] += excess * (side == OVER)
                paid[side, option] = penalties[side] < np.inf
                if paid[side, option]:
                    outcome[COST] += penalties[side]
                else:
                    outcome[BREACH] += excess
    return outcome, hauls, paid


@kernel
def _is_better(outcome: Floats, other: Floats) -> bool:
    if outcome[BREACH] != other[BREACH]:
        return bool(outcome[BREACH] < other[BREACH])
    return bool(outcome[COST] < other[COST])


@kernel
def _copy(source: Ints, target: Ints) -> None:
    """A loop compiles far sooner than an assignment of arrays."""
    for point in range(source.shape[1]):
        target[0, point] = source[0, point]
