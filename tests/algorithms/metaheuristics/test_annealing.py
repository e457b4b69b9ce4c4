import math

import numpy as np
import pytest

from milpwaste.algorithms.kernels import kernel
from milpwaste.algorithms.metaheuristics.annealing import Schedule, anneal, make_moves
from tests.algorithms.metaheuristics.row import ACCEPTED, BEST, accept, keep, propose

RIDGE = [1, 3, 5, 2, 0, 4]


@kernel
def advance(state, schedule, progress, random, moves):
    return make_moves(state, propose, accept, keep, schedule, progress, random, moves)


def walk(costs, schedule, chunk=1000):
    state = np.array(costs, dtype=float), np.zeros(4, dtype=np.int64)
    return list(anneal(schedule, advance, state, state[0][0], state[1], np.random.default_rng(1), chunk))[-1]


def test_heat_crosses_a_ridge_that_cold_does_not():
    hot, cold = (walk(RIDGE, Schedule(first, 50, 0.9, patience=2000)) for first in (10, 1e-3))
    assert (hot.cost, hot.best[BEST], cold.cost, cold.best[BEST]) == (0, 4, 1, 0)


def test_stops_at_the_final_temperature():
    assert walk(RIDGE, Schedule(8, 7, 0.5, final_temperature=1)).iteration == 3 * 7


def test_patience_counts_from_the_last_gain():
    assert walk([0, 1], Schedule(1, 20, 0.997, patience=2500)).iteration == 2500
    assert 2500 < walk([1, 0], Schedule(1, 20, 0.997, patience=2500)).iteration < 2520


def test_a_rise_is_taken_with_the_metropolis_probability():
    rise = math.exp(-1 / (0.4 * 2))
    last = walk([0, 1], Schedule(2, 1, 1, boltzmann=0.4, patience=100_000))
    assert last.best[ACCEPTED] / last.iteration == pytest.approx(rise / (1 + rise), rel=0.03)


def test_the_size_of_a_chunk_changes_nothing():
    one, two = (walk(RIDGE, Schedule(10, 50, 0.9, patience=500), chunk) for chunk in (7, 1000))
    assert (one.iteration, one.best.tolist()) == (two.iteration, two.best.tolist())
