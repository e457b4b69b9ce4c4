"""Differential evolution in the unit box: one random difference, binomial crossover, one-to-one selection."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, lean_kernel, new_random_state, random_below, uniform
from milpwaste.algorithms.metaheuristics.steps import Step
from milpwaste.core.arrays import Floats

SMALLEST_POPULATION = 4
"""A member, and three others to make its mutant."""


class Evolution(NamedTuple):
    """The scale factor and the crossover rate each go in a straight line from first to last."""

    generations: int
    first_scale: float
    last_scale: float
    first_crossover: float
    last_crossover: float


def evolve(
    evolution: Evolution, start: Floats, price: Callable[[Floats], Floats], rng: np.random.Generator
) -> Iterator[Step]:
    """`start` has a row for each member, and `price` gives the cost of each row of such an array."""
    if len(start) < SMALLEST_POPULATION:
        raise ValueError(f"Differential evolution needs at least {SMALLEST_POPULATION} members.")
    members, trials, random = start.copy(), np.empty_like(start), new_random_state(rng)
    costs = price(members).copy()
    scales = np.linspace(evolution.first_scale, evolution.last_scale, evolution.generations)
    crossovers = np.linspace(evolution.first_crossover, evolution.last_crossover, evolution.generations)
    for generation in range(evolution.generations + 1):
        leader = int(costs.argmin())
        yield Step(generation, float(costs[leader]), members[leader])
        if generation == evolution.generations:
            return
        _breed(members, trials, float(scales[generation]), float(crossovers[generation]), random)
        trial_costs = price(trials)
        kept = trial_costs <= costs
        members[kept], costs[kept] = trials[kept], trial_costs[kept]


@lean_kernel
def _breed(members: Floats, trials: Floats, scale: float, crossover: float, random: RandomState) -> None:
    count, axes = members.shape
    for member in range(count):
        base = _another(random, count, member, member, member)
        plus = _another(random, count, member, base, base)
        minus = _another(random, count, member, base, plus)
        certain = random_below(random, axes)
        for axis in range(axes):
            mutant = min(max(members[base, axis] + scale * (members[plus, axis] - members[minus, axis]), 0.0), 1.0)
            crosses = (uniform(random) < crossover) | (axis == certain)
            own = members[member, axis]
            trials[member, axis] = mutant if crosses else own


@lean_kernel
def _another(random: RandomState, count: int, first: int, second: int, third: int) -> int:
    while True:
        drawn = random_below(random, count)
        if drawn != first and drawn != second and drawn != third:
            return drawn
