"""The fitness function of both methods: it repairs a batch of designs, and prices each with the paper's flows."""

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.published.nearest import NearestSiteRouter
from milpwaste.models.bulky.published.repair import RepairRules, repair
from milpwaste.models.bulky.search.flows import BREACH, COST

MOST_REMEMBERED = 100_000


class PopulationPricer:
    def __init__(self, instance: Bulky) -> None:
        self._instance, self._router, self._rules = instance, NearestSiteRouter(instance), RepairRules.of(instance)
        self._amounts = instance.amount.transpose(2, 0, 1).copy()
        self._parts: list[dict[bytes, float]] = [{} for _ in instance.procedures]
        self._at_site = instance.option_site[:, None] == np.arange(len(instance.sites))
        self._mass = float(instance.mean_amount().sum() + instance.options.minimum.sum()) or 1.0
        prices = np.append(self._router.rates, [instance.overflow_penalty, instance.shortfall_penalty])
        dearest = float(prices[np.isfinite(prices)].max(initial=0.0))
        self.ceiling = 2 * instance.most_flat_costs() + 4 * dearest * self._mass + 1
        """Designs that keep the hard rules cost less than this, and all others more."""

    def price(self, designs: Flags) -> Floats:
        repair(self._rules, designs)
        options, sites = self._instance.options, self._instance.sites
        cost = designs @ options.fixed_cost + ((designs @ self._at_site) | sites.must_open) @ sites.fixed_cost
        for procedure, own in enumerate(self._router.options):
            known, chosen = self._parts[procedure], np.ascontiguousarray(designs[:, own])
            if len(known) > MOST_REMEMBERED:
                known.clear()
            keys = chosen.view(f"V{len(own)}").ravel().tolist()
            for key in set(keys).difference(known):
                known[key] = self._part(procedure, np.frombuffer(key, dtype=np.bool_))
            cost += [known[key] for key in keys]
        return np.asarray(cost)

    def _part(self, procedure: int, chosen: Flags) -> float:
        """One procedure's expected cost. It depends on that procedure's options alone, so it is worth remembering."""
        options = self._router.options[procedure][chosen]
        mean = self._router.route(options, self._amounts[procedure])[0].mean(axis=1)
        return float(mean[COST] + (self.ceiling * (1 + mean[BREACH] / self._mass) if mean[BREACH] else 0.0))
