"""The rows that tie places together, other than the supplies: targets, `max_emissions` and total capacities."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack, lil_array, vstack

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import ROUNDING, capacity_for_bound
from milpwaste.models.network.arrays.limits import limit_rows
from milpwaste.models.network.arrays.region import NONE, Region

OPENED, STARTED, LOAD, RECEIVED, EMITTED = range(5)
"""The blocks of a vector of quantities. They are by period and plant, twice; by case and plant; by case and intake;
and by case. A plant starts in the first period of its run, even if it exists already."""


class SideRows(NamedTuple):
    """Each says that a weighted sum of quantities is at least `least`. They are in compressed sparse row form."""

    first: Ints
    quantity: Ints
    entry: Floats
    least: Floats

    def with_sums(self, quantities: list[Ints], signs: Floats, least: Floats) -> "SideRows":
        """With further rows, in each of which all entries are the same."""
        lengths = np.array([len(each) for each in quantities], dtype=np.int64)
        return SideRows(
            np.append(self.first, self.first[-1] + lengths.cumsum()),
            np.concatenate([self.quantity, *quantities]),
            np.append(self.entry, np.repeat(signs, lengths)),
            np.append(self.least, least),
        )


def block_starts(region: Region) -> Ints:
    """And then the number of quantities."""
    slots, cases = region.plants.room.size, len(region.cases.period)
    return np.cumsum([0, slots, slots, cases * len(region.plants.place), region.intakes.most.size, cases])


def side_rows(region: Region) -> SideRows:
    parts = _targets(region), _total_capacities(region)
    matrix = csr_array(vstack([matrix for matrix, _ in parts]))
    matrix.eliminate_zeros()
    least = np.concatenate([least for _, least in parts])
    return SideRows(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.astype(float), least)


def _targets(region: Region) -> tuple[csr_array, Floats]:
    limits, plants = limit_rows(region), region.plants
    is_new = np.tile(~plants.is_existing, len(plants.room)).astype(float)
    no_loads = csr_array((len(limits.low), len(region.cases.period) * len(plants.place)))
    blocks = [limits.opened, limits.built @ diags_array(is_new), no_loads, limits.received, limits.emitted]
    matrix, least = csr_array(hstack(blocks)), np.concatenate([limits.low, -limits.high])
    kept = np.flatnonzero(np.isfinite(least))
    return csr_array(vstack([matrix, -matrix]))[kept], least[kept] - ROUNDING * np.abs(least[kept])


def _total_capacities(region: Region) -> tuple[csr_array, Floats]:
    """As in the formulation: a plant that extends none has its total only if it is ever open."""
    plants, cases, starts = region.plants, region.cases, block_starts(region)
    count, scenarios = len(plants.place), len(region.instance.futures)
    limited = np.flatnonzero(np.isfinite(plants.total_room))
    matrix, least = lil_array((len(limited) * scenarios, starts[-1])), np.zeros(len(limited) * scenarios)
    for row in range(len(least)):
        plant, within = limited[row // scenarios], np.flatnonzero(cases.scenario == row % scenarios)
        total = capacity_for_bound(plants.total_room[plant])
        if plants.records[plant].extends is None:
            matrix[row, starts[STARTED] + count * np.arange(len(plants.room)) + plant] = total
        else:
            least[row] = -total
        while plant != NONE:
            matrix[row, starts[LOAD] + count * within + plant] = -cases.years[within]
            plant = plants.base[plant]
    return csr_array(matrix), least
