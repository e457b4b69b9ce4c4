"""What the sharing of costs must know of a collection plan."""

import math
from functools import cached_property

from milpwaste.core.accounts.costing import Costing, HaulPrice
from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.plan import Flow
from milpwaste.models.collection.instance import Collection
from milpwaste.models.collection.tables import LEG


class CollectionCosting(Costing[Collection]):
    def price(self, flow: Flow, distance: float) -> HaulPrice:
        source, site = self.positions["sources"][flow.origin], self.positions["sites"][flow.destination]
        whole_cost, whole = self.instance.haul_cost.item(source, site), self.instance.amount.item(source)
        cost = whole_cost * (flow.amount / whole) if whole and whole_cost < math.inf else 0.0
        return HaulPrice(distance if self._has_distances else None, cost)

    def rate_words(self, units: UnitNames) -> str:
        return "The cost of each haul is given in a table." if self._is_priced_outright else super().rate_words(units)

    @property
    def _is_priced_outright(self) -> bool:
        return self.instance.schema.priced_by in self.instance.data.tables

    @cached_property
    def _has_distances(self) -> bool:
        lengths = self.instance.distances[LEG]
        return not self._is_priced_outright or bool(lengths.any(where=lengths < math.inf))
