import numba
import numpy as np
import pytest

from milpwaste.algorithms.adam import adam_step, new_adam, step_share


@numba.njit
def climb_to(peak, adam, steps):
    for step in range(steps):
        adam_step(adam, adam.usual * np.sign(peak - adam.multipliers), step, 0.1 * step_share(step, steps))


def test_it_finds_the_peak_of_multipliers_of_unlike_size_within_their_limits():
    peak, unit = np.array([3e6, -2e-3, -1.0]), np.array([1e6, 1e-3, 1.0])
    adam = new_adam(np.zeros(3), np.array([-np.inf, -np.inf, 0.0]), unit, usual=np.array([1e-4, 1e5, 1.0]))
    climb_to(peak, adam, 600)
    assert adam.multipliers == pytest.approx([3e6, -2e-3, 0.0], rel=1e-3)
