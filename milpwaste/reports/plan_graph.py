"""A result as places and the links between them: what every map, diagram and GIS file is made from."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from milpwaste.core.places import Place
from milpwaste.core.plan import Flow, Opening
from milpwaste.core.result import Result
from milpwaste.reports.phrases import readable_name

Key = tuple[str, str]
"""A place's table and id."""
MOST_NAMED = 14
"""In a Sankey diagram, a tier with more places than this is drawn as one."""


class Spread(NamedTuple):
    """Over the scenarios. With none, the three are equal."""

    mean: float
    low: float
    high: float


class Link(NamedTuple):
    origin: Key
    destination: Key
    material: str
    amount: Spread


@dataclass
class PlaceNode:
    place: Place
    received: float = 0.0
    sent: float = 0.0
    openings: list[Opening] = field(default_factory=list)

    @property
    def is_used(self) -> bool:
        """False for a candidate that stays closed."""
        return self.place.opened_in is None or bool(self.openings)

    @property
    def options(self) -> list[str]:
        return [site.option for site in self.openings if site.option]


class SiteLoad(NamedTuple):
    site: Opening
    amount: Spread

    @property
    def share(self) -> float | None:
        return self.amount.mean / self.site.capacity if self.site.capacity else None


class PlanGraph:
    """With scenarios, its amounts are the expected ones."""

    period: str | None = None
    technologies: Sequence[str] = ()
    """The tiers that share one table of sites, in a model with periods."""

    def __init__(self, result: Result, probabilities: Sequence[float] = ()) -> None:
        """Without probabilities, the scenarios are equally likely."""
        self.result, self.units = result, result.units
        self._openings = result.plan.openings if result.plan else ()
        self._flows = [flow for flow in result.plan.movements if flow.amount] if result.plan else []
        self.scenarios = result.scenarios or tuple(dict.fromkeys(filter(None, (f.scenario for f in self._flows))))
        self._chances = dict(zip(self.scenarios, probabilities))
        self.links = list(self._links())
        self.nodes = {(place.table, place.id): PlaceNode(place) for place in result.places}
        for link in self.links:
            self._node(link.origin).sent += link.amount.mean
            self._node(link.destination).received += link.amount.mean
        place_of = {(place.opened_in, place.id): (place.table, place.id) for place in result.places}
        for site in self._openings:
            self._node(place_of.get(site[:2], site[:2])).openings.append(site)
        self.tiers = list(dict.fromkeys(table for table, _ in self.nodes))
        self.materials = list(dict.fromkeys(link.material for link in self.links))

    @property
    def moved_materials(self) -> list[str]:
        """For a legend. `materials` may also hold those of other periods."""
        moved = {link.material for link in self.links}
        return [material for material in self.materials if material in moved]

    def properties(self, key: Key) -> dict[str, str | None]:
        """What tells a place from the others in a GIS."""
        return {"table": key[0], "id": key[1]}

    def end_name(self, key: Key) -> str:
        """Of a place, where a link starts or ends."""
        return key[1]

    def box_name(self, key: Key, material: str) -> str:
        """In a Sankey diagram, the places of a tier that get the same name share a box."""
        table, name = key
        return name if self._busy[table] <= MOST_NAMED else f"{self._busy[table]:,} {readable_name(table)}"

    @cached_property
    def _busy(self) -> Counter[str]:
        """By tier, how many places send or receive."""
        return Counter(table for (table, _), node in self.nodes.items() if node.sent or node.received)

    def _node(self, key: Key) -> PlaceNode:
        """A result that was put together by hand may list no places."""
        return self.nodes.setdefault(key, PlaceNode(Place(*key)))

    @cached_property
    def _link_flows(self) -> dict[tuple[Key, Key, str], list[Flow]]:
        groups = defaultdict(list)
        for flow in self._flows:
            groups[flow[:2], flow[2:4], flow.material].append(flow)
        return groups

    def _links(self) -> Iterator[Link]:
        return (Link(*ends, self._spread(flows)) for ends, flows in self._link_flows.items())

    def distance_and_cost(self, link: Link) -> tuple[float | None, float | None]:
        """Of its haul, as far as the result has them."""
        flows = self._link_flows[link[:3]]
        costs = [flow._replace(amount=flow.cost) for flow in flows if flow.cost is not None]
        return flows[0].distance, self._spread(costs).mean if costs else None

    def _spread(self, flows: Sequence[Flow]) -> Spread:
        given = by_scenario(flows)
        amounts = [*given.values(), *[0.0] * (max(len(self.scenarios), 1) - len(given))]
        weighted = sum(chance * given.get(name, 0.0) for name, chance in self._chances.items())
        return Spread(weighted if self._chances else sum(amounts) / len(amounts), min(amounts), max(amounts))

    def loads(self) -> Iterator[SiteLoad]:
        """Of what the plan opens, and of what has a capacity and is always in use."""
        arriving = defaultdict(list)
        for flow in self._flows if self.scenarios else ():
            arriving[flow.to_table, flow.destination].append(flow)
        for key, node in self.nodes.items():
            always = [Opening(*key, None, node.received, node.place.capacity)] if node.place.capacity else []
            for site in node.openings or (always if node.is_used else ()):
                own = [flow for flow in arriving[key] if site.option in (None, flow.material)]
                yield SiteLoad(site, self._spread(own) if self.scenarios else Spread(*[site.load or 0.0] * 3))

    def arising(self) -> dict[str, dict[str, float]]:
        """By material and scenario: what leaves the first tier."""
        groups = defaultdict(list)
        for flow in self._flows:
            if flow.from_table == self.tiers[0]:
                groups[flow.material].append(flow)
        return {material: by_scenario(flows) for material, flows in groups.items()}


def by_scenario(flows: Sequence[Flow]) -> dict[str, float]:
    amounts: dict[str, float] = defaultdict(float)
    for flow in flows:
        amounts[flow.scenario or ""] += flow.amount
    return amounts
