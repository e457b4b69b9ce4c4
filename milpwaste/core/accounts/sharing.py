"""Sharing a plan's cost among its sources, by following their waste down the chain.

A unit that arrives at a facility has a price: the facility's own costs, and those of all that is sent on for it. So
prices are worked out from the end of the chain backwards, and a source pays its hauls and the prices where they end.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from milpwaste.core.accounts.costing import Costing, Handling, HaulPrice, Sender
from milpwaste.core.accounts.rows import Accounts, PlanTotals, SiteCost, SourceShare
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.instance import FacilityKey
from milpwaste.core.plan import Flow, Opening, Plan

When = tuple[str | None, str | None]
"""A period and a scenario."""


@dataclass(slots=True, eq=False)
class _Delivery:
    """All that arrives of one material at one facility, in a year of one period and scenario."""

    first: Flow
    handling: Handling
    when: When
    years: float
    worth: float
    """Both are weighted by the scenario's chance, and the second is discounted."""
    amount: float = 0.0
    price: float | None = None
    """Of a unit, once it is known."""

    def makes(self, material: str) -> float:
        return 1.0 if self.handling.makes is None else self.handling.makes.get(material, 0.0)


Carried = tuple[Flow, HaulPrice, _Delivery]


def share_out(costing: Costing[Any], verdict: Verdict) -> tuple[Plan, Accounts]:
    """The plan with each flow's distance and cost, and its accounts."""
    chain = _Chain(costing)
    plan = replace(verdict.plan, movements=tuple(map(chain.add, verdict.plan.movements)))
    chain.spread_overheads()
    shares = [chain.share_of(source) for source in costing.positions[costing.source_table]]
    idle_cost = chain.idle_cost
    if not verdict.feasible:  # then there may be flows that no source feeds, and flows that the checker leaves out
        idle_cost = math.fsum(verdict.costs.values()) - math.fsum(each.cost for each in shares)
    arising = math.fsum(each.amount for each in shares)
    by_source = tuple(
        each._replace(cost=each.cost + idle_cost * (each.amount / arising if arising else 1 / len(shares)))
        for each in shares
    )
    years, worth = map(math.fsum, zip(*costing.periods().values()))
    return plan, Accounts(by_source, chain.site_costs(), PlanTotals(years, worth, chain.haulage, idle_cost))


class _Chain:
    def __init__(self, costing: Costing[Any]) -> None:
        self._costing, self._periods, self._chances = costing, costing.periods(), costing.chances()
        self._deliveries: dict[tuple[Any, ...], _Delivery] = {}
        self._arriving: dict[tuple[Sender, When], list[_Delivery]] = defaultdict(list)
        self._leaving: dict[tuple[Sender, When], list[Carried]] = defaultdict(list)
        self._collected: dict[str, list[Carried]] = defaultdict(list)
        self._onward: dict[tuple[Sender, When], dict[str, float]] = {}
        self._overhead_rates: dict[tuple[FacilityKey, str | None], float] = defaultdict(float)
        self._site_amounts = dict.fromkeys((row.key for row in costing.plan.openings), 0.0)
        self._site_costs: dict[FacilityKey, float] = defaultdict(float)
        self.idle_cost = 0.0
        self.haulage: float | None = None

    def add(self, flow: Flow) -> Flow:
        """Returns it with its distance and cost. It has neither if it has no place in the instance."""
        when = flow.period or None, flow.scenario or None
        is_real = 0 < flow.amount < math.inf and when[0] in self._periods and when[1] in self._chances
        if not is_real or (haul := self._costing.haul(flow)) is None:
            return flow.priced(None, None)
        key = flow[2:5], flow.option, when
        delivery = self._deliveries.get(key) or self._deliveries.setdefault(key, self._delivery(flow, when))
        delivery.amount += flow.amount
        if flow.from_table == self._costing.source_table:
            self._collected[flow.origin].append((flow, haul, delivery))
        else:
            self._leaving[(flow.origin, flow.from_option or flow.from_table), when].append((flow, haul, delivery))
        if haul.distance is not None:
            self.haulage = (self.haulage or 0.0) + delivery.years * flow.amount * haul.distance
        return flow.priced(haul.distance, haul.cost)

    def _delivery(self, flow: Flow, when: When) -> _Delivery:
        (years, worth), chance = self._periods[when[0]], self._chances[when[1]]
        delivery = _Delivery(flow, self._costing.handling(flow), when, chance * years, chance * worth)
        self._arriving[delivery.handling.by, when].append(delivery)
        return delivery

    def spread_overheads(self) -> None:
        """Once all flows are added."""
        loads: dict[tuple[FacilityKey, str | None], float] = defaultdict(float)
        for each in self._deliveries.values():
            for facility, share in each.handling.loads.items():
                if load := share * each.amount:
                    loads[facility, each.when[0]] += each.worth * load
                    self._site_amounts[facility] = self._site_amounts.get(facility, 0.0) + each.years * load
                    self._site_costs[facility] += each.worth * load * self._costing.unit_cost(facility, each.first)
        for facility, cost, periods in self._costing.overheads():
            self._site_costs[facility] += cost
            if load := math.fsum(loads[facility, period] for period in periods):
                for period in periods:
                    self._overhead_rates[facility, period] += cost / load
            else:
                self.idle_cost += cost

    def share_of(self, source: str) -> SourceShare:
        """Without the idle cost."""
        amount = measured = haulage = cost = 0.0
        for flow, haul, delivery in self._collected[source]:
            moved = delivery.years * flow.amount
            amount += moved
            cost += delivery.worth * self._cost(flow, haul, delivery)
            if haul.distance is not None:
                measured += moved
                haulage += moved * haul.distance
        return SourceShare(source, amount, haulage / measured if measured else None, cost)

    def site_costs(self) -> tuple[SiteCost, ...]:
        rows = ((Opening.of(key), amount) for key, amount in self._site_amounts.items())
        return tuple(SiteCost(*row[:3], row.size, amount, self._site_costs[row.key]) for row, amount in rows)

    def _cost(self, flow: Flow, haul: HaulPrice, delivery: _Delivery) -> float:
        """Of a flow, and of all that follows from it."""
        if delivery.price is None:
            own = (
                share * (self._costing.unit_cost(key, delivery.first) + self._overhead_rates[key, delivery.when[0]])
                for key, share in delivery.handling.loads.items()
            )
            onward = self._onward_prices((delivery.handling.by, delivery.when))
            delivery.price = sum(own) + sum(delivery.makes(material) * price for material, price in onward.items())
        return haul.cost + haul.surcharge + flow.amount * delivery.price

    def _onward_prices(self, sender: tuple[Sender, When]) -> dict[str, float]:
        """For each material that leaves a facility, what a unit of it costs from there on."""
        if sender not in self._onward:
            self._onward[sender] = {}  # a plan that breaks the rules may go round in a circle
            costs: dict[str, float] = defaultdict(float)
            for flow, haul, delivery in self._leaving.get(sender, ()):
                costs[flow.material] += self._cost(flow, haul, delivery)
            made = {name: sum(each.amount * each.makes(name) for each in self._arriving[sender]) for name in costs}
            self._onward[sender] = {name: cost / made[name] for name, cost in costs.items() if made[name]}
        return self._onward[sender]
