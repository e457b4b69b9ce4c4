"""The paper's flows: each point to the nearest site that has the procedure, whatever its costs and limits."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.search.flows import BREACH, COST, OVERFLOW
from milpwaste.models.bulky.search.pricing import DesignPricer, FlowRouter
from milpwaste.models.bulky.tables import INTAKE


class NearestSiteRouter(FlowRouter):
    def __init__(self, instance: Bulky) -> None:
        super().__init__(instance)
        self._distance = np.where(np.isfinite(self.rates), instance.distances[INTAKE][:, instance.option_site], np.inf)

    def route(self, options: Ints, amounts: Floats) -> tuple[Floats, Ints]:
        instance, targets = self.instance, np.empty(amounts.shape, dtype=np.int64)
        limits = instance.options.minimum[options], instance.options.capacity[options]
        penalties = float(instance.shortfall_penalty), float(instance.overflow_penalty)
        distance, rate = (np.ascontiguousarray(table[:, options]) for table in (self._distance, self.rates))
        return _send(distance, rate, limits, penalties, instance.charges_once, amounts, targets), targets


class NearestSitePricer(DesignPricer):
    router_class = NearestSiteRouter


@kernel
def _send(
    distance: Floats,
    rate: Floats,
    limits: tuple[Floats, Floats],
    penalties: tuple[float, float],
    once: bool,
    amounts: Floats,
    targets: Ints,
) -> Floats:
    points, options = distance.shape
    nearest, price = np.full(points, -1), np.zeros(points)
    for point in range(points):
        least = np.inf
        for option in range(options):
            if distance[point, option] < least:
                nearest[point], price[point], least = option, rate[point, option], distance[point, option]
    outcome, load = np.zeros((3, len(amounts))), np.zeros(options + 1)  # the last load is what has no route
    for scenario in range(len(amounts)):
        load[:], cost = 0.0, 0.0
        for point in range(points):
            amount = amounts[scenario, point]
            targets[scenario, point] = nearest[point] if amount > 0 else -1
            load[nearest[point]] += amount
            cost += amount * price[point]
        outcome[COST, scenario], outcome[BREACH, scenario] = cost, load[options]
        for option in range(options):
            _charge(outcome, scenario, limits[0][option] - load[option], load[option], penalties[0], once)
            over = _charge(outcome, scenario, load[option] - limits[1][option], load[option], penalties[1], once)
            outcome[OVERFLOW, scenario] += over
    return outcome


@lean_kernel
def _charge(outcome: Floats, scenario: int, excess: float, load: float, penalty: float, once: bool) -> float:
    """Enter a load's excess over a limit, and return it unless it is only rounding."""
    if excess <= SUM_ROUNDING * load:
        return 0.0
    if penalty == np.inf:
        outcome[BREACH, scenario] += excess
    else:
        outcome[COST, scenario] += penalty if once else excess * penalty
    return excess
