"""Our own search for municipal: annealing over what is open. heuristics/municipal-search.md describes it."""

import math
from collections.abc import Callable

import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import Arcs
from milpwaste.models.municipal.search.estimate import Sketch, new_desk, new_sketch
from milpwaste.models.municipal.search.starts import cheapest_cover, dive
from milpwaste.models.municipal.search.walk import Walk, neighbours_of, wander

HOT, WARM, COLD = 0.1, 0.045, 0.012
"""The heat of a fresh start, of one from a good design, and at the end of either."""
MOVES_A_PAIR = 3
"""A round has this many moves for each pair of facilities."""
LEAST_LEGS, MOST_MOVES_A_LEG = 20, 2000
FRUITLESS_ROUNDS = 12
NEARLY, MOST_PRICED = 0.01, 6
"""After a round, so many designs whose estimate is within this share of the best plan's cost are priced exactly."""
FIRST_PLAN_SECONDS = 1.0
"""The first design gets this long even if the search's share of the time is less: without it there is no plan."""


def search(run: Run[Municipal]) -> None:
    searcher = Search(run, Arcs(run.instance))
    searcher.begin(run)
    searcher.finish(run)


class Search:
    def __init__(self, run: Run[Municipal], arcs: Arcs) -> None:
        self._arcs, self._rng = arcs, run.rng()
        self._desk, self._neighbours = (
            new_desk(arcs.candidates, arcs.stocks),
            neighbours_of(arcs.candidates, arcs.stocks),
        )
        self._priced: set[bytes] = set()
        self._cover = cheapest_cover(run.instance, arcs.candidates)

    def begin(self, run: Run[Municipal]) -> None:
        """A first plan, and one round."""
        self._arcs.price(run, self._cover, FIRST_PLAN_SECONDS)
        self._anneal(run, self._cover, HOT)
        if run.state.best is None and (dived := dive(run, self._arcs)) is not None:
            self._arcs.price(run, dived)

    def finish(self, run: Run[Municipal], hint: Callable[[], Floats | None] = lambda: None) -> None:
        """Rounds in turn from the best design and afresh. A `hint` says how far a relaxation opens each facility."""
        fruitless, free = 0, self._arcs.candidates.free
        while fruitless < FRUITLESS_ROUNDS and not run.should_stop:
            before, best, openness = run.best_cost, run.state.best, hint()
            if best and fruitless % 2 == 0:
                self._anneal(run, self._arcs.design(best.plan), WARM)
            elif openness is not None:
                drawn = openness > self._rng.uniform(0.3, 0.6, len(free))
                self._anneal(run, np.where(free, drawn, self._cover), WARM)
            else:
                self._anneal(run, self._cover, HOT)
            fruitless = 0 if run.best_cost + 1e-4 * abs(run.best_cost) < before else fruitless + 1

    def _anneal(self, run: Run[Municipal], start: Flags, heat: float) -> None:
        """It cools by the count of moves, or by the clock if that runs out sooner."""
        arcs, size = self._arcs, len(self._neighbours.free)
        if size == 0:
            return
        moves, seconds = MOVES_A_PAIR * size**2, 0.8 * run.seconds_left
        legs = max(LEAST_LEGS, math.ceil(moves / MOST_MOVES_A_LEG))
        walk = Walk(*(new_sketch(start, arcs.intake.shape[1]) for _ in Walk._fields))
        random, started, found = new_random_state(self._rng), run.watch.elapsed, []
        for leg in range(legs):
            progress = max(leg / legs, (run.watch.elapsed - started) / max(seconds, 1e-6))
            if progress >= 1 or run.should_stop:
                break
            now = heat * (COLD / heat) ** progress
            wander(
                arcs.candidates, arcs.stocks, self._desk, self._neighbours, walk, random, now, math.ceil(moves / legs)
            )
            found += [_noted(walk.best), _noted(walk.sound)]
        self._price_best(run, found)

    def _price_best(self, run: Run[Municipal], found: list[tuple[float, bytes]]) -> None:
        """The estimate is too high where the tiers could give way to each other, so several get an exact price."""
        enough = len(self._priced) + MOST_PRICED
        for estimate, key in sorted(found):
            is_too_dear = estimate > run.best_cost + NEARLY * abs(run.best_cost)
            if run.seconds_left == 0 or is_too_dear or len(self._priced) == enough:
                return
            if key not in self._priced:
                self._priced.add(key)
                self._arcs.price(run, np.frombuffer(key, np.bool_))


def _noted(sketch: Sketch) -> tuple[float, bytes]:
    return float(sketch.cost.sum()) or math.inf, sketch.design.tobytes()
