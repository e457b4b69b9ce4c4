"""Tabu search whose list holds the solutions last visited.

A model binds its moves to the loop in a kernel of its own, so that numba caches it, for `search_with_tabu_list`:

    @kernel
    def advance(state, tabu_list, random, moves):
        return make_moves(state, propose, accept, keep, signature, tabu_list, random, moves)
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from milpwaste.algorithms.kernels import RandomState, inlined, lean_kernel, new_random_state
from milpwaste.algorithms.metaheuristics.steps import ROUNDING, Step
from milpwaste.core.arrays import Floats, Ints

State = TypeVar("State")

MOVES, LAST_GAIN, VISITS, BEST_COST = range(4)
"""The places in `progress`."""


class Tabu(NamedTuple):
    list_size: int
    patience: int
    """It stops after this many moves without a new best."""
    neighbours: int = 1
    """It draws this many, and goes to the best. Each counts as a move."""


class TabuList(NamedTuple):
    visited: Ints
    """The signatures of the last solutions, as a ring."""
    progress: Floats
    patience: int
    neighbours: int


def search_with_tabu_list(
    tabu: Tabu,
    advance: Callable[[State, TabuList, RandomState, int], bool],
    state: State,
    start: tuple[float, int],
    best: Any,
    rng: np.random.Generator,
    chunk: int = 1000,
) -> Iterator[Step]:
    """`start` is the cost and signature of the solution in `state`. `best` holds it too; `keep` writes there."""
    cost, signature = start
    progress, random = np.array([0, 0, 0, cost], dtype=np.float64), new_random_state(rng)
    visited = np.full(tabu.list_size, signature, dtype=np.int64)
    tabu_list = TabuList(visited, progress, int(tabu.patience), int(tabu.neighbours))
    yield Step(0, cost, best)
    going = True
    while going:
        going = advance(state, tabu_list, random, chunk)
        yield Step(int(progress[MOVES]), float(progress[BEST_COST]), best)


@inlined
def make_moves(
    state: State,
    propose: Callable[[State, RandomState], float],
    accept: Callable[[State], None],
    keep: Callable[[State], None],
    signature: Callable[[State], int],
    tabu_list: TabuList,
    random: RandomState,
    moves: int,
) -> bool:
    """Whether the search goes on after these moves. It goes to the best neighbour drawn that is not tabu.

    `propose`, `accept` and `keep` are as for annealing. `signature` tells the last neighbour from other solutions.
    `propose` must give the same neighbour again from the same solution and random state.
    """
    progress = tabu_list.progress
    for _ in range(max(1, moves // tabu_list.neighbours)):
        lowest, mark, drawn_from, is_last = math.inf, 0, random[0], False
        for _draw in range(tabu_list.neighbours):
            before = random[0]
            cost, is_last = propose(state, random), False
            if cost < lowest:
                drawn = signature(state)
                if _is_new_best(cost, progress) or not _listed(tabu_list.visited, drawn):
                    lowest, mark, drawn_from, is_last = cost, drawn, before, True
        progress[MOVES] += tabu_list.neighbours
        if lowest < math.inf:
            if not is_last:  # drawing it again spares the model a copy of each neighbour
                after, random[0] = random[0], drawn_from
                propose(state, random)
                random[0] = after
            accept(state)
            progress[VISITS] += 1
            tabu_list.visited[int(progress[VISITS]) % len(tabu_list.visited)] = mark
            if _is_new_best(lowest, progress):
                keep(state)
                progress[BEST_COST], progress[LAST_GAIN] = lowest, progress[MOVES]
        if progress[MOVES] - progress[LAST_GAIN] >= tabu_list.patience:
            return False
    return True


@lean_kernel
def _is_new_best(cost: float, progress: Floats) -> bool:
    return bool(cost + ROUNDING * abs(cost) < progress[BEST_COST])


@lean_kernel
def _listed(visited: Ints, mark: int) -> bool:
    found = False
    for entry in visited:
        found |= entry == mark
    return found
