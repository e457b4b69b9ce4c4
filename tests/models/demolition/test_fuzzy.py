import numpy as np
import pytest

import milpwaste as mw
from milpwaste.models.demolition.fuzzy import FuzzyRandom

RATE = FuzzyRandom(low=8, mean=10, sd=4, high=13)
"""Half of its peaks fall outside [low, high]."""
DEMAND = FuzzyRandom(low=206, mean=235, sd=5, high=264)


def test_closed_forms_by_hand():
    assert RATE.expected() == 10.25
    assert DEMAND.cover(0.8, 0.975) == pytest.approx(0.2 * 206 + 0.8 * (235 + 5 * 1.959964))


@pytest.mark.parametrize(
    ("estimate", "exact"),
    [
        (RATE.simulated_expected, RATE.expected()),
        (RATE._replace(sd=0).simulated_expected, RATE.expected()),
        (lambda *how: DEMAND.simulated_cover(0.6, 0.9, *how), DEMAND.cover(0.6, 0.9)),
        (lambda *how: RATE.simulated_cover(0.9, 0.95, *how), RATE.cover(0.9, 0.95)),
    ],
)
def test_the_simulation_converges(estimate, exact):
    def error(draws):
        return np.mean([abs(estimate(draws, np.random.default_rng(seed)) - exact) for seed in range(8)])

    assert error(40_000) < min(error(100) / 5, 0.003 * exact)


def test_a_simulated_study_repeats_by_its_seed_and_nears_the_exact_one():
    def simulated(seed):
        return mw.change(mw.example("jinsha"), settings={"simulation_draws": 20_000, "simulation_seed": seed})

    exact, one, other = (mw.solve(instance, gap=0) for instance in (mw.example("jinsha"), simulated(1), simulated(2)))
    assert len({exact.objective, one.objective, other.objective}) == 3
    assert (one.status, one.objective) == ("optimal", pytest.approx(exact.objective, rel=0.005))
    again = mw.check(simulated(1), one)
    assert (again.feasible, again.objective) == (True, one.objective)
