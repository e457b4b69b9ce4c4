"""The choice of a variable to branch on."""

import numpy as np

from milpwaste.algorithms.pseudocosts import DOWN, FIRST_NODES, UP, Pseudocosts

ALL, HALVES, GAP = np.arange(3), np.full(3, 0.5), 100.0


def record(pseudocosts, variable, down, up):
    pseudocosts.record(variable, DOWN, 0.5, down)
    pseudocosts.record(variable, UP, 0.5, up)


def test_at_first_the_most_fractional_variable_is_chosen_unless_another_weighs_more():
    fractions = np.array([0.1, 0.45, 0.8])
    assert Pseudocosts(3).choose(ALL, fractions, GAP) == 1
    assert Pseudocosts(3).choose(np.array([0, 2]), fractions, GAP) == 2
    assert Pseudocosts(3, weights=np.array([10.0, 1, 1])).choose(ALL, fractions, GAP) == 0


def test_gains_on_both_sides_beat_a_larger_gain_on_one():
    pseudocosts = Pseudocosts(3)
    record(pseudocosts, 0, 0, 90)
    record(pseudocosts, 1, 20, 20)
    assert pseudocosts.choose(np.arange(2), HALVES, GAP) == 1


def test_a_new_variable_is_judged_by_its_family():
    pseudocosts = Pseudocosts(4, families=np.array([0, 0, 1, 1]))
    record(pseudocosts, 0, 1, 1)
    record(pseudocosts, 2, 30, 30)
    assert pseudocosts.choose(np.array([1, 3]), np.full(4, 0.5), GAP) == 3


def test_strong_branching_ends_once_the_pseudocosts_are_known():
    pseudocosts, tried = Pseudocosts(3), []

    def strong_branch(variable):
        tried.append(variable)
        return np.full(2, 10.0 * variable)

    assert {pseudocosts.choose(ALL, HALVES, GAP, strong_branch) for _ in range(FIRST_NODES + 2)} == {2}
    assert len(tried) == 3 * FIRST_NODES
