"""Raising a Lagrangian bound by Adam (Kingma and Ba 2015), with a step size that falls to 0.

Each multiplier moves along the average of its own subgradients, divided by their root mean square. So it suits
multipliers of unlike kinds, and it crosses a long way in few steps, as it must after a branch. No step is undone.
The weighted average of the relaxation's solutions estimates a solution of the linear relaxation.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import small_kernel
from milpwaste.core.arrays import Floats

MOMENTUM_WEIGHT, SQUARE_WEIGHT = 0.08, 0.05
"""Of a new subgradient in the two averages."""
LOOK_AHEAD = 0.1
"""This share of the new subgradient is added to the average, as in Nesterov's method. It damps the swings."""
LEAST_SQUARE = 0.004
"""A multiplier whose subgradient stays under a sixteenth of its usual size slows down."""
WARM_UP = 0.15
"""The share of the steps whose solutions are left out of the average: they still belong to the start."""


class Adam(NamedTuple):
    multipliers: Floats
    lowest: Floats
    highest: Floats
    unit: Floats
    """How far each moves in a step of size 1."""
    usual: Floats
    """The usual size of its subgradient. Above 0."""
    momentum: Floats
    square: Floats


def new_adam(multipliers: Floats, lowest: Floats, unit: Floats, usual: Floats) -> Adam:
    count = len(multipliers)
    return Adam(multipliers.copy(), lowest, np.full(count, np.inf), unit, usual, np.zeros(count), np.zeros(count))


@small_kernel
def step_share(step: int, steps: int) -> float:
    """Of the first step's size."""
    done = step / steps
    return float(0.1**done * (1 - done) ** 1.6)


@small_kernel
def solution_weight(step: int, steps: int) -> float:
    """The subgradients, weighted by their step sizes, add up to nearly 0. So the solutions are weighted alike."""
    return step_share(step, steps) * max(step / steps - WARM_UP, 1e-6) ** 2


@small_kernel
def adam_step(adam: Adam, subgradient: Floats, step: int, size: float) -> None:
    multipliers, momentum, square = adam.multipliers, adam.momentum, adam.square
    square_weight = max(SQUARE_WEIGHT, 1 / (step + 1))
    for at in range(len(multipliers)):
        slope = subgradient[at] / adam.usual[at]
        momentum[at] += MOMENTUM_WEIGHT * (slope - momentum[at])
        square[at] += square_weight * (slope * slope - square[at])
        move = size * adam.unit[at] * (momentum[at] + LOOK_AHEAD * slope) / np.sqrt(square[at] + LEAST_SQUARE)
        multipliers[at] = min(max(multipliers[at] + move, adam.lowest[at]), adam.highest[at])
