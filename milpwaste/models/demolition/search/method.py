"""Rounds of annealing over the open centres, each design priced by the follower's response."""

import math

import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Flags, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import minimum_for_bound
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.follower import Follower
from milpwaste.models.demolition.arrays.network import Network
from milpwaste.models.demolition.search.annealing import Choices, Walk, anneal
from milpwaste.models.demolition.tables import TO_PROJECT

HOT, COLD = 0.03, 0.002
FIRST_SWEEPS, MOST_SWEEPS = 4, 512
"""A round has this many moves for each free centre: twice as many as the last round, up to the most."""
PATIENCE = 4
"""The search ends after this many rounds in a row that gain nothing."""
BATCH = 100
"""Moves between two looks at the clock."""


def search(run: Run[Demolition]) -> None:
    Search(run).finish(run)


class Search:
    def __init__(self, run: Run[Demolition]) -> None:
        """Offers a first plan, if the largest centres have one."""
        instance, self._follower = run.instance, Follower(run.instance)
        self._haulage, self._choices = self._follower.haulage, _choices(instance, self._follower.network)
        start = _largest(instance)
        self._walk = Walk(start, start.copy(), start.copy(), np.array([math.inf]), new_random_state(run.rng()))
        self._sweeps, self._offered, self._offer_seconds = FIRST_SWEEPS, math.inf, 0.0
        anneal(self._haulage.net, self._haulage.layout, self._choices, self._walk, np.zeros(1))
        self._offer(run)

    def finish(self, run: Run[Demolition], patience: float = PATIENCE) -> None:
        fruitless = 0
        while fruitless < patience and not run.should_stop:
            fruitless = 0 if self.improve(run) else fruitless + 1

    def improve(self, run: Run[Demolition]) -> bool:
        """One round, from the best design. Tells whether it found a better."""
        walk, before = self._walk, self._offered
        if before < math.inf:
            walk.design[:] = walk.best
        batches = 1 + self._sweeps * len(self._choices.free) // BATCH
        for heats in np.geomspace(HOT, COLD, batches * BATCH).reshape(batches, BATCH):
            if run.should_stop:
                break
            anneal(self._haulage.net, self._haulage.layout, self._choices, walk, heats)
            if run.seconds_left < 3 * self._offer_seconds + 0.1:  # a check that ends after the deadline is lost
                self._offer(run)
        self._sweeps = min(2 * self._sweeps, MOST_SWEEPS)
        self._offer(run)
        return self._offered < before

    def _offer(self, run: Run[Demolition]) -> None:
        design, cost, started = self._walk.best.copy(), float(self._walk.best_cost[0]), run.watch.elapsed
        if cost >= self._offered:
            return
        self._offered = cost
        if (response := self._follower.respond(design)).cost < run.best_cost:
            run.offer(self._follower.plan(response))
        self._offer_seconds = run.watch.elapsed - started


def _choices(instance: Demolition, network: Network) -> Choices:
    centres = instance.centres
    free = np.flatnonzero(centres.may_open & ~centres.must_open)
    needed = minimum_for_bound(float(instance.demand.sum() / instance.centre_yield))
    most = int(min(instance.max_centres, len(centres)))
    return Choices(free, _alike(instance, free), centres.fixed_cost.copy(), network.centre_room, needed, most)


def _alike(instance: Demolition, free: Ints) -> Ints:
    """Centres are alike if their distances to the projects are. They need have no coordinates."""
    distance = instance.distances[TO_PROJECT][free]
    distance = np.minimum(distance, 2 * distance[np.isfinite(distance)].max(initial=0.0))
    unlikeness = (distance**2).sum(axis=1) - 2 * np.einsum("ip,jp->ij", distance, distance)
    return free[np.argsort(unlikeness, axis=1, kind="stable")]


def _largest(instance: Demolition) -> Flags:
    """The centres that must open, and as many of the largest others as may."""
    centres = instance.centres
    ranked = np.lexsort((-centres.capacity, ~centres.must_open, ~centres.may_open))
    design = np.zeros(len(centres), dtype=np.bool_)
    design[ranked[: int(min(instance.max_centres, centres.may_open.sum()))]] = True
    return design
