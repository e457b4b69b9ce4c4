"""The rules on one year's flows, in one period and scenario, and what that year costs and emits."""

import math
from collections import defaultdict
from functools import cache

from milpwaste.core.checking.audit import described
from milpwaste.core.plan import Flow, Plan
from milpwaste.core.tolerance import exceeds
from milpwaste.core.wording import figure, listing
from milpwaste.models.network.checking.books import Books
from milpwaste.models.network.checking.plants import Schedule
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import ONLY, HaulRule, Period, Plant, Scenario, when
from milpwaste.models.network.tables import SOURCES

Stock = tuple[str, str, str]
"""A place; its technology, or `sources`; and a material."""


class Roads:
    """The distance and the rates of any one haul."""

    def __init__(self, instance: Network) -> None:
        self._instance = instance
        self.sources = {name: at for at, name in enumerate(instance.source_ids)}
        self.sites = {name: at for at, name in enumerate(instance.site_ids)}
        self._rules_for = cache(self._matching)
        settings = ("transport_cost", "transport_emissions", "max_distance")
        self._usual_terms = [*map(instance.data.number, settings), 1.0]

    def _matching(self, sender: str, receiver: str | None, material: str) -> list[HaulRule]:
        return [
            rule
            for rule in self._instance.haul_rules
            if rule.sender in (None, sender) and rule.receiver in (None, receiver) and rule.material in (None, material)
        ]

    def terms(self, flow: Flow) -> tuple[float, float, float] | None:
        """The distance; and the cost and the emissions for each unit of amount and distance. None if it is banned."""
        instance, is_first = self._instance, flow.from_table == "sources"
        lengths = instance.source_lengths if is_first else instance.site_lengths
        distance = float(lengths[(self.sources if is_first else self.sites)[flow.origin], self.sites[flow.destination]])
        terms = self._usual_terms
        source = flow.origin if is_first else None
        for rule in self._rules_for(_sender(flow), flow.option, flow.material):
            if rule.source in (None, source) and rule.site in (None, flow.destination):
                given = (rule.transport_cost, rule.emissions, rule.max_distance, rule.allowed)
                terms = [old if new is None else new for old, new in zip(terms, given)]
        rate, emissions, farthest, allowed = terms
        is_possible = allowed and distance < math.inf and distance <= farthest * (1 + 1e-12)
        return (distance, rate, emissions) if is_possible and flow.option != _sender(flow) else None


class Year:
    def __init__(self, books: Books, period: Period, scenario: Scenario) -> None:
        self.period, self.scenario, self._books = period, scenario, books
        self.received: dict[Stock, float] = defaultdict(float)
        self.loads: dict[Plant, float] = {}
        self.emissions = self.gross_emissions = 0.0
        """The second counts avoided emissions as positive: rounding goes by it."""
        self._sent: dict[Stock, float] = defaultdict(float)
        self._receivers: dict[Stock, dict[str, None]] = defaultdict(dict)
        self._weight = scenario.probability * books.worth(period.start, period.years)
        self._when = when(period.id, scenario.id)

    def move(self, flow: Flow, roads: Roads) -> None:
        books, technology = self._books, flow.option or ""
        stock = flow.origin, _sender(flow), flow.material
        self._sent[stock] += flow.amount
        self._receivers[stock][f"{technology} at {flow.destination}"] = None
        self.received[flow.destination, technology, flow.material] += flow.amount
        if terms := roads.terms(flow):
            distance, rate, emissions = terms
            self._spend("transport", flow.amount * distance, rate, emissions)
        else:
            books.breach("route", f"{described(flow)}{self._when}: that haul is banned, too long, or has no route.")
        if process := books.instance.processes.get((technology, flow.material, self.period.id)):
            self._spend("processing", flow.amount, *process)
        else:
            books.breach("accepts", f"{described(flow)}{self._when}: {technology} does not accept {flow.material}.")

    def settle(self, open_plants: list[Plant]) -> None:
        """Once all flows have moved."""
        self._hold_balances()
        arrived: dict[tuple[str, str], float] = defaultdict(float)
        for (site, technology, _), amount in self.received.items():
            arrived[site, technology] += amount
        for plant in open_plants:
            self._operate(plant, arrived.pop((plant.site, plant.technology), 0.0))
        for (site, technology), load in arrived.items():
            message = f"{technology} at {site} receives {figure(load)}{self._when}, but is not open."
            self._books.breach("not_open", message, load, 0)

    def _spend(self, part: str, quantity: float, cost: float, emissions: float = 0.0) -> None:
        self._books.costs[part] += self._weight * quantity * cost
        self._books.costs["carbon"] += self._weight * quantity * emissions * self.period.carbon_price
        self.emissions += quantity * emissions
        self.gross_emissions += quantity * abs(emissions)

    def _hold_balances(self) -> None:
        books, instance = self._books, self._books.instance
        at = instance.periods.index(self.period), instance.futures.index(self.scenario)
        due: dict[Stock, float] = defaultdict(float)
        for material, amounts in instance.amounts.items():
            due |= {
                (source, SOURCES, material): amount for source, amount in zip(instance.source_ids, amounts[at].tolist())
            }
        for (site, technology, material), amount in self.received.items():
            for output, share in instance.outputs.get((technology, material), {}).items():
                due[site, technology, output] += share * amount
        for stock in dict.fromkeys((*due, *self._sent)):
            (place, sender, material), sent, owed = stock, self._sent[stock], due[stock]
            if sent != owed and (exceeds(sent, owed) or exceeds(owed, sent)):
                rule, who = ("collected", place) if sender == SOURCES else ("outputs_sent", f"{sender} at {place}")
                message = f"{who} sends {figure(sent)} of {material}{self._when}, but must send {figure(owed)}."
                books.breach(rule, message, sent, owed)
            if sender == SOURCES and len(receivers := self._receivers[stock]) > 1 and instance.single_source:
                message = f"{place} sends {material}{self._when} to {listing(receivers)}, but may use one plant only."
                books.breach("single_source", message, len(receivers), 1)

    def _operate(self, plant: Plant, load: float) -> None:
        self.loads[plant] = load
        self._spend("processing", load, plant.unit_cost)
        start = f"{plant.name} receives {figure(load)}{self._when}"
        if exceeds(load, plant.capacity):
            over = f"{figure(load - plant.capacity)} over its capacity of {figure(plant.capacity)}"
            self._books.breach("capacity", f"{start}, {over}.", load, plant.capacity)
        if exceeds(plant.minimum, load):
            under = f"{figure(plant.minimum - load)} under its minimum of {figure(plant.minimum)}"
            self._books.breach("minimum", f"{start}, {under}.", load, plant.minimum)


def read_years(books: Books, plan: Plan, schedule: Schedule) -> dict[tuple[str, str], Year]:
    """By period and scenario. Charges the plan's flows, and holds them to their rules."""
    instance, roads = books.instance, Roads(books.instance)
    years = {
        (period.id, future.id): Year(books, period, future)
        for period in instance.periods
        for future in instance.futures
    }
    for flow in (flow for flow in plan.movements if flow.amount != 0):
        year = years.get((flow.period or ONLY, flow.scenario or ONLY))
        if not 0 < flow.amount < math.inf:
            books.breach("amount", f"{described(flow)}: an amount must be a positive number.")
        elif fault := unknown_in(flow, instance, roads):
            books.breach("unknown", f"{described(flow)}: {fault}.")
        elif year is None:
            books.breach("unknown", f"{described(flow)}: it names no known period and scenario.")
        else:
            year.move(flow, roads)
    for year in years.values():
        at = instance.periods.index(year.period)
        year.settle([plant for plant, periods in schedule.items() if at in periods])
    return years


def _sender(flow: Flow) -> str:
    return SOURCES if flow.from_table == "sources" else flow.from_option or ""


def unknown_in(flow: Flow, instance: Network, roads: Roads) -> str | None:
    if flow.from_table not in ("sources", "sites", "plants") or flow.to_table not in ("sites", "plants"):
        return f"nothing moves from {flow.from_table} to {flow.to_table}"
    if flow.from_table == "sources" and flow.origin not in roads.sources:
        return f"there is no source '{flow.origin}'"
    ends = [(flow.destination, flow.option)] + [(flow.origin, flow.from_option)] * (flow.from_table != "sources")
    missing = ((site, technology) for site, technology in ends if (site, technology) not in instance.sizes)
    return next((f"'{site}' has no plant of the technology '{technology or ''}'" for site, technology in missing), None)
