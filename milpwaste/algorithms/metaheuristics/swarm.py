"""Particle swarm optimisation in a box, with one best position for the whole swarm."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import RandomState, lean_kernel, new_random_state, uniform
from milpwaste.algorithms.metaheuristics.steps import Step
from milpwaste.core.arrays import Floats


class Swarm(NamedTuple):
    particles: int
    iterations: int
    first_inertia: float
    last_inertia: float
    own_pull: float
    """The cognitive coefficient, c1: towards the particle's own best position."""
    swarm_pull: float
    """The social coefficient, c2: towards the swarm's best position."""
    disturbed: bool = False
    """In each iteration the particles are drawn to the swarm's best times 1 + N(0, 1)."""
    low: float = 0.0
    high: float = 1.0
    retries: int = 0
    """A particle that lands on an infinite cost moves again, at most this often in an iteration."""


def fly(swarm: Swarm, start: Floats, price: Callable[[Floats], Floats], rng: np.random.Generator) -> Iterator[Step]:
    """`start` has a row for each particle, and `price` gives the cost of each row of such an array."""
    position, velocity, random = start.copy(), np.zeros_like(start), new_random_state(rng)
    own_best, own_cost = position.copy(), price(position).copy()
    low, high = float(swarm.low), float(swarm.high)
    inertias = np.linspace(swarm.first_inertia, swarm.last_inertia, swarm.iterations)
    for iteration in range(swarm.iterations + 1):
        leader = int(own_cost.argmin())
        yield Step(iteration, float(own_cost[leader]), own_best[leader])
        if iteration == swarm.iterations:
            return
        target = own_best[leader] * (1 + rng.standard_normal() if swarm.disturbed else 1.0)
        pulls = (float(inertias[iteration]), float(swarm.own_pull), float(swarm.swarm_pull))
        _advance(position, velocity, own_best, target, pulls, low, high, random)
        cost = price(position).copy()
        for _ in range(swarm.retries):
            if not (lost := np.isinf(cost)).any():
                break
            place, speed = position[lost], velocity[lost]
            _advance(place, speed, own_best[lost], target, pulls, low, high, random)
            position[lost], velocity[lost], cost[lost] = place, speed, price(place)
        better = cost < own_cost
        own_best[better], own_cost[better] = position[better], cost[better]


@lean_kernel
def _advance(
    position: Floats,
    velocity: Floats,
    own_best: Floats,
    target: Floats,
    pulls: tuple[float, float, float],
    low: float,
    high: float,
    random: RandomState,
) -> None:
    inertia, own_pull, swarm_pull = pulls
    for particle in range(position.shape[0]):
        for axis in range(position.shape[1]):
            here = position[particle, axis]
            speed = inertia * velocity[particle, axis]
            speed += own_pull * uniform(random) * (own_best[particle, axis] - here)
            speed += swarm_pull * uniform(random) * (target[axis] - here)
            there = min(max(here + speed, low), high)
            position[particle, axis] = there
            velocity[particle, axis] = speed if low < there < high else 0.0  # it stops at the edge of the box
