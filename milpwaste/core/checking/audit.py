"""The checker's bookkeeping, shared by all models. It reads a plan and an instance, and nothing else."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, flagged, totals
from milpwaste.core.checking.verdict import Verdict, Violation
from milpwaste.core.instance import Facilities, Instance
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.core.schema import Leg
from milpwaste.core.tolerance import exceeds
from milpwaste.core.wording import figure, listing


@dataclass(frozen=True)
class Hauls:
    """The flows of a plan on one leg, with their ends as positions in the two tables."""

    flows: Sequence[Flow]
    origin: Ints
    destination: Ints
    amount: Floats
    distance: Floats
    """0 where there is no route: that is a violation, and has no price."""
    origin_ids: Sequence[str]
    destination_ids: Sequence[str]

    @property
    def sent(self) -> Floats:
        return totals(self.origin, self.amount, len(self.origin_ids))

    @property
    def received(self) -> Floats:
        return totals(self.destination, self.amount, len(self.destination_ids))

    @property
    def work(self) -> float:
        """Amount times distance, in all."""
        return float((self.amount * self.distance).sum())  # a dot product's last digit varies with the threads

    def only(self, keep: Callable[[Flow], bool]) -> "Hauls":
        rows = [row for row, flow in enumerate(self.flows) if keep(flow)]
        arrays = (self.origin[rows], self.destination[rows], self.amount[rows], self.distance[rows])
        return Hauls([self.flows[row] for row in rows], *arrays, self.origin_ids, self.destination_ids)


class Audit:
    """Collects costs and violations while a model's checker walks through a plan.

    Whatever part of the plan the checker never asks for has no place in the model, and is a violation.
    """

    def __init__(self, instance: Instance, plan: Plan, parts: Sequence[str] = ("fixed", "transport")) -> None:
        self._instance = instance
        self._plan = plan
        self._costs = dict.fromkeys(parts, 0.0)
        self._violations: list[Violation] = []
        self._openings: dict[tuple[str, str, str | None], Opening] = {}
        self._unread_openings = dict.fromkeys(row[:3] for row in plan.openings)
        self._unread_flows: dict[Leg, list[Flow]] = defaultdict(list)
        for flow in plan.movements:
            if flow.amount != 0:
                self._unread_flows[flow.from_table, flow.to_table].append(flow)

    def charge(self, part: str, cost: float) -> None:
        """Add to a part of the cost. A part that was not announced appears only if it is not zero."""
        if cost != 0:
            self._costs[part] = self._costs.get(part, 0.0) + float(cost)

    def breach(self, rule: str, message: str, actual: float | None = None, limit: float | None = None) -> None:
        numbers = (None if number is None else float(number) for number in (actual, limit))
        self._violations.append(Violation(rule, message, *numbers))

    def opened(self, facilities: Facilities) -> Flags:
        """Which facilities the plan opens. Charges their fixed costs and holds them to their status."""
        keys = [(facilities.table, *key) for key in facilities.index]
        is_open = np.array([key in self._unread_openings for key in keys], dtype=np.bool_)
        for position in flagged(is_open):
            del self._unread_openings[keys[position]]
            self._openings[keys[position]] = Opening(*keys[position])
        self.charge("fixed", facilities.fixed_cost[is_open].sum())
        for position in flagged(facilities.must_open & ~is_open):
            self.breach("status", f"{named(facilities, position)} must be open, but the plan leaves it closed.")
        for position in flagged(~facilities.may_open & is_open):
            self.breach("status", f"{named(facilities, position)} must stay closed, but the plan opens it.")
        return is_open

    def hauls(self, leg: Leg, materials: Collection[str], scenarios: Collection[str | None] = (None,)) -> Hauls:
        """The plan's flows on a leg. Those that name something unknown are reported and left out."""
        origin_ids, destination_ids = (self._instance.data[table].texts("id") for table in leg)
        origins, destinations = ({id_: n for n, id_ in enumerate(ids)} for ids in (origin_ids, destination_ids))
        flows = [
            flow
            for flow in self._unread_flows.pop(leg, [])
            if self._is_valid(flow, (origins, destinations, materials, scenarios))
        ]
        origin = np.array([origins[flow.origin] for flow in flows], dtype=np.int64)
        destination = np.array([destinations[flow.destination] for flow in flows], dtype=np.int64)
        distance = self._instance.distances[leg][origin, destination]
        for row in flagged(np.isinf(distance)):
            self.breach("route", f"{described(flows[row])}: there is no such route, or it is too long.")
        amount = np.array([flow.amount for flow in flows], dtype=np.float64)
        distance = np.where(np.isinf(distance), 0.0, distance)
        return Hauls(flows, origin, destination, amount, distance, origin_ids, destination_ids)

    def _is_valid(self, flow: Flow, known: Sequence[Collection[str | None]]) -> bool:
        names = (flow.origin, flow.destination, flow.material, flow.scenario)
        for kind, name, choices in zip(("place", "place", "material", "scenario"), names, known):
            if name not in choices:
                self.breach("unknown", f"{described(flow)}: this leg has no {kind} '{name}'.")
                return False
        if not 0 < flow.amount < math.inf:
            self.breach("amount", f"{described(flow)}: an amount must be a positive number.")
            return False
        return True

    def operate(self, facilities: Facilities, is_open: Flags, load: Floats) -> None:
        """Hold the facilities' loads to their limits, charge their unit costs, and note them in the plan."""
        self.only_if_open(facilities, is_open, load)
        self.within_capacity(facilities, load)
        self.above_minimum(facilities, is_open, load)
        self.charge("operating", float(facilities.unit_cost @ load))
        self.note_loads(facilities, is_open, load)

    def only_if_open(self, facilities: Facilities, is_open: Flags, load: Floats, when: str = "") -> None:
        for at in flagged(~is_open & (load > 0)):
            message = f"{named(facilities, at)} receives {figure(load[at])}{when}, but is not open."
            self.breach("not_open", message, load[at], 0)

    def within_capacity(self, facilities: Facilities, load: Floats, when: str = "") -> None:
        for at in flagged(exceeds(load, facilities.capacity)):
            limit = facilities.capacity[at]
            excess = f"{figure(load[at] - limit)} over its capacity of {figure(limit)}"
            message = f"{named(facilities, at)} receives {figure(load[at])}{when}, {excess}."
            self.breach("capacity", message, load[at], limit)

    def above_minimum(self, facilities: Facilities, is_open: Flags, load: Floats, when: str = "") -> None:
        for at in flagged(is_open & exceeds(facilities.minimum, load)):
            limit = facilities.minimum[at]
            lack = f"{figure(limit - load[at])} under its minimum of {figure(limit)}"
            message = f"{named(facilities, at)} receives {figure(load[at])}{when}, {lack}."
            self.breach("minimum", message, load[at], limit)

    def note_loads(self, facilities: Facilities, is_open: Flags, load: Floats) -> None:
        for at in flagged(is_open):
            key = (facilities.table, facilities.ids[at], facilities.options[at])
            capacity = float(facilities.capacity[at]) if facilities.capacity[at] < math.inf else None
            self._openings[key] = Opening(*key, float(load[at]), capacity)

    def balance(self, rule: str, ids: Sequence[str], sent: Floats, due: Floats, what: str = "") -> None:
        """Each place must send what is due. `what` completes "sends 12 ...", as in " to landfills"."""
        for at in flagged(exceeds(sent, due) | exceeds(due, sent)):
            message = f"{ids[at]} sends {figure(sent[at])}{what}, but must send {figure(due[at])}."
            self.breach(rule, message, sent[at], due[at])

    def one_destination(self, rule: str, *legs: Hauls, what: str = "") -> None:
        """Over these legs together, no place may send to more than one other."""
        destinations: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
        for flow in (flow for hauls in legs for flow in hauls.flows):
            destinations[flow.origin][flow.to_table, flow.destination] = None
        for origin, ends in destinations.items():
            if len(ends) > 1:
                where = listing(place for _, place in ends)
                self.breach(rule, f"{origin} sends{what} to {where}, but may send to only one place.", len(ends), 1)

    def count(self, setting: str, facilities: Facilities, is_open: Flags) -> None:
        """No more facilities may be open than a setting allows."""
        number, limit = int(is_open.sum()), self._instance.data.number(setting)
        if number > limit:
            message = f"{number} of the {facilities.table} are open, but {setting} is {limit:g}."
            self.breach(setting, message, number, limit)

    def verdict(self) -> Verdict:
        for table, site, option in self._unread_openings:
            label = site if option is None else f"{site}:{option}"
            self.breach("unknown", f"The plan opens '{label}' of {table}, which the instance does not have.")
        for flow in (flow for flows in self._unread_flows.values() for flow in flows):
            self.breach(
                "unknown", f"{described(flow)}: this model has no flows from {flow.from_table} to {flow.to_table}."
            )
        plan = Plan(tuple(self._openings.values()), self._plan.movements)
        return Verdict(self._costs, tuple(self._violations), plan)


def named(facilities: Facilities, position: int) -> str:
    return f"{facilities.labels[position]} ({facilities.table})"


def described(flow: Flow) -> str:
    return f"{figure(flow.amount)} of {flow.material} from {flow.origin} to {flow.destination}"
