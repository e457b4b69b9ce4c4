import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.algorithms.metaheuristics.tabu import Tabu, make_moves, search_with_tabu_list
from tests.algorithms.metaheuristics.row import ACCEPTED, BEST, HERE, NEXT, accept, keep, propose


@lean_kernel
def signature(state):
    return state[2][state[1][NEXT]]


@kernel
def advance(state, tabu_list, random, moves):
    return make_moves(state, propose, accept, keep, signature, tabu_list, random, moves)


def walk(costs, tabu, marks=None):
    state = np.array(costs, dtype=float), np.zeros(4, dtype=np.int64), np.array(marks or range(len(costs)))
    return list(
        search_with_tabu_list(tabu, advance, state, (state[0][0], state[2][0]), state[1], np.random.default_rng(1))
    )[-1]


def test_crosses_a_ridge_and_never_turns_back():
    last = walk([1, 3, 5, 2, 0, 4], Tabu(2, 500))
    assert (last.cost, last.best[BEST], last.best[HERE], last.best[ACCEPTED]) == (0, 4, 5, 5)


def test_a_solution_is_free_once_it_leaves_the_list():
    assert walk([0, 1], Tabu(2, 500)).best[ACCEPTED] == 1
    assert walk([0, 1], Tabu(1, 500)).best[ACCEPTED] > 100


def test_only_a_new_best_overrides_the_list():
    last = walk([3, 2, 4, 0], Tabu(5, 500), marks=[7, 7, 7, 7])
    assert (last.cost, last.best[HERE]) == (2, 1)


def test_patience_counts_from_the_last_gain():
    assert walk([0, 1], Tabu(2, 2500)).iteration == 2500
    assert 2500 < walk([1, 0], Tabu(2, 2500)).iteration < 2520


def test_goes_to_the_best_of_its_neighbours():
    # From place 1 the way back is always the cheaper, so only a random walk finds the 0.
    assert walk([1, 2, 9, 0], Tabu(1, 5000)).cost == 0
    last = walk([1, 2, 9, 0], Tabu(1, 5000, neighbours=50))
    assert (last.cost, last.iteration, last.best[ACCEPTED]) == (1, 5000, 100)


def test_the_best_neighbour_is_passed_over_if_it_is_tabu():
    assert walk([1, 2, 9, 0], Tabu(2, 5000, neighbours=50)).cost == 0
