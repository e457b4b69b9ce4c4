"""What the sharing of costs must know of a network plan."""

from collections.abc import Iterator, Mapping

from milpwaste.core.accounts.costing import Costing, Handling, HaulPrice, Overhead
from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.instance import FacilityKey
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.core.wording import figure, listing
from milpwaste.models.network.checking.books import Books
from milpwaste.models.network.checking.plants import building_cost, read_schedule
from milpwaste.models.network.checking.year import Roads, unknown_in
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import ONLY, Plant


class NetworkCosting(Costing[Network]):
    def __init__(self, instance: Network, plan: Plan) -> None:
        super().__init__(instance, plan)
        self._books, self._roads = Books(instance), Roads(instance)
        self._schedule = read_schedule(self._books, plan)
        self._carbon_price = {period.id or None: period.carbon_price for period in instance.periods}
        self._open = {
            (plant.site, plant.technology, instance.periods[at].id or None): plant
            for plant, periods in self._schedule.items()
            for at in periods
        }

    def _facility_costs(self) -> Iterator[tuple[FacilityKey, tuple[float, float]]]:
        return ((_key(plant), (plant.fixed_cost, plant.unit_cost)) for plant in self.instance.plants)

    def periods(self) -> Mapping[str | None, tuple[float, float]]:
        periods = self.instance.periods
        return {each.id or None: (each.years, self._books.worth(each.start, each.years)) for each in periods}

    def chances(self) -> Mapping[str | None, float]:
        return {future.id or None: future.probability for future in self.instance.futures}

    def haul(self, flow: Flow) -> HaulPrice | None:
        if unknown_in(flow, self.instance, self._roads):
            return None
        if (terms := self._roads.terms(flow)) is None:
            return HaulPrice(None, 0.0)
        distance, rate, emissions = terms
        hauled = flow.amount * distance
        return HaulPrice(distance, hauled * rate, hauled * emissions * self._carbon_price[flow.period or None])

    def handling(self, flow: Flow) -> Handling:
        technology = flow.option or ""
        plant = self._open.get((flow.destination, technology, flow.period or None))
        facility = _key(plant) if plant else ("plants", flow.destination, technology)
        outputs = self.instance.outputs.get((technology, flow.material), {})
        return Handling((flow.destination, technology), {facility: 1.0}, outputs)

    def unit_cost(self, facility: FacilityKey, flow: Flow) -> float:
        cost, emissions = self.instance.processes.get((flow.option or "", flow.material, flow.period or ONLY), (0, 0))
        return super().unit_cost(facility, flow) + cost + emissions * self._carbon_price[flow.period or None]

    def overheads(self) -> Iterator[Overhead]:
        """A period's users share its fixed cost. The users of all of a plant's years share its building cost."""
        periods = list(self.periods().items())
        for plant, open_in in self._schedule.items():
            run = [periods[at] for at in open_in]
            yield from (Overhead(_key(plant), plant.fixed_cost * worth, (name,)) for name, (_, worth) in run)
            yield Overhead(_key(plant), building_cost(self._books, plant, open_in[0]), [name for name, _ in run])

    def rate_words(self, units: UnitNames) -> str:
        has_own = any(rule.transport_cost is not None for rule in self.instance.haul_rules)
        return super().rate_words(units) + " Some hauls have rates of their own." * has_own

    def assumptions(self, units: UnitNames) -> Iterator[str]:
        built = [plant for plant in self._schedule if plant.build_cost and plant.status != "existing"]
        if rate := self.instance.data.number("discount_rate"):
            yield f"Money that is paid later counts for less, at an interest rate of {figure(100 * rate)}% a year."
        if any(plant.payoff_years for plant in built):
            yield "Building is paid off in yearly instalments. Only those that fall within the study are in its cost."
        if at_once := [plant.name for plant in built if not plant.payoff_years]:
            yield f"The cost holds the whole price of building, not a year's instalment, for: {listing(at_once, 4)}."
        if any(prices := self._carbon_price.values()):
            span = " to ".join(dict.fromkeys(units.money(figure(price)) for price in (min(prices), max(prices))))
            yield f"The cost includes a carbon price of {span} for each unit of emissions."


def _key(plant: Plant) -> FacilityKey:
    return Opening("plants", plant.site, plant.technology, size=plant.size or None).key
