"""Harmony search over vectors of bits, with an elite that passes from round to round unchanged."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, kernel, new_random_state, random_below, uniform
from milpwaste.algorithms.metaheuristics.steps import Step
from milpwaste.core.arrays import Flags, Floats, Ints


class Harmony(NamedTuple):
    memory: int
    iterations: int
    memory_rate: float
    pitch_rate: float
    elite_share: float


def harmonise(
    harmony: Harmony, group: Ints, price: Callable[[Flags], Floats], rng: np.random.Generator
) -> Iterator[Step]:
    """`group` numbers each bit's group. `price` gives the cost of each row of an array, and may repair the rows."""
    size, random, group = harmony.memory, new_random_state(rng), group.copy()
    memory, cost = np.zeros((size, len(group)), dtype=np.bool_), np.full(size, np.inf)
    for place in range(size):  # each place starts with the best of as many random vectors as the memory holds
        drawn = rng.random(memory.shape) < 0.5
        new_cost = price(drawn)
        memory[place], cost[place] = drawn[new_cost.argmin()], new_cost.min()
        yield Step(0, float(cost.min()), memory[cost.argmin()])
    elite = min(round(harmony.elite_share * size), size - 1)
    for iteration in range(1, harmony.iterations + 1):
        order = cost.argsort(kind="stable")
        memory, cost = memory[order], cost[order]
        improvised = improvise(memory[elite:], group, float(harmony.memory_rate), float(harmony.pitch_rate), random)
        new_cost = price(improvised)
        better = new_cost < cost[elite:]
        memory[elite:][better], cost[elite:][better] = improvised[better], new_cost[better]
        leader = cost.argmin()
        yield Step(iteration, float(cost[leader]), memory[leader])


@kernel
def improvise(memory: Flags, group: Ints, memory_rate: float, pitch_rate: float, random: RandomState) -> Flags:
    """As many new vectors as `memory` has. A copied bit may flip only if its vector has a 1 in that group."""
    count, length = memory.shape
    group_has_one = np.zeros((count, group.max() + 1), dtype=np.bool_)
    for row in range(count):
        for bit in range(length):
            group_has_one[row, group[bit]] |= memory[row, bit]
    improvised = np.zeros((count, length), dtype=np.bool_)
    for row in range(count):
        for bit in range(length):
            if uniform(random) < memory_rate:
                row_drawn = random_below(random, count)
                flip = group_has_one[row_drawn, group[bit]] and uniform(random) < pitch_rate
                improvised[row, bit] = memory[row_drawn, bit] != flip
            else:
                improvised[row, bit] = uniform(random) < 0.5
    return improvised
