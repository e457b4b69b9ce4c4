"""Makes the search's best designs into plans. That is slow on a large study, so it gets only a share of the time."""

import math
import threading
from functools import cached_property

from milpwaste.core.arrays import Flags
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.designs import design_from, plant_costs
from milpwaste.models.network.search.flows import balanced_plan, basic_flows
from milpwaste.models.network.search.single_source import whole_flows
from milpwaste.models.network.search.walker import LEAST_GAIN, DesignWalker

PAUSE, SINGLE_SOURCE_PAUSE = 15, 2
"""After making a plan the search goes on for this many times as long, before it makes the next."""
QUICK = 0.02
"""Seconds. A plan that takes less is made at once."""
LAST_MOMENT = 0.15
"""Seconds. The last plan is begun this long before it has to be, as the search looks at the clock only now and then."""
PENALTY_RISE = 100.0
"""Over the search's first penalty, as no later round will raise it: a design with flows that fit must show them."""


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
            self._to_beat = cost - LEAST_GAIN * abs(cost)
            if self._to_beat < self._walker.record[0]:
                self._walker.look_for_records(self._to_beat)

    def offer_if_due(self) -> None:
        is_last_chance = self._seconds < self._run.seconds_left < 2 * self._seconds + LAST_MOMENT
        if self._run.watch.elapsed >= self._next or is_last_chance:
            self.offer()

    def offer(self) -> None:
        run, walker = self._run, self._walker
        if not walker.has_record:
            return
        started, design, current = run.watch.elapsed, walker.record[1], walker.basis.design.copy()
        if walker.visit(design) and (plan := self._plan()) is not None:
            self._offer(plan)
            if run.instance.single_source and (leaner := _without_idle_plants(plan)):
                self._offer(leaner)
        walker.look_for_records(self._to_beat, planned=design)
        walker.visit(current)
        self._seconds = run.watch.elapsed - started
        pause = SINGLE_SOURCE_PAUSE if run.instance.single_source else PAUSE
        # A small study never waits, or a busy machine would change what a seed gives.
        is_slow = self._seconds > QUICK and not run.instance.is_small
        self._next = run.watch.elapsed + pause * self._seconds * is_slow

    def _offer(self, plan: Plan) -> None:
        if (verdict := self._run.offer(plan)).feasible:
            self.last = verdict
            self.beat(sum(verdict.costs.values()))

    def _plan(self) -> Plan | None:
        walker, region = self._walker, self._region
        network, basis = walker.network, walker.basis
        if not region.instance.single_source or not basis.splits[:, : network.sources].any():
            return balanced_plan(region, basis.design, basic_flows(region, basis, walker.region_haul, network.unit))
        cutoff = self._to_beat - plant_costs(walker.rules, basis.design)[0] * network.unit
        flows = whole_flows(self._run, network, basis, walker.region_haul, cutoff)
        return None if flows is None else balanced_plan(region, basis.design, flows)


def _without_idle_plants(plan: Plan) -> Plan | None:
    """A design is priced as if sources could be split, so whole sources may leave a plant of it unused."""
    used = {(flow.destination, flow.option) for flow in plan.movements}
    kept = [opening for opening in plan.openings if (opening.id, opening.option) in used]
    return Plan.of(kept, plan.movements) if len(kept) < len(plan.openings) else None


class DesignOffers:
    """For designs that come from outside the search."""

    def __init__(self, run: Run[Network], region: Region) -> None:
        self._run, self._region, self._lock = run, region, threading.Lock()

    def offer(self, is_open: Flags) -> None:
        """Offers the design's plan, if it has one that beats the run's best. Any thread may call this."""
        with self._lock:
            walker, offers = self._tools
            offers.beat(self._run.best_cost)
            if walker.go_to(design_from(self._region, is_open)):
                offers.offer()

    @cached_property
    def _tools(self) -> tuple[DesignWalker, PlanOffers]:
        walker = DesignWalker(self._region, self._run.rng())
        walker.raise_penalty(PENALTY_RISE)
        return walker, PlanOffers(self._run, self._region, walker)
