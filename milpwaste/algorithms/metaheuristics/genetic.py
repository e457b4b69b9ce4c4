"""A plain genetic algorithm over vectors of bits: tournaments of two, one-point crossover, and the best one kept."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, kernel, lean_kernel, new_random_state, random_below, uniform
from milpwaste.algorithms.metaheuristics.steps import Step
from milpwaste.core.arrays import Flags, Floats


class Breeding(NamedTuple):
    population: int
    generations: int
    crossover_rate: float
    mutation_rate: float


def breed(
    breeding: Breeding, length: int, price: Callable[[Flags], Floats], rng: np.random.Generator
) -> Iterator[Step]:
    """`price` gives the cost of each row of an array, and may repair the rows."""
    members, random = rng.random((breeding.population, length)) < 0.5, new_random_state(rng)
    cost = price(members)
    for generation in range(breeding.generations + 1):
        best, least = members[cost.argmin()], float(cost.min())
        yield Step(generation, least, best)
        if generation == breeding.generations:
            return
        members = offspring(members, cost, float(breeding.crossover_rate), float(breeding.mutation_rate), random)
        cost = price(members)
        worst = cost.argmax()
        members[worst], cost[worst] = best, least


@kernel
def offspring(members: Flags, cost: Floats, crossover_rate: float, mutation_rate: float, random: RandomState) -> Flags:
    count, length = members.shape
    children = np.zeros((count, length), dtype=np.bool_)
    for first in range(0, count, 2):
        head, tail = _tournament(cost, random), _tournament(cost, random)
        cut = 1 + random_below(random, length - 1) if uniform(random) < crossover_rate else length
        for child in range(first, min(first + 2, count)):
            for bit in range(length):
                children[child, bit] = members[head if bit < cut else tail, bit] != (uniform(random) < mutation_rate)
            head, tail = tail, head
    return children


@lean_kernel
def _tournament(cost: Floats, random: RandomState) -> int:
    one, other = random_below(random, len(cost)), random_below(random, len(cost))
    return one if cost[one] <= cost[other] else other
