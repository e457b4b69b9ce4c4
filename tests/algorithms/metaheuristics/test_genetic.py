import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.algorithms.metaheuristics.genetic import Breeding, breed, offspring

TARGET = np.arange(30) % 3 == 0


def test_finds_a_hidden_vector_and_never_loses_its_best():
    rng = np.random.default_rng(0)
    steps = list(breed(Breeding(31, 100, 0.8, 0.03), 30, lambda rows: (rows != TARGET).sum(axis=1) * 1.0, rng))
    costs = [step.cost for step in steps]
    assert costs == sorted(costs, reverse=True)
    assert (steps[-1].iteration, steps[-1].best.tolist()) == (100, TARGET.tolist())


def test_parents_are_crossed_at_one_point_and_bits_mutate():
    members, random = np.array([[False] * 6, [True] * 6] * 20), new_random_state(np.random.default_rng(0))
    children = offspring(members, np.zeros(40), 1.0, 0.0, random)
    assert set(np.diff(children).sum(axis=1).tolist()) == {0, 1}
    assert offspring(np.zeros((3, 6), dtype=bool), np.zeros(3), 0.0, 1.0, random).all()
