"""Where the multipliers start, and a cost that no plan reaches."""

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.relaxation import PlaceRelaxation


def first_prices(region: Region, relaxation: PlaceRelaxation) -> Floats:
    """By case and supply: the cost of its cheapest way to the end of the chain, if every plant ran full."""
    plants, cases, intakes, hauls = region.plants, region.cases, region.intakes, region.hauls
    period_weight = np.bincount(cases.period, cases.weight)
    yearly = plants.fixed_cost[0] / period_weight[0] + plants.build_cost[0] / period_weight.sum()
    prices = np.zeros(region.supplies.amount.shape)
    for case, room in enumerate(relaxation.sacks.room):
        usable = np.flatnonzero(plants.may_open[cases.period[case]] & (room > 0))
        at_place = np.full(len(region.places), np.inf)
        np.minimum.at(at_place, plants.place[usable], plants.unit_cost[usable] + yearly[usable] / room[usable])
        carbon_price = cases.carbon_price[case]
        treating = at_place[intakes.place] + intakes.cost[case] + carbon_price * intakes.emissions[case]
        treating[intakes.most[case] == 0] = np.inf
        moving = hauls.cost + carbon_price * hauls.emissions
        for _ in {technology for _, technology in region.places}:  # no chain is longer
            cheapest = np.full(len(region.supplies.names), np.inf)
            np.minimum.at(cheapest, hauls.supply, moving + (treating + intakes.yields @ prices[case])[hauls.intake])
            prices[case] = np.where(np.isfinite(cheapest), cheapest, 0.0)
    return prices * cases.weight[:, None]


def cost_ceiling(region: Region) -> float:
    """No plan costs this much. So a bound that reaches it proves that there is none."""
    plants, cases, intakes, hauls = region.plants, region.cases, region.intakes, region.hauls
    emissions = np.abs(hauls.emissions).max(initial=0) + np.abs(intakes.emissions).max(initial=0)
    dearest = sum(np.abs(cost).max(initial=0) for cost in (hauls.cost, intakes.cost, plants.unit_cost))
    running = cases.weight * (dearest + np.abs(cases.carbon_price) * emissions) @ region.supplies.most.sum(axis=1)
    return float(2 * (running + np.abs(plants.fixed_cost).sum() + np.abs(plants.build_cost).sum()) + 1)
