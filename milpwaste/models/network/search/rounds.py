"""The course of the search: rounds of annealing, each on a district of the best design so far."""

import math
from collections.abc import Callable

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.plans import design_of
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.designs import design_from, rounded
from milpwaste.models.network.search.offers import PlanOffers
from milpwaste.models.network.search.walker import LEAST_GAIN, DesignWalker

FIRST_HEAT, SUGGESTED_HEAT, LAST_HEAT = 0.1, 0.02, 0.003
"""Temperatures, in costs of a usual plant: where the first round starts, one from a suggestion, and where all end."""
LEAST_HEAT, MOST_HEAT = 0.03, 0.5
"""A district's round starts between these. No one temperature suits every study."""
REGION_LENGTH, DISTRICT_LENGTH = 20, 50
"""The moves for each place in a round. One on the whole region is only to give a good start."""
SMALLEST_DISTRICT, LARGEST_DISTRICT = 15, 60
"""In places. In a larger one, the gains of a round in one corner are lost in its losses elsewhere."""
STEPS = 12
"""Of the temperature, in a round."""
ROUNDS_A_SUGGESTION = 2
"""So many rounds on a district follow each round from a suggested design."""
LEAST_APPEAL = 0.25
"""The chance of trying a place that no suggestion uses."""
FULL_USE, USE_DECAY = 0.25, 0.9
"""A place that a suggestion opens by this share is always tried; and what each later suggestion leaves of that."""
FREE_PLANT = 0.01
"""Where plants cost nothing, this share of the design's cost stands in for a usual plant's."""
STALLED = 5000
"""Moves without a gain. By then the best design has had its turn to become a plan."""
FAILED_ROUND = 1000
"""The moves that a round counts as if its start gets no price, so that the search still ends."""
PENALTY_STEP = 2.0
"""The penalty rises by this factor after each round that leaves the best design beyond a limit."""


class DistrictSearch:
    def __init__(self, run: Run[Network], region: Region, suggestions: Callable[[], Floats | None]) -> None:
        self._run, self._region, self._suggestions, self._rng = run, region, suggestions, run.rng()
        self._walker = DesignWalker(region, self._rng)
        self._offers = PlanOffers(run, region, self._walker)
        self._everywhere = np.arange(len(region.places))
        plants = region.plants
        self._plant_cost = np.abs(plants.fixed_cost.sum(axis=0) + plants.build_cost[0])
        self._design, self._cost = design_from(region, plants.must_open), math.inf
        self._seen: Verdict | None = None
        self._is_feasible, self._rounds = False, 0
        self._use = np.zeros(len(region.places))
        self.idle_moves = 0
        """Since the last gain."""

    def begin(self) -> None:
        self._walker.go_to(self._design)
        self._cost = self._walker.cost
        if not self._adopt():
            self._round(self._design, self._everywhere, FIRST_HEAT, REGION_LENGTH, until_a_plan=True)

    def go_on(self) -> None:
        self._adopt()
        if self._rounds % ROUNDS_A_SUGGESTION == 0 and (suggestion := self._suggestions()) is not None:
            self._follow(suggestion)
        self._rounds += 1
        district = self._district()
        heat = math.exp(self._rng.uniform(math.log(LEAST_HEAT), math.log(MOST_HEAT)))
        self._round(self._design, district, heat, DISTRICT_LENGTH)

    def finish(self) -> None:
        self._offers.offer()

    def _adopt(self) -> bool:
        """A plan that has come from elsewhere."""
        best = self._run.state.best
        if best is None or best is self._seen or best is self._offers.last:
            return False
        self._seen = best
        self._offers.beat(sum(best.costs.values()))
        if self._walker.go_to(design_from(self._region, design_of(self._region, best.plan))):
            self._keep_if_better()
        return True

    def _follow(self, suggestion: Floats) -> None:
        """Favour the places that a fractional design uses, and anneal from its rounding."""
        use = np.bincount(self._region.plants.place, suggestion.max(axis=0), len(self._use))
        self._use = np.maximum(USE_DECAY * self._use, np.minimum(use / FULL_USE, 1.0))
        self._walker.near.appeal[:] = LEAST_APPEAL + self._use
        design = rounded(self._walker.rules, suggestion, self._design, self._rng)
        self._round(design, self._everywhere, SUGGESTED_HEAT, REGION_LENGTH)

    def _district(self) -> Ints:
        centre = self._rng.integers(len(self._everywhere))
        nearest = np.lexsort((self._rng.random(len(self._everywhere)), self._walker.distances[centre]))
        return nearest[: self._rng.integers(SMALLEST_DISTRICT, LARGEST_DISTRICT)].copy()

    def _round(self, start: Ints, district: Ints, heat: float, length: float, until_a_plan: bool = False) -> None:
        """Anneal from a design. `heat` is a share of a usual loss, and `length` the moves for each place."""
        walker = self._walker
        if not walker.go_to(start):
            self.idle_moves += FAILED_ROUND
            return
        for temperature in self._usual_loss() * np.geomspace(heat, LAST_HEAT, STEPS):
            moves = math.ceil(length * len(district) * len(start) ** 0.5 / STEPS)
            self.idle_moves += moves
            while moves and not self._run.should_stop and not (until_a_plan and self._run.state.best):
                moves -= walker.walk(district, float(temperature), moves)
                self._offers.offer_if_due()
        self._keep_if_better()

    def _usual_loss(self) -> float:
        """What the temperature is a share of."""
        costs = self._plant_cost[self._plant_cost > 0]
        usual = float(np.median(costs)) if len(costs) else FREE_PLANT * abs(self._walker.cost)
        if self._run.instance.single_source and self._is_feasible and self.idle_moves > STALLED:
            # Designs are priced as if sources could be split, so any that is cheaper than the best plan may beat it.
            return max(usual, min(self._run.best_cost - self._cost, abs(self._cost)))
        return usual

    def _keep_if_better(self) -> None:
        """Take the round's cheapest design. While the best one breaks a limit, the penalty is too low."""
        walker, (cost, design) = self._walker, self._walker.lowest
        if cost >= self._cost - LEAST_GAIN * abs(cost) and self._is_feasible:
            return
        if cost < self._cost and walker.go_to(design) and walker.cost < self._cost:  # a long walk's prices can drift
            self._cost, self._design = walker.cost, design
        elif self._is_feasible:
            return
        self._is_feasible = walker.go_to(self._design) and walker.keeps_limits
        if self._is_feasible:
            self.idle_moves = 0
        else:
            walker.raise_penalty(PENALTY_STEP)
            walker.go_to(self._design)
            self._cost = walker.cost
