import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.algorithms.metaheuristics.harmony import Harmony, harmonise, improvise

TARGET = np.arange(30) % 3 == 0


def test_finds_a_hidden_vector_and_never_loses_its_best():
    harmony, rng = Harmony(20, 300, 0.95, 0.02, 0.2), np.random.default_rng(0)
    steps = list(harmonise(harmony, np.arange(30) // 5, lambda rows: (rows != TARGET).sum(axis=1) * 1.0, rng))
    costs = [step.cost for step in steps]
    assert costs == sorted(costs, reverse=True)
    assert (steps[-1].iteration, steps[-1].best.tolist()) == (300, TARGET.tolist())


def test_only_the_bits_of_a_group_with_a_one_are_flipped():
    material, group = np.array([[True, False, False, False]]), np.array([0, 0, 1, 1])
    random = new_random_state(np.random.default_rng(0))
    assert improvise(material, group, 1.0, 1.0, random).tolist() == [[False, True, False, False]]
    assert improvise(material, group, 1.0, 0.0, random).tolist() == material.tolist()


def test_the_elite_is_not_borrowed_from():
    batches = []

    def price(rows):
        if len(batches) < 2:  # repaired to all ones for the first place, and to all zeros for the second
            rows[:] = not batches
        batches.append(rows.copy())
        return -1.0 * rows.sum(axis=1)

    list(harmonise(Harmony(2, 5, 1.0, 0.0, 0.5), np.zeros(8, dtype=np.int64), price, np.random.default_rng(0)))
    assert np.vstack(batches[2:]).tolist() == [[False] * 8] * 5
