"""Raising a Lagrangian bound by the volume algorithm (Barahona and Anbil 2000).

It is a subgradient method that steps from the best multipliers so far, along an average of the recent subgradients.
The same average of the relaxation's solutions estimates a solution of the linear relaxation, to branch on.

A model binds its relaxation to the loop in a kernel of its own, which is what numba caches:

    @kernel
    def advance(problem, ascent, gap, weight, steps):
        volume_steps(problem, evaluate, ascent, gap, weight, steps)

A relaxation that is written with numpy calls `volume_steps.py_func` instead.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from milpwaste.algorithms.kernels import inlined
from milpwaste.core.arrays import Floats

Problem = TypeVar("Problem")

Evaluate = Callable[[Problem, Floats, Floats, Floats], float]
"""Given the multipliers, writes the subgradient and the relaxation's solution, and returns the bound."""
Advance = Callable[[Problem, "Ascent", float, float, int], None]

BOUND, STEP_SIZE, COMMON_WEIGHT = range(3)
"""The places in `scalars`."""
FIRST_STEP_SIZE, LARGEST_STEP_SIZE = 0.1, 2.0
GROWTH, SHRINKAGE = 1.2, 0.66
"""Of the step size: after a step that gains and still points uphill; and after a batch with hardly a gain."""


class Ascent(NamedTuple):
    multipliers: Floats
    """The best so far."""
    lowest: Floats
    """What each may fall to: 0 for an inequality, minus infinity for an equation."""
    scale: Floats
    """Each moves in proportion to this."""
    direction: Floats
    """The average subgradient."""
    solution: Floats
    """The average solution of the relaxation."""
    scalars: Floats


class Stopping(NamedTuple):
    """An ascent ends once `patience` batches of steps have closed less than `precision` of the gap."""

    patience: int
    precision: float
    batch: int = 20
    """Steps between two looks at the clock."""


def new_ascent(
    problem: Problem,
    evaluate: Evaluate[Problem],
    multipliers: Floats,
    lowest: Floats,
    scale: Floats,
    solution_size: int,
    common_weight: float = 0.0,
) -> Ascent:
    """With a `common_weight`, all multipliers move that much faster together than apart."""
    direction, solution = np.zeros(len(multipliers)), np.zeros(solution_size)
    bound = evaluate(problem, multipliers, direction, solution)
    scalars = np.array([bound, FIRST_STEP_SIZE, common_weight])
    return Ascent(multipliers.copy(), lowest, scale, direction, solution, scalars)


def ascend(
    problem: Problem,
    advance: Advance[Problem],
    ascent: Ascent,
    cutoff: float,
    stopping: Stopping,
    on_bound: Callable[[float], bool] = lambda _: False,
) -> float:
    """Returns the bound, once it reaches `cutoff`, `on_bound` says to stop, or it has all but ceased to rise."""
    bounds = [float(ascent.scalars[BOUND])]
    while bounds[-1] < cutoff and not on_bound(bounds[-1]):
        gap = min(cutoff - bounds[-1], 0.05 * abs(bounds[-1]) or 1.0)  # the target is never far above the bound
        if len(bounds) > stopping.patience and bounds[-1] - bounds[-1 - stopping.patience] <= stopping.precision * gap:
            break
        advance(problem, ascent, gap, max(0.1 / math.sqrt(len(bounds)), 0.01), stopping.batch)
        bounds.append(float(ascent.scalars[BOUND]))
    return bounds[-1]


@inlined
def volume_steps(
    problem: Problem, evaluate: Evaluate[Problem], ascent: Ascent, gap: float, weight: float, steps: int
) -> None:
    """One batch. A step aims `gap` above the bound; `weight` is that of a new subgradient in the average."""
    multipliers, lowest, scale, direction, average, scalars = ascent
    subgradient, solution, failures = np.empty_like(direction), np.empty_like(average), 0
    for _ in range(steps):
        move = scale * (direction + scalars[COMMON_WEIGHT] * (scale * direction).sum() / scale.sum())
        move *= (multipliers > lowest) | (move > 0)
        steepness = (move * direction).sum()
        if steepness <= 0:
            break
        trial = np.maximum(multipliers + scalars[STEP_SIZE] * gap / steepness * move, lowest)
        bound = evaluate(problem, trial, subgradient, solution)
        if bound > scalars[BOUND]:
            scalars[BOUND] = bound
            multipliers[:] = trial
            if (move * subgradient).sum() >= 0:
                scalars[STEP_SIZE] = min(GROWTH * scalars[STEP_SIZE], LARGEST_STEP_SIZE)
        else:
            failures += 1
        direction += weight * (subgradient - direction)
        average += weight * (solution - average)
    if failures >= steps - 1:
        scalars[STEP_SIZE] *= SHRINKAGE
