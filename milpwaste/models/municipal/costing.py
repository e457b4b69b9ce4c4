"""What the sharing of costs must know of a municipal plan."""

from collections.abc import Iterator

from milpwaste.core.accounts.costing import Costing, Handling, HaulPrice, LoadShares
from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.plan import Flow, Plan
from milpwaste.core.wording import figure
from milpwaste.models.municipal.instance import Municipal
from milpwaste.models.municipal.tables import TO_TREATMENT, TREATED_TO_LANDFILLS


class MunicipalCosting(Costing[Municipal]):
    def __init__(self, instance: Municipal, plan: Plan) -> None:
        super().__init__(instance, plan)
        self._hazard_factor, table = instance.data.number("hazard_factor"), instance.data["treatments"]
        pairs = zip(table.texts("waste_type"), table.texts("technology"))
        effects = zip(table.numbers("mass_reduction").tolist(), table.numbers("recycled_share").tolist())
        self._outputs: dict[tuple[str, str | None], dict[str, float]] = {
            pair: {"recyclables": (1 - reduction) * recycled, "hazardous_residue": (1 - reduction) * (1 - recycled)}
            for pair, (reduction, recycled) in zip(pairs, effects)
        }

    def price(self, flow: Flow, distance: float) -> HaulPrice:
        is_hazardous = (flow.from_table, flow.to_table) in (TO_TREATMENT, TREATED_TO_LANDFILLS)
        return HaulPrice(distance, super().price(flow, distance).cost * (self._hazard_factor if is_hazardous else 1))

    def handling(self, flow: Flow) -> Handling:
        if flow.to_table != TO_TREATMENT[1]:
            return super().handling(flow)
        installed = (row.option for row in self.plan.openings if row.id == flow.destination)
        technology = flow.option or next((each for each in installed if (flow.material, each) in self._outputs), None)
        loads: LoadShares = {(self.instance.options.table, flow.destination, technology): 1.0}
        return Handling((flow.destination, flow.to_table), loads, self._outputs.get((flow.material, technology), {}))

    def assumptions(self, units: UnitNames) -> Iterator[str]:
        if self.instance.waste_types:
            yield f"Hazardous waste costs {figure(self._hazard_factor)} times as much to haul as other waste."
