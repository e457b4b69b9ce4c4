"""From the optimal basis of a design to its plan."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.plan import Plan
from milpwaste.models.network.arrays.plans import plan_of
from milpwaste.models.network.arrays.region import NONE, Region
from milpwaste.models.network.search.basis import NOISE, FlowBasis
from milpwaste.models.network.search.designs import open_in


class HaulFlows(NamedTuple):
    """An entry for each flow."""

    case: Ints
    haul: Ints
    amount: Floats


def basic_flows(region: Region, basis: FlowBasis, region_haul: Ints, unit: float) -> HaulFlows:
    size, intakes = basis.size[0], len(region.intakes.names)
    sent = region.supplies.amount / unit + basis.received[:, :intakes] @ region.intakes.yields
    cases, supplies = np.nonzero(basis.key != NONE)
    case = np.append(cases, basis.split_case[:size])
    haul = region_haul[np.append(basis.key[cases, supplies], basis.split_haul[:size])]
    amount = np.append((sent - basis.diverted)[cases, supplies], basis.split_flow[:size])
    real = haul != NONE
    return HaulFlows(case[real], haul[real], amount[real] * unit)


def balanced_plan(region: Region, design: Ints, flows: HaulFlows) -> Plan:
    """Each supply is shared out as in `flows`, but without their rounding errors."""
    supplies, intakes = region.supplies, region.intakes
    is_open = design[region.cases.period[flows.case], intakes.place[region.hauls.intake[flows.haul]]] != NONE
    kept = is_open & (flows.amount > NOISE * supplies.amount.sum(axis=1).max(initial=0.0))
    case, haul, amount = (each[kept] for each in flows)
    origin, destination = (case, region.hauls.supply[haul]), (case, region.hauls.intake[haul])
    total = np.zeros_like(supplies.amount)
    np.add.at(total, origin, amount)
    share = amount / total[origin]
    for _ in range(len({technology for _, technology in region.places}) + 1):  # the longest chain
        received = np.zeros_like(intakes.most)
        np.add.at(received, destination, amount)
        amount = share * (supplies.amount + received @ intakes.yields)[origin]
    moves = amount > 0
    return plan_of(region, open_in(region, design), case[moves], haul[moves], amount[moves])
