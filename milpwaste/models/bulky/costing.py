"""What the sharing of costs must know of a bulky waste plan."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from milpwaste.core.accounts.costing import Costing, Handling, LoadShares, Overhead
from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.plan import Flow
from milpwaste.core.tolerance import exceeds
from milpwaste.core.wording import figure
from milpwaste.models.bulky.instance import Bulky


class BulkyCosting(Costing[Bulky]):
    def handling(self, flow: Flow) -> Handling:
        instance, site = self.instance, (flow.destination, flow.to_table)
        if flow.to_table != "sites" or flow.material not in instance.procedures:
            return Handling(site, {}, {})
        shares = instance.product_share[instance.procedures.index(flow.material)].tolist()
        loads: LoadShares = {("sites", flow.destination, None): 1.0, ("options", flow.destination, flow.material): 1.0}
        return Handling(site, loads, dict(zip(instance.products, shares)))

    def overheads(self) -> Iterator[Overhead]:
        yield from super().overheads()
        if self._penalties():
            yield from self._penalties_paid()

    def _penalties(self) -> dict[str, float]:
        given = {
            "over its capacity": self.instance.overflow_penalty,
            "under its minimum": self.instance.shortfall_penalty,
        }
        return {side: penalty for side, penalty in given.items() if penalty < math.inf}

    def _penalties_paid(self) -> Iterator[Overhead]:
        """A penalty is a cost of the option whose limit is missed."""
        instance, received = self.instance, defaultdict[tuple[str | None, ...], float](float)
        for flow in self.plan.movements:
            if flow.to_table == "sites":
                received[flow.destination, flow.material, flow.scenario] += flow.amount
        for row in (row for row in self.plan.openings if row.table == "options"):
            at = instance.options.index[row.id, row.option]
            load = np.array([received[row.id, row.option, scenario] for scenario in instance.scenario_ids])
            over = instance.overflow_penalty, load, instance.options.capacity[at]
            under = instance.shortfall_penalty, instance.options.minimum[at], load
            for penalty, amount, limit in (over, under):
                if penalty < math.inf:
                    excesses = (amount - limit)[exceeds(amount, limit)]
                    charged = len(excesses) if instance.charges_once else float(excesses.sum())
                    yield Overhead(row.key, penalty * charged / len(load))

    def assumptions(self, units: UnitNames) -> Iterator[str]:
        how_often = "each time that it is" if self.instance.charges_once else "for each unit that it is"
        for side, penalty in self._penalties().items():
            yield f"A plant pays a penalty of {units.money(figure(penalty))} {how_often} {side}."
