"""Simulated annealing with geometric cooling.

A model binds its moves to the loop in a kernel of its own, which is what numba caches, and hands that to `anneal`:

    @kernel
    def advance(state, schedule, progress, random, moves):
        return make_moves(state, propose, accept, keep, schedule, progress, random, moves)
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from milpwaste.algorithms.kernels import RandomState, inlined, new_random_state, uniform
from milpwaste.algorithms.metaheuristics.steps import ROUNDING, Step
from milpwaste.core.arrays import Floats

State = TypeVar("State")

MOVES, LAST_GAIN, TEMPERATURE, COST, BEST_COST = range(5)
"""The places in `progress`."""


class Schedule(NamedTuple):
    first_temperature: float
    moves_per_temperature: int
    cooling: float
    boltzmann: float = 1.0
    """K: a move that costs d more is taken with probability exp(-d / (K T))."""
    final_temperature: float = -1.0
    """It stops once it is this cold. Negative for never."""
    patience: float = math.inf
    """It stops after this many moves without a new best."""


Advance = Callable[[State, Schedule, Floats, RandomState, int], bool]


def anneal(
    schedule: Schedule,
    advance: Advance[State],
    state: State,
    cost: float,
    best: Any,
    rng: np.random.Generator,
    chunk: int = 1000,
) -> Iterator[Step]:
    """`state` starts at a solution of this `cost`. `best` holds that too, and is where `keep` writes.

    A step comes every `chunk` moves: by count and not by the clock, so that a seed always gives the same steps.
    """
    first, epoch, *rest = schedule
    schedule = Schedule(float(first), int(epoch), *map(float, rest))  # other types would compile again
    progress, random = np.array([0, 0, first, cost, cost], dtype=np.float64), new_random_state(rng)
    yield Step(0, cost, best)
    going = True
    while going:
        going = advance(state, schedule, progress, random, chunk)
        yield Step(int(progress[MOVES]), float(progress[BEST_COST]), best)


@inlined
def make_moves(
    state: State,
    propose: Callable[[State, RandomState], float],
    accept: Callable[[State], None],
    keep: Callable[[State], None],
    schedule: Schedule,
    progress: Floats,
    random: RandomState,
    moves: int,
) -> bool:
    """Whether the search goes on after these moves.

    `propose` draws a neighbour and gives its whole cost, or infinity if there is none; the current solution stays.
    `accept` makes the last neighbour current, and `keep` records the current solution as the best.
    """
    for _ in range(moves):
        cost = propose(state, random)
        progress[MOVES] += 1
        rise, temperature = cost - progress[COST], schedule.boltzmann * progress[TEMPERATURE]
        if cost < math.inf and (rise <= 0 or (temperature > 0 and uniform(random) < math.exp(-rise / temperature))):
            accept(state)
            progress[COST] = cost
            if cost + ROUNDING * abs(cost) < progress[BEST_COST]:
                keep(state)
                progress[BEST_COST], progress[LAST_GAIN] = cost, progress[MOVES]
        if int(progress[MOVES]) % schedule.moves_per_temperature == 0:
            progress[TEMPERATURE] *= schedule.cooling
        if (
            progress[TEMPERATURE] <= schedule.final_temperature
            or progress[MOVES] - progress[LAST_GAIN] >= schedule.patience
        ):
            return False
    return True
