import itertools

import numpy as np
import pytest

from milpwaste.algorithms.metaheuristics.evolution import Evolution, evolve

CENTRE = np.array([0.2, 0.9, 1.5, -1.0])


def bowl(rows):
    return ((rows - CENTRE) ** 2).sum(axis=1)


def history(seed):
    rng = np.random.default_rng(seed)
    steps = evolve(Evolution(200, 0.5, 0.8, 0.5, 0.9), rng.random((20, 4)), bowl, rng)
    return [(step.iteration, step.cost, step.best.tolist()) for step in steps]


def trials_from(start, evolution):
    """Every trial is dearer than its member, so each generation breeds from `start`."""
    seen = []

    def price(rows):
        seen.append(rows.copy())
        return np.full(len(rows), float(len(seen)))

    list(evolve(evolution, start, price, np.random.default_rng(0)))
    return seen[1:]


def test_finds_the_lowest_point_within_the_box():
    iterations, costs, bests = zip(*history(0))
    assert iterations == tuple(range(201))
    assert list(costs) == sorted(costs, reverse=True)
    assert bests[-1] == pytest.approx([0.2, 0.9, 1, 0], abs=1e-4)


def test_repeats_by_seed():
    assert history(1) == history(1) != history(2)


def test_the_crossover_rate_runs_from_one_axis_to_all():
    start = np.random.default_rng(5).random((6, 9))
    first, last = trials_from(start, Evolution(2, 0.3, 0.3, 0, 1))
    assert (first != start).sum(axis=1).tolist() == [1] * 6
    assert (last != start).all()


def test_a_mutant_is_made_of_three_other_members_at_its_generations_scale():
    values = [0.4, 0.43, 0.51, 0.6]
    for scale, trials in zip((0.1, 0.3, 0.5), trials_from(np.array([values]).T, Evolution(3, 0.1, 0.5, 1, 1))):
        for own, (trial,) in zip(values, trials):
            others = itertools.permutations(set(values) - {own})
            assert min(abs(a + scale * (b - c) - trial) for a, b, c in others) < 1e-12


def test_refuses_too_small_a_population():
    with pytest.raises(ValueError, match="at least 4"):
        trials_from(np.zeros((3, 2)), Evolution(1, 0.5, 0.5, 0.5, 0.5))
