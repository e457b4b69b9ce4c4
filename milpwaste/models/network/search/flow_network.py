"""The linear program of a design's flows, as the arrays that the simplex method reads.

Amounts are shares of all that the sources give in a year. One more place, the overflow, takes anything at a penalty, so
every design has flows. One more intake after the overflow's stands for a year's emissions. The rows are the load of
each place in each case, then the total capacities, then the targets on flows.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.network.arrays.limits import LimitRows
from milpwaste.models.network.arrays.region import NONE, Region

PERTURBATION = 1e-9
"""Hauls' costs are moved by this share, as equal ones could make the simplex method circle."""
EMPTY = -1e-11
"""The upper limit of a closed place. It is under 0 so that the place's dual rises until no haul leads there."""
LEAST_WEIGHT = 0.01
"""Of a breach, against one in the weightiest case. A limit holds in a scenario however unlikely that is."""


class FlowNetwork(NamedTuple):
    """Each `first_` array has a position for every item, and then the end of the last."""

    unit: float
    """The amount that counts as 1."""
    sources: int
    places: int
    scenarios: int
    weight: Floats
    amount: Floats
    """By case and supply."""
    order: Ints
    """The intakes, each before those that its outputs can reach."""
    accepts: Flags
    intake_cost: Floats
    intake_emissions: Floats
    """All three by case and intake."""
    first_intake: Ints
    first_supply: Ints
    """Both by place."""
    supply_place: Ints
    first_output: Ints
    output_supply: Ints
    output_share: Floats
    first_haul: Ints
    """By supply."""
    haul_intake: Ints
    haul_cost: Floats
    haul_emissions: Floats
    first_arrival: Ints
    """By intake. The arrivals are the hauls again, in that order."""
    arrival_haul: Ints
    arrival_supply: Ints
    arrival_cost: Floats
    arrival_emissions: Floats
    first_entry: Ints
    """By case and intake, flattened."""
    entry_row: Ints
    entry_value: Floats
    entry_plant: Ints
    """The plant whose total capacity the row is, or NONE."""
    first_case: Ints
    row_case: Ints
    """The cases in which each row has entries."""


class RowLimits(NamedTuple):
    """Those of the places are set by the design."""

    low: Floats
    high: Floats
    weight: Floats
    """Of a breach, against that of other rows."""


def flow_network(region: Region, limits: LimitRows) -> tuple[FlowNetwork, RowLimits, Ints]:
    """And for each of its hauls that of the region, or NONE if it goes to the overflow."""
    cases, intakes, hauls, supplies = region.cases, region.intakes, region.hauls, region.supplies
    count, unit = len(intakes.names), most_waste(region)
    spare = np.arange(len(supplies.names))
    supply, intake = np.append(hauls.supply, spare), np.append(hauls.intake, np.full(len(spare), count))
    cost, emissions = (np.pad(each, (0, len(spare))) for each in (hauls.cost, hauls.emissions))
    cost += PERTURBATION * (np.abs(cost) + _least_cost(region)) * np.random.default_rng(0).random(len(cost))
    by_supply = np.lexsort((cost, supply))
    entries, plant_of_row, row_limits = _rows(region, limits, unit)
    row_cases = csr_array((np.ones(entries.nnz), (entries.indices, entries.tocoo().row // (count + 2))))
    row_cases.resize((len(plant_of_row), len(cases.weight)))
    intake_cost = np.column_stack([intakes.cost, np.zeros(len(cases.weight)), cases.carbon_price])
    network = FlowNetwork(
        unit=unit,
        sources=int((supplies.place == NONE).sum()),
        places=len(region.places) + 1,
        scenarios=int(cases.scenario.max()) + 1,
        weight=cases.weight,
        amount=np.ascontiguousarray(supplies.amount / unit),
        order=np.append(_upstream_first(region), count),
        accepts=np.ascontiguousarray(np.pad(intakes.most > 0, ((0, 0), (0, 1)), constant_values=True)),
        intake_cost=np.ascontiguousarray(intake_cost * cases.weight[:, None]),
        intake_emissions=np.ascontiguousarray(np.pad(intakes.emissions, ((0, 0), (0, 1)))),
        first_intake=np.append(intakes.first, count + 1),
        first_supply=np.searchsorted(supplies.place, np.arange(len(region.places) + 2)),
        supply_place=supplies.place,
        first_output=np.append(intakes.yields.indptr, intakes.yields.nnz).astype(np.int64),
        output_supply=intakes.yields.indices.astype(np.int64),
        output_share=intakes.yields.data,
        first_haul=np.searchsorted(supply[by_supply], np.arange(len(spare) + 1)),
        haul_intake=intake[by_supply],
        haul_cost=cost[by_supply],
        haul_emissions=emissions[by_supply],
        first_arrival=np.append(hauls.first, len(supply)),
        arrival_haul=np.argsort(by_supply),
        arrival_supply=supply,
        arrival_cost=cost,
        arrival_emissions=emissions,
        first_entry=entries.indptr.astype(np.int64),
        entry_row=entries.indices.astype(np.int64),
        entry_value=entries.data,
        entry_plant=plant_of_row[entries.indices],
        first_case=row_cases.indptr.astype(np.int64),
        row_case=row_cases.indices.astype(np.int64),
    )
    return network, row_limits, np.where(by_supply < len(hauls.cost), by_supply, NONE)


def _least_cost(region: Region) -> float:
    """Of a unit of waste, other than 0. It sizes the perturbation of a free haul, whatever the units are."""
    plants, cases = region.plants, region.cases
    spread = np.append(plants.fixed_cost, plants.build_cost) / (cases.weight.sum() * most_waste(region))
    carbon = cases.carbon_price.max() * np.append(region.hauls.emissions, region.intakes.emissions)
    for costs in (region.hauls.cost, np.append(region.intakes.cost, plants.unit_cost), spread, carbon):
        if costs.any():
            return float(np.abs(costs[costs != 0]).min())
    return 1.0


def most_waste(region: Region) -> float:
    """That the sources give in a year; 1 if they give none."""
    return float(region.supplies.amount.sum(axis=1).max(initial=0.0)) or 1.0


def _upstream_first(region: Region) -> Ints:
    """By the longest chain of hauls that can follow an intake. The hauls make no circle."""
    hauls, outputs = region.hauls, region.intakes.yields.tocoo()
    onward = np.flatnonzero(region.supplies.place[hauls.supply] != NONE)
    depth = np.zeros(len(region.intakes.names), np.int64)
    for _ in depth:
        of_supply, deeper = np.zeros(len(region.supplies.names), np.int64), np.zeros_like(depth)
        np.maximum.at(of_supply, hauls.supply[onward], depth[hauls.intake[onward]] + 1)
        np.maximum.at(deeper, outputs.row, of_supply[outputs.col])
        if (deeper == depth).all():
            break
        depth = deeper
    return np.argsort(-depth, kind="stable")


def _rows(region: Region, limits: LimitRows, unit: float) -> tuple[csr_array, Ints, RowLimits]:
    """The entries by case and intake, and by row. Each row is scaled so that a unit of waste counts about 1."""
    cases, intakes, plants = region.cases, region.intakes, region.plants
    count, places, scenarios = len(intakes.names), len(region.places) + 1, int(cases.scenario.max()) + 1
    column = np.arange(len(cases.weight) * (count + 2)).reshape(-1, count + 2)
    loads = np.arange(len(column))[:, None] * places + np.append(intakes.place, places - 1)
    parts = [(column[:, :-1], loads, np.ones(1))]

    filling, rows = np.flatnonzero(np.isfinite(plants.total_room)), len(column) * places
    for at, place in enumerate(plants.place[filling]):
        row = rows + at * scenarios + cases.scenario[:, None]
        parts.append((column[:, intakes.first[place] : intakes.first[place + 1]], row, cases.years[:, None]))
    plant_of_row = np.concatenate([np.full(rows, NONE), np.repeat(filling, scenarios)])

    on_flows = np.flatnonzero(np.diff(limits.opened.indptr) + np.diff(limits.built.indptr) == 0)
    received, emitted = limits.received[on_flows].tocoo(), limits.emitted[on_flows].tocoo()
    parts.append((column[:, :count].ravel()[received.col], len(plant_of_row) + received.row, received.data))
    parts.append((column[emitted.col, -1], len(plant_of_row) + emitted.row, emitted.data))
    columns, row, value = (
        np.concatenate([array.ravel() for array in each]) for each in zip(*(np.broadcast_arrays(*p) for p in parts))
    )

    low = np.concatenate([np.full(rows, 2 * EMPTY * unit), np.full(len(plant_of_row) - rows, -np.inf)])
    high = np.concatenate([np.full(rows, EMPTY * unit), plants.total_room[plant_of_row[rows:]]])
    low, high = np.append(low, limits.low[on_flows]), np.append(high, limits.high[on_flows])
    emitting = max(np.abs(intakes.emissions).max(initial=0.0), np.abs(region.hauls.emissions).max(initial=0.0)) or 1.0
    scale, weight = np.zeros(len(low)), np.zeros(len(low))
    np.maximum.at(scale, row, np.abs(value) * np.where(columns % (count + 2) > count, emitting, 1.0))
    np.maximum.at(weight, row, cases.weight[columns // (count + 2)])
    scale[scale == 0], weight = 1.0, np.maximum(weight, LEAST_WEIGHT * cases.weight.max())
    entries = coo_array((value / scale[row], (columns, row)), shape=(column.size, len(low))).tocsr()
    plant_of_row = np.append(plant_of_row, np.full(len(on_flows), NONE))
    return entries, plant_of_row, RowLimits(low / scale / unit, high / scale / unit, weight)
