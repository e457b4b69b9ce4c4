"""The ascent on a covering problem, whose Lagrangian bound is that of its linear program."""

import math
from functools import partial

import numpy as np
import pytest
from scipy.optimize import linprog

from milpwaste.algorithms.volume import Stopping, ascend, new_ascent, volume_steps


def evaluate(problem, multipliers, subgradient, solution):
    cost, covers = problem
    reduced = cost - multipliers @ covers
    solution[:] = reduced < 0
    subgradient[:] = 1 - covers @ solution
    return multipliers.sum() + reduced @ solution


def advance(problem, *rest):
    volume_steps.py_func(problem, evaluate, *rest)


@pytest.mark.parametrize("seed", range(5))
def test_it_comes_close_to_the_linear_program_from_below(seed):
    rng = np.random.default_rng(seed)
    cost, covers = rng.uniform(1, 5, 30), (rng.random((12, 30)) < 0.3).astype(float)
    least = linprog(cost, -covers, -np.ones(12), bounds=(0, 1)).fun
    start = partial(new_ascent, (cost, covers), evaluate, np.full(12, 0.1), np.zeros(12), np.ones(12), 30)
    ascent = start()
    bound = ascend((cost, covers), advance, ascent, math.inf, Stopping(10, 0.001))
    assert 0.98 * least <= bound <= least + 1e-9
    assert bound == pytest.approx(evaluate((cost, covers), ascent.multipliers, np.zeros(12), np.zeros(30)))
    assert 0.5 * least <= ascend((cost, covers), advance, start(), 0.5 * least, Stopping(10, 0.001)) < bound
