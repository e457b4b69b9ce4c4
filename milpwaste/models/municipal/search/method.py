"""The method `search`: rounds of annealing over what is open, whose best designs are then priced exactly."""

import math
from collections.abc import Callable

import numpy as np

from milpwaste.algorithms.cooling import Cooling, repeat_while_improving
from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.search.annealing import TrackedDesigns, anneal_stage, similar_facilities
from milpwaste.models.municipal.search.estimate import new_estimate, new_workspace
from milpwaste.models.municipal.search.starts import cheapest_cover, dive

FROM_SCRATCH, FROM_GOOD_DESIGN = Cooling(0.1, 0.012), Cooling(0.045, 0.012)
"""The temperatures of a round, as shares of a tier's cost per open facility."""
MOVES_PER_PAIR = 3
"""A round has this many moves for each pair of facilities."""
LEAST_STAGES, MOST_MOVES_PER_STAGE = 20, 2000
PATIENCE = 12
"""The search ends after so many rounds in a row without a better plan."""
PRICING_MARGIN, MOST_PRICED = 0.01, 6
"""After a round, so many designs whose estimate is within this share of the best plan's cost are priced exactly."""
FIRST_PLAN_SECONDS = 1.0
"""The first design gets this long even if the search's share of the time is less: without it there is no plan."""


def search(run: Run[Municipal]) -> None:
    searcher = MunicipalSearch(run, ArcProgram(run.instance))
    searcher.find_first_plan(run)
    searcher.improve(run)


class MunicipalSearch:
    def __init__(self, run: Run[Municipal], arcs: ArcProgram) -> None:
        self._arcs, self._rng = arcs, run.rng()
        self._work = new_workspace(arcs.candidates, arcs.stocks)
        self._similar = similar_facilities(arcs.candidates, arcs.stocks)
        self._cover = cheapest_cover(run.instance, arcs.candidates)
        self._priced: set[bytes] = set()

    def find_first_plan(self, run: Run[Municipal]) -> None:
        self._arcs.price(run, self._cover, FIRST_PLAN_SECONDS)
        self._anneal(run, self._cover, FROM_SCRATCH)
        if run.state.best is None and (dived := dive(run, self._arcs)) is not None:
            self._arcs.price(run, dived)

    def improve(self, run: Run[Municipal], hint: Callable[[], Floats | None] = lambda: None) -> None:
        """Rounds start in turn from the best design and afresh. `hint` says how far a relaxation opens each site."""
        free = self._arcs.candidates.free

        def one_round(failures: int) -> bool:
            before, best, openness = run.best_cost, run.state.best, hint()
            if best and failures % 2 == 0:
                self._anneal(run, self._arcs.design(best.plan), FROM_GOOD_DESIGN)
            elif openness is not None:
                rounded = openness > self._rng.uniform(0.3, 0.6, len(free))
                self._anneal(run, np.where(free, rounded, self._cover), FROM_GOOD_DESIGN)
            else:
                self._anneal(run, self._cover, FROM_SCRATCH)
            return run.best_cost + 1e-4 * abs(run.best_cost) < before

        repeat_while_improving(run, one_round, PATIENCE)

    def _anneal(self, run: Run[Municipal], start: Flags, cooling: Cooling) -> None:
        arcs, moves = self._arcs, MOVES_PER_PAIR * len(self._similar.free) ** 2
        if moves == 0:
            return
        stages = max(LEAST_STAGES, math.ceil(moves / MOST_MOVES_PER_STAGE))
        designs = TrackedDesigns(*(new_estimate(start, arcs.intake.shape[1]) for _ in TrackedDesigns._fields))
        random, each, found = new_random_state(self._rng), math.ceil(moves / stages), []
        for temperature in cooling.stages(stages, run, 0.8 * run.seconds_left):  # the rest is for exact pricing
            anneal_stage(arcs.candidates, arcs.stocks, self._work, self._similar, designs, random, temperature, each)
            for kept in designs.best, designs.best_feasible:
                found.append((float(kept.cost.sum()) or math.inf, kept.design.tobytes()))  # 0: none has been kept
        self._price_best(run, found)

    def _price_best(self, run: Run[Municipal], found: list[tuple[float, bytes]]) -> None:
        """The estimate solves one tier at a time and so can be too high. Several designs get an exact price."""
        enough = len(self._priced) + MOST_PRICED
        for estimate, key in sorted(found):
            is_too_costly = estimate > run.best_cost + PRICING_MARGIN * abs(run.best_cost)
            if run.seconds_left == 0 or is_too_costly or len(self._priced) == enough:
                return
            if key not in self._priced:
                self._priced.add(key)
                self._arcs.price(run, np.frombuffer(key, np.bool_))
