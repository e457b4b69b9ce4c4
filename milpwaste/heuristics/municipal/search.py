"""Our own search for municipal: local search over what is open, each design priced by its cheapest flows."""

import math

import numpy as np

from milpwaste.heuristics.municipal.flows import Flows
from milpwaste.heuristics.municipal.starts import cheapest_cover, dive
from milpwaste.heuristics.siting import Siting, search_designs
from milpwaste.problems.arrays import Flags, Ints, totals
from milpwaste.problems.municipal import Municipal
from milpwaste.problems.municipal.tonnage import tier_spans
from milpwaste.problems.obstacles import ROUNDING
from milpwaste.runtime.run import Run

FRUITLESS_DESCENTS = 5
FIRST_PLAN_SECONDS = 1.0
"""The first design gets this long even if the search's share of the time is less: without it there is no plan."""


def search(run: Run[Municipal]) -> None:
    flows = Flows(run.instance)
    pricer = _Pricer(run, flows)
    start = cheapest_cover(run.instance, flows)
    cost = pricer.price(start, FIRST_PLAN_SECONDS)
    if (dived := dive(run, flows)) is not None and pricer.price(dived) < cost:
        start = dived
    siting = Siting(pricer.price, flows.free, _kinds(run.instance))
    search_designs(siting, start, run.rng(), lambda: run.should_stop, FRUITLESS_DESCENTS)


def _kinds(instance: Municipal) -> Ints:
    """Facilities trade places within a table, and options within a technology."""
    names = [(tier.table, option) for tier in instance.tiers for option in tier.options]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return np.array([numbers[name] for name in names], dtype=np.int64)


class _Pricer:
    """Prices designs, and offers the plan of each that is the best so far."""

    def __init__(self, run: Run[Municipal], flows: Flows) -> None:
        self._run, self._flows = run, flows
        self._least, self._most = np.array(tier_spans(run.instance)).T

    def price(self, design: Flags, least_seconds: float = 0.0) -> float:
        if not self._adds_up(design):
            return math.inf
        cost = self._flows.price(design, design, max(self._run.seconds_left, least_seconds))
        if cost is None:
            return math.inf
        if cost < self._run.best_cost * (1 - ROUNDING):
            self._run.offer(self._flows.plan(design))
        return cost

    def _adds_up(self, design: Flags) -> bool:
        """Many neighbours lack room in some tier, or waste for its minimums; that takes no program to see."""
        flows, slack = self._flows, 1 + ROUNDING
        room, minimum = (totals(flows.tier, design * limit, len(self._most)) for limit in (flows.room, flows.minimum))
        return bool((room * slack >= self._least).all() and (minimum <= self._most * slack).all())
