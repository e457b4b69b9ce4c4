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

HOT, WARM, COOL = Cooling(0.1, 0.008), Cooling(0.045, 0.008), Cooling(0.015, 0.004)
"""The temperatures of a round, as shares of a tier's cost per open facility.

A design with next to no room to spare survives only a cool round: a warmer one opens a further facility, and keeps it.
"""
MOVES_PER_PAIR, MOST_MOVES = 3, 120_000
"""A round has this many moves for each pair of facilities, and at most so many."""
COOL_MOVES = 0.3
"""A cool round has this share of them."""
LEAST_STAGES, MOST_MOVES_PER_STAGE = 20, 2000
PENALTY_GROWTH, MOST_PENALTY = 1.2, 8.0
"""The factor from one stage to the next, and the most in all."""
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
        self._first_penalty = self._work.penalty_weight.copy()
        self._similar = similar_facilities(arcs.candidates, arcs.stocks)
        self._cover = cheapest_cover(run.instance, arcs.candidates)
        self._priced: set[bytes] = set()

    def find_first_plan(self, run: Run[Municipal]) -> None:
        self._arcs.price(run, self._cover, FIRST_PLAN_SECONDS)
        self._anneal(run, self._cover, HOT)
        if run.state.best is None and (dived := dive(run, self._arcs)) is not None:
            self._arcs.price(run, dived)

    def improve(self, run: Run[Municipal], hint: Callable[[], Floats | None] = lambda: None) -> None:
        """Rounds start in turn from the best design and afresh. `hint` says how far a relaxation opens each site."""

        def one_round(failures: int) -> bool:
            before, best, openness = run.best_cost, run.state.best, hint()
            is_cool = failures % 4 < 2
            if best and failures % 2 == 0:
                self._anneal(run, self._arcs.design(best.plan), COOL if is_cool else WARM)
            elif openness is not None:
                self._anneal(run, self._rounded(openness), COOL if is_cool else WARM)
            else:
                self._anneal(run, self._cover, COOL if is_cool else HOT)
            return run.best_cost + 1e-4 * abs(run.best_cost) < before

        repeat_while_improving(run, one_round, PATIENCE)

    def _rounded(self, openness: Floats) -> Flags:
        """In each family, about as many facilities as the relaxation opens in all, and mostly its fullest ones."""
        candidates = self._arcs.candidates
        design, score = candidates.must_open.copy(), openness * self._rng.uniform(0.6, 1, len(openness))
        for family in np.unique(candidates.family):
            members = np.flatnonzero(candidates.free & (candidates.family == family))
            count = math.floor(openness[members].sum() + self._rng.uniform(0.3, 0.99))
            design[members[np.argsort(-score[members], kind="stable")[:count]]] = True
        return design

    def _anneal(self, run: Run[Municipal], start: Flags, cooling: Cooling) -> None:
        arcs, moves = self._arcs, min(MOVES_PER_PAIR * len(self._similar.free) ** 2, MOST_MOVES)
        if moves == 0:
            return
        moves = math.ceil(moves * COOL_MOVES) if cooling is COOL else moves
        stages = max(LEAST_STAGES, math.ceil(moves / MOST_MOVES_PER_STAGE))
        designs = TrackedDesigns(*(new_estimate(start, arcs.intake.shape[1]) for _ in TrackedDesigns._fields))
        random, each, found = new_random_state(self._rng), math.ceil(moves / stages), []
        for temperature in cooling.stages(stages, run, 0.8 * run.seconds_left):  # the rest is for exact pricing
            anneal_stage(arcs.candidates, arcs.stocks, self._work, self._similar, designs, random, temperature, each)
            self._adapt_penalties(designs.current.penalty > 0)
            for kept in designs.best, designs.best_feasible:
                found.append((float(kept.cost.sum()) or math.inf, kept.design.tobytes()))  # 0: none has been kept
        self._price_best(run, found)

    def _adapt_penalties(self, is_violated: Flags) -> None:
        """Strategic oscillation: a tier's penalty rises while its loads break a rule, and falls back afterwards."""
        weight = self._work.penalty_weight
        weight *= np.where(is_violated, PENALTY_GROWTH, 1 / PENALTY_GROWTH)
        np.clip(weight, self._first_penalty, MOST_PENALTY * self._first_penalty, out=weight)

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
