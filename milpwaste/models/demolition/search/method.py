"""Rounds of annealing over the open centres, each design priced by the follower's response."""

import math

import numpy as np

from milpwaste.algorithms.cooling import Cooling, repeat_while_improving
from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.core.tolerance import minimum_for_bound
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.follower import Follower
from milpwaste.models.demolition.arrays.network import DemolitionNetwork
from milpwaste.models.demolition.search.annealing import AnnealedDesigns, CentreNeighbourhood, anneal
from milpwaste.models.demolition.tables import TO_PROJECT

COOLING = Cooling(hot=0.03, cold=0.002)
FIRST_SWEEPS, MOST_SWEEPS = 4, 512
"""A round has this many moves for each free centre: twice as many as the last round, up to the most."""
PATIENCE = 4
"""The search ends after this many rounds in a row that gain nothing."""
BATCH = 100
"""Moves between two looks at the clock."""


def search(run: Run[Demolition]) -> None:
    DemolitionSearch(run).improve(run)


class DemolitionSearch:
    def __init__(self, run: Run[Demolition]) -> None:
        """Offers a first plan, if the largest centres have one."""
        self._follower = Follower(run.instance)
        self._moves = _neighbourhood(run.instance, self._follower.network)
        start, random = _largest_centres(run.instance), new_random_state(run.rng())
        self._designs = AnnealedDesigns(start, start.copy(), start.copy(), np.array([math.inf]), random)
        self._sweeps, self._offered_cost, self._offer_seconds = FIRST_SWEEPS, math.inf, 0.0
        self._anneal(np.zeros(1))
        self._offer(run)

    def improve(self, run: Run[Demolition], patience: float = PATIENCE) -> None:
        repeat_while_improving(run, lambda _: self._round(run), patience)

    def _round(self, run: Run[Demolition]) -> bool:
        """Cool once, from the best design. Tells whether that found a better one."""
        before = self._offered_cost
        if before < math.inf:
            self._designs.current[:] = self._designs.best
        batches = 1 + self._sweeps * len(self._moves.free) // BATCH
        # A round may be a single batch, so the temperature falls at each move, not in stages.
        for temperatures in np.geomspace(*COOLING, batches * BATCH).reshape(batches, BATCH):
            if run.should_stop:
                break
            self._anneal(temperatures)
            if run.seconds_left < 3 * self._offer_seconds + 0.1:  # a plan must be checked before the deadline
                self._offer(run)
        self._sweeps = min(2 * self._sweeps, MOST_SWEEPS)
        self._offer(run)
        return self._offered_cost < before

    def _anneal(self, temperatures: Floats) -> None:
        circulation = self._follower.circulation
        anneal(circulation.simplex, circulation.arcs, self._moves, self._designs, temperatures)

    def _offer(self, run: Run[Demolition]) -> None:
        cost, started = float(self._designs.best_cost[0]), run.watch.elapsed
        if cost < self._offered_cost:
            self._follower.offer(run, self._designs.best.copy())
            self._offered_cost, self._offer_seconds = cost, run.watch.elapsed - started


def _neighbourhood(instance: Demolition, network: DemolitionNetwork) -> CentreNeighbourhood:
    centres = instance.centres
    free = np.flatnonzero(centres.may_open & ~centres.must_open)
    needed = minimum_for_bound(float(instance.demand.sum() / instance.centre_yield))
    most = int(min(instance.max_centres, len(centres)))
    similar = _most_similar(instance, free)
    return CentreNeighbourhood(free, similar, centres.fixed_cost.copy(), network.centre_room, needed, most)


def _most_similar(instance: Demolition, free: Ints) -> Ints:
    """Centres are compared by their distances to the projects, as they may have no coordinates."""
    distance = instance.distances[TO_PROJECT][free]
    distance = np.minimum(distance, 2 * distance[np.isfinite(distance)].max(initial=0.0))
    dissimilarity = (distance**2).sum(axis=1) - 2 * np.einsum("ip,jp->ij", distance, distance)
    return free[np.argsort(dissimilarity, axis=1, kind="stable")]


def _largest_centres(instance: Demolition) -> Flags:
    """The centres that must open, and as many of the largest others as may."""
    centres = instance.centres
    ranked = np.lexsort((-centres.capacity, ~centres.must_open, ~centres.may_open))
    design = np.zeros(len(centres), dtype=np.bool_)
    design[ranked[: int(min(instance.max_centres, centres.may_open.sum()))]] = True
    return design


def route(run: Run[Demolition]) -> None:
    """The haulier's response to centres that are all chosen already. No other plan has those centres."""
    Follower(run.instance).offer(run, run.instance.centres.must_open)
    run.prove(run.best_cost, ARITHMETIC)
