"""What the sharing of costs must know of a disaster plan."""

import math
from collections.abc import Iterator

from milpwaste.core.accounts.costing import Costing, Handling, HaulPrice, LoadShares
from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.instance import FacilityKey
from milpwaste.core.plan import Flow, Plan
from milpwaste.core.wording import figure
from milpwaste.models.disaster.instance import Disaster
from milpwaste.models.disaster.tables import RECOVERED, RESIDUE, SORTING


class DisasterCosting(Costing[Disaster]):
    source_noun, is_yearly = "zone", False

    def __init__(self, instance: Disaster, plan: Plan) -> None:
        super().__init__(instance, plan)
        self._penalties = {part: instance.data.number(f"{part}_penalty") for part in ("transport", "operating")}
        table = instance.data["technologies"]
        self._treated, landfill, sale = (
            dict(zip(table.texts("id"), table.numbers(column).tolist()))
            for column in ("share", "landfill_share", "sale_share")
        )
        del self._treated[SORTING]
        self._outputs = {RESIDUE: landfill, RECOVERED: sale}

    def price(self, flow: Flow, distance: float) -> HaulPrice:
        cost = super().price(flow, distance).cost
        return HaulPrice(distance, cost, self._penalties["transport"] * cost)

    def handling(self, flow: Flow) -> Handling:
        site = super().handling(flow)
        if flow.to_table != "processing_sites":
            return site
        if flow.from_table == "zones":  # all of it is sorted, and each technology then takes its share
            passing = {**self._treated, SORTING: 1.0}
            ending = {**self._treated, SORTING: max(0.0, 1 - math.fsum(self._treated.values()))}
        else:
            passing = ending = {flow.material: 1.0}
        options: LoadShares = {
            (self.instance.options.table, flow.destination, name): share for name, share in passing.items()
        }
        makes = {
            material: sum(shares.get(name, 0.0) * share for name, share in ending.items())
            for material, shares in self._outputs.items()
        }
        return Handling(site.by, site.loads | options, makes)

    def unit_cost(self, facility: FacilityKey, flow: Flow) -> float:
        if facility[0] == "markets":
            return -float(self.instance.price[self.positions["markets"][facility[1]]])
        return (1 + self._penalties["operating"]) * super().unit_cost(facility, flow)

    def assumptions(self, units: UnitNames) -> Iterator[str]:
        for part, penalty in self._penalties.items():
            if penalty:
                yield f"A penalty adds {figure(100 * penalty)}% to the {part} costs."
        yield "What the recovered material sells for is taken off the cost."
