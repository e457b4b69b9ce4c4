"""The flows of one procedure, a scenario at a time: each point to its cheapest option, then a repair if need be."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel, small_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING

COST, OVERFLOW, BREACH = range(3)
"""The rows of an outcome. `BREACH` is the amount that breaks a hard limit or has no route; it is not in `COST`."""

NOISE = 1e-12


class InstalledOptions(NamedTuple):
    """The installed options of one procedure."""

    rate: Floats
    """By point and option."""
    minimum: Floats
    capacity: Floats
    overflow_price: float
    """What the repair charges: the penalty, or a very high price if the limit is hard."""
    shortfall_price: float
    hard_capacity: bool
    hard_minimum: bool


@kernel
def route(installed: InstalledOptions, amounts: Floats, targets: Ints) -> Floats:
    """The outcome of each scenario. `targets` receives each point's option, or -1; both are by scenario and point."""
    points, options = installed.rate.shape
    cheapest = np.full(points, -1)
    for point in range(points):
        least = np.inf
        for option in range(options):
            if installed.rate[point, option] < least:
                cheapest[point], least = option, installed.rate[point, option]
    outcome, load, senders = np.zeros((3, len(amounts))), np.zeros(options), np.zeros(points, dtype=np.int64)
    for scenario in range(len(amounts)):
        amount, target, count = amounts[scenario], targets[scenario], 0
        load[:] = 0.0
        for point in range(points):
            target[point] = cheapest[point] if amount[point] > 0 else -1
            if target[point] >= 0:
                load[target[point]] += amount[point]
                senders[count] = point
                count += 1
            else:
                outcome[BREACH, scenario] += amount[point]
        if options > 1 and not _within_limits(installed, load):
            for _ in range(10 * count):  # rounding must not keep it going
                moved = _shift(installed, amount, senders[:count], cheapest, target, load)
                if not moved and not _swap(installed, amount, senders[:count], cheapest, target, load):
                    break
        _record_outcome(installed, amount, senders[:count], target, load, outcome[:, scenario])
    return outcome


@small_kernel
def _outside(installed: InstalledOptions, option: int, load: float) -> tuple[float, float]:
    """The overflow and the shortfall, beyond rounding."""
    over, under = load - installed.capacity[option], installed.minimum[option] - max(load, 0.0)
    noise = SUM_ROUNDING * abs(load)
    return over if over > noise else 0.0, under if under > noise else 0.0


@small_kernel
def _penalty(installed: InstalledOptions, option: int, load: float) -> float:
    over, under = _outside(installed, option, load)
    return over * installed.overflow_price + under * installed.shortfall_price


@lean_kernel
def _within_limits(installed: InstalledOptions, load: Floats) -> bool:
    penalty = 0.0
    for option in range(len(load)):
        penalty += _penalty(installed, option, load[option])
    return penalty == 0


@small_kernel
def _penalty_saved(installed: InstalledOptions, load: Floats, old: int, new: int, mass: float) -> float:
    """The penalty that is saved by moving `mass` from one option to another."""
    before = _penalty(installed, old, load[old]) + _penalty(installed, new, load[new])
    saved = before - _penalty(installed, old, load[old] - mass) - _penalty(installed, new, load[new] + mass)
    return saved if abs(saved) > NOISE * before else 0.0


@lean_kernel
def _shift(
    installed: InstalledOptions, amount: Floats, senders: Ints, cheapest: Ints, target: Ints, load: Floats
) -> bool:
    """Move the point that saves penalty at the least extra haul for what it saves."""
    best, mover, destination = 1 - NOISE, -1, -1
    steepest, any_short = installed.overflow_price + installed.shortfall_price, False
    for option in range(len(load)):
        any_short |= load[option] < installed.minimum[option]
    for point in senders:
        old = target[point]
        if old == cheapest[point] and load[old] <= installed.capacity[old] and not any_short:
            continue
        for new in range(len(load)):
            if new == old or installed.rate[point, new] == np.inf:
                continue
            extra = amount[point] * (installed.rate[point, new] - installed.rate[point, old])
            if extra >= 0 and load[old] <= installed.capacity[old] and load[new] >= installed.minimum[new]:
                continue
            if extra > 0 and extra >= best * steepest * amount[point]:  # no penalty saved could make it the best
                continue
            saved = _penalty_saved(installed, load, old, new, amount[point])
            if extra < saved:
                ratio = extra / saved if saved > 0 else -np.inf
                if ratio < best:
                    best, mover, destination = ratio, point, new
    if mover < 0:
        return False
    load[target[mover]] -= amount[mover]
    load[destination] += amount[mover]
    target[mover] = destination
    return True


@lean_kernel
def _swap(
    installed: InstalledOptions, amount: Floats, senders: Ints, cheapest: Ints, target: Ints, load: Floats
) -> bool:
    """One pass, in which two points swap their options wherever that pays."""
    rate, swapped = installed.rate, False
    for one in senders:
        if target[one] == cheapest[one] and _penalty(installed, target[one], load[target[one]]) == 0:
            continue  # if a swap pays, its other point starts it
        for other in senders:
            here, there = target[one], target[other]
            if here == there:
                continue
            now = amount[one] * rate[one, here] + amount[other] * rate[other, there]
            extra = amount[one] * rate[one, there] + amount[other] * rate[other, here] - now + NOISE * now
            mass = amount[one] - amount[other]
            outside_limits = load[here] > installed.capacity[here] or load[there] > installed.capacity[there]
            outside_limits |= load[here] < installed.minimum[here] or load[there] < installed.minimum[there]
            if (extra < 0 or outside_limits) and extra < _penalty_saved(installed, load, here, there, mass):
                load[here] -= mass
                load[there] += mass
                target[one], target[other], swapped = there, here, True
    return swapped


@lean_kernel
def _record_outcome(
    installed: InstalledOptions, amount: Floats, senders: Ints, target: Ints, load: Floats, outcome: Floats
) -> None:
    load[:] = 0.0  # a large amount that came and went has left its rounding behind
    for point in senders:
        load[target[point]] += amount[point]
        outcome[COST] += amount[point] * installed.rate[point, target[point]]
    for option in range(len(load)):
        over, under = _outside(installed, option, load[option])
        outcome[OVERFLOW] += over
        if installed.hard_capacity:
            outcome[BREACH] += over
        else:
            outcome[COST] += over * installed.overflow_price
        if installed.hard_minimum:
            outcome[BREACH] += under
        else:
            outcome[COST] += under * installed.shortfall_price
