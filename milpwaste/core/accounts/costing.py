"""What the sharing of costs must know of a model. As it stands, it suits a plain chain of facilities."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import ClassVar, Generic, NamedTuple, TypeVar

from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.instance import Facilities, FacilityKey, Instance
from milpwaste.core.plan import Flow, Plan
from milpwaste.core.wording import figure

Kind = TypeVar("Kind", bound=Instance)
Sender = tuple[str, str]
"""A place's id; and its table, or the technology there that keeps its outputs apart from the others'."""

LoadShares = dict[FacilityKey, float]


class HaulPrice(NamedTuple):
    distance: float | None
    cost: float
    surcharge: float = 0.0
    """What the haul adds to another part of the cost than transport, such as carbon."""


class Handling(NamedTuple):
    """What becomes of one unit that arrives."""

    by: Sender
    loads: LoadShares
    """What it adds to the load of each facility."""
    makes: Mapping[str, float] | None = None
    """How much of each material is sent on for it. None where all that arrives is treated alike."""


class Overhead(NamedTuple):
    """A cost that a facility's users share by load. It is discounted to the start."""

    facility: FacilityKey
    cost: float
    periods: Collection[str | None] = (None,)
    """Those whose users share it."""


class Costing(Generic[Kind]):
    source_noun: ClassVar[str] = "town"
    is_yearly: ClassVar[bool] = True
    """False where the waste is cleared once."""

    def __init__(self, instance: Kind, plan: Plan) -> None:
        self.instance, self.plan, data = instance, plan, instance.data
        self.source_table = data.schema.legs[0][0]
        self.positions = {
            table: {name: at for at, name in enumerate(data[table].texts("id"))}
            for table in {table for leg in data.schema.legs for table in leg}
        }
        self.transport_cost = data.number("transport_cost")
        self.facility_costs = dict(self._facility_costs())

    def _facility_costs(self) -> Iterator[tuple[FacilityKey, tuple[float, float]]]:
        """The fixed cost and the unit cost."""
        for spec in self.instance.schema.own_tables:
            if spec.has("fixed_cost") or spec.has("unit_cost"):
                each = Facilities.of(self.instance.data[spec.name])
                keys = ((each.table, site, option) for site, option in zip(each.ids, each.options))
                yield from zip(keys, zip(each.fixed_cost.tolist(), each.unit_cost.tolist()))

    def periods(self) -> Mapping[str | None, tuple[float, float]]:
        """The years of each, and what 1 paid in each of them is worth at the start."""
        return {None: (1, 1.0)}

    def chances(self) -> Mapping[str | None, float]:
        scenarios = self.instance.scenarios() or (None,)
        return dict.fromkeys(scenarios, 1 / len(scenarios))

    def haul(self, flow: Flow) -> HaulPrice | None:
        """None for a flow between places that the instance lacks. With no route, it has no price."""
        try:
            lengths = self.instance.distances[flow.from_table, flow.to_table]
            ends = self.positions[flow.from_table][flow.origin], self.positions[flow.to_table][flow.destination]
        except KeyError:
            return None
        distance = lengths.item(ends)
        return self.price(flow, distance) if distance < math.inf else HaulPrice(None, 0.0)

    def price(self, flow: Flow, distance: float) -> HaulPrice:
        return HaulPrice(distance, self.transport_cost * flow.amount * distance)

    def handling(self, flow: Flow) -> Handling:
        """It must be the same for all flows with this destination, option, material and period."""
        return Handling((flow.destination, flow.to_table), {(flow.to_table, flow.destination, None): 1.0})

    def unit_cost(self, facility: FacilityKey, flow: Flow) -> float:
        """For each unit of load that such a flow brings."""
        return self.facility_costs.get(facility, (0.0, 0.0))[1]

    def overheads(self) -> Iterator[Overhead]:
        return (Overhead(row.key, self.facility_costs[row.key][0]) for row in self.plan.openings)

    def assumptions(self, units: UnitNames) -> Iterator[str]:
        """What a reader who has not seen the tables must know of this model's costs."""
        yield from ()

    def rate_words(self, units: UnitNames) -> str:
        rate, distance = units.money(figure(self.transport_cost)), units.distance_unit or "unit of distance"
        return f"Transport costs {rate} for each {units.mass_and_time[0] or 'tonne'} and {distance}."
