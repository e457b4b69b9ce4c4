"""What the sharing of costs must know of a demolition plan."""

from collections.abc import Iterator

from milpwaste.core.accounts.costing import Costing, Handling, HaulPrice
from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.plan import Flow
from milpwaste.core.wording import figure, listing
from milpwaste.models.demolition.instance import Demolition
from milpwaste.models.demolition.tables import LEG_NAMES


class DemolitionCosting(Costing[Demolition]):
    source_noun, is_yearly = "project", False

    def price(self, flow: Flow, distance: float) -> HaulPrice:
        rate = self.instance.rates[flow.from_table, flow.to_table]
        return HaulPrice(distance, float(rate) * super().price(flow, distance).cost)

    def handling(self, flow: Flow) -> Handling:
        """The chain ends where the recycled material is delivered."""
        return Handling((flow.destination, "projects"), {}) if flow.to_table == "projects" else super().handling(flow)

    def rate_words(self, units: UnitNames) -> str:
        rates = (
            f"{units.money(figure(self.transport_cost * self.instance.rates[leg]))} from {name.replace('_', ' ')}"
            for leg, name in LEG_NAMES.items()
        )
        return f"For each unit of amount and of distance, transport is expected to cost {listing(rates)}."

    def assumptions(self, units: UnitNames) -> Iterator[str]:
        yield "The haulier takes the routes that are cheapest for it, through the centres that are open."
        yield "A project pays for the waste that it sends, up to its delivery as material. Receiving material is free."
