"""The price of a design. The procedures share nothing but the sites' fixed costs, so each is priced alone."""

import math

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.plan import Plan
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.plans import plan_of
from milpwaste.models.bulky.search.flows import BREACH, COST, InstalledOptions, route
from milpwaste.models.bulky.search.waivers import route_with_waivers

HARD = 1e6
"""How many times dearer than any real cost a unit outside a hard limit is made."""
FIRM = 1e3
"""The same for a limit whose penalty is charged once, while the repair tries to keep it."""


class FlowRouter:
    """Finds good flows for any amounts through any design."""

    def __init__(self, instance: Bulky) -> None:
        self.instance, self.rates = instance, instance.rates()
        self.options = [np.flatnonzero(instance.option_procedure == n) for n in range(len(instance.procedures))]
        penalties = np.array([instance.overflow_penalty, instance.shortfall_penalty])
        costs = np.append(self.rates, penalties)
        self.hard_price = HARD * float(costs[np.isfinite(costs)].max(initial=0.0) or 1.0)
        dearest = float(self.rates[np.isfinite(self.rates)].max(initial=0.0))
        unit_prices = FIRM * np.maximum(penalties, dearest) if instance.charges_once else penalties
        overflow, shortfall = np.minimum(unit_prices, self.hard_price).tolist()
        self._terms = (overflow, shortfall, math.isinf(penalties[0]), math.isinf(penalties[1]))

    def installed(self, design: Flags, procedure: int) -> Ints:
        options = self.options[procedure]
        return options[design[options]]

    def route(self, options: Ints, amounts: Floats) -> tuple[Floats, Ints]:
        """For one procedure's options and amounts: the outcomes, and each point's position among the options."""
        limits = self.instance.options
        rates = np.ascontiguousarray(self.rates[:, options])
        targets = np.empty(amounts.shape, dtype=np.int64)
        installed = InstalledOptions(rates, limits.minimum[options], limits.capacity[options], *self._terms)
        if self.instance.charges_once:
            penalties = np.array([self.instance.shortfall_penalty, self.instance.overflow_penalty])
            return route_with_waivers(installed, penalties, amounts, targets), targets
        return route(installed, amounts, targets), targets


class DesignPricer:
    """Prices designs on an instance's scenarios, and remembers each procedure's part."""

    router_class: type[FlowRouter] = FlowRouter

    def __init__(self, instance: Bulky) -> None:
        self.instance, self.router = instance, self.router_class(instance)
        self._amounts = instance.amount.transpose(2, 0, 1).copy()
        self._parts: dict[tuple[int, bytes], tuple[float, float]] = {}
        # The smallest point outside a hard limit, in one scenario, must outweigh any saving in flat costs.
        smallest = float(instance.amount[instance.amount > 0].min(initial=math.inf))
        self._breach_price = self.router.hard_price + 1e3 * instance.most_flat_costs() * len(instance.amount) / smallest

    def price(self, design: Flags) -> tuple[float, float]:
        """The expected cost, and the mean amount that breaks a hard rule."""
        cost, breach = self.instance.fixed_cost(design), 0.0
        for procedure, amounts in enumerate(self._amounts):
            options = self.router.installed(design, procedure)
            if (key := (procedure, options.tobytes())) not in self._parts:
                mean = self.router.route(options, amounts)[0].mean(axis=1)
                self._parts[key] = float(mean[COST]), float(mean[BREACH])
            cost, breach = cost + self._parts[key][0], breach + self._parts[key][1]
        return cost, breach

    def cost(self, design: Flags) -> float:
        """Infinity if no flows were found that keep the hard rules."""
        cost, breach = self.price(design)
        return math.inf if breach else cost

    def penalised_cost(self, design: Flags) -> float:
        """Finite for every design, so that a search can find its way out of the infeasible ones."""
        cost, breach = self.price(design)
        return cost + breach * self._breach_price

    def plan(self, design: Flags) -> Plan:
        target = np.empty(self.instance.amount.shape, dtype=np.int64)
        for procedure, amounts in enumerate(self._amounts):
            options = self.router.installed(design, procedure)
            target[:, :, procedure] = np.append(options, -1)[self.router.route(options, amounts)[1]]
        return plan_of(self.instance, design, target)
