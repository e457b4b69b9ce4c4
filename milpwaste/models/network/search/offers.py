"""Makes the search's best designs into plans. That is slow on a large study, so it gets only a share of the time."""

import math

from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.designs import plant_costs
from milpwaste.models.network.search.flows import balanced_plan, basic_flows
from milpwaste.models.network.search.single_source import whole_flows
from milpwaste.models.network.search.walker import DesignWalker

PAUSE, SINGLE_SOURCE_PAUSE = 15, 2
"""After making a plan the search goes on for this many times as long, before it makes the next."""
QUICK = 0.02
"""Seconds. A plan that takes less is made at once."""


class PlanOffers:
    def __init__(self, run: Run[Network], region: Region, walker: DesignWalker) -> None:
        self._run, self._region, self._walker = run, region, walker
        self._seconds = self._next = 0.0
        self._to_beat = math.inf
        self.last: Verdict | None = None
        """The verdict on the last plan that passed."""

    def beat(self, cost: float) -> None:
        """There is a plan at this cost."""
        if cost < self._to_beat:
            self._to_beat = cost - 1e-8 * abs(cost)
            if self._to_beat < self._walker.record[0]:
                self._walker.look_for_records(self._to_beat)

    def offer_if_due(self) -> None:
        is_last_chance = self._seconds < self._run.seconds_left < 2 * self._seconds + 0.15
        if self._run.watch.elapsed >= self._next or is_last_chance:
            self.offer()

    def offer(self) -> None:
        run, walker = self._run, self._walker
        if not walker.has_record:
            return
        started, design, current = run.watch.elapsed, walker.record[1], walker.basis.design.copy()
        if walker.visit(design) and (plan := self._plan()) is not None:
            verdict = run.offer(plan)
            if verdict.feasible:
                self.last = verdict
                self.beat(sum(verdict.costs.values()))
        walker.look_for_records(self._to_beat, planned=design)
        walker.visit(current)
        self._seconds = run.watch.elapsed - started
        pause = SINGLE_SOURCE_PAUSE if run.instance.single_source else PAUSE
        self._next = run.watch.elapsed + pause * self._seconds * (self._seconds > QUICK)

    def _plan(self) -> Plan | None:
        walker, region = self._walker, self._region
        network, basis = walker.network, walker.basis
        if not region.instance.single_source or not basis.splits[:, : network.sources].any():
            return balanced_plan(region, basis.design, basic_flows(region, basis, walker.region_haul, network.unit))
        cutoff = self._to_beat - plant_costs(walker.rules, basis.design)[0] * network.unit
        flows = whole_flows(self._run, network, basis, walker.region_haul, cutoff)
        return None if flows is None else balanced_plan(region, basis.design, flows)
