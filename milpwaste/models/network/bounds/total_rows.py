"""The rows of the program of totals that are the same at every node. Their columns are the relaxation's quantities."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron, vstack

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.relaxation import PlaceRelaxation
from milpwaste.models.network.bounds.side_rows import EMITTED, LOAD, OPENED, RECEIVED, STARTED, block_starts


class TotalRows(NamedTuple):
    materials: csr_array
    """By material and supply."""
    balances: csr_array
    """By case and material: what plants receive, less what they make."""
    sizes_open: csr_array
    """By period and place."""
    links: csr_array
    """Between what is open, starts, is received and is emitted."""
    links_low: Floats
    links_high: Floats


def total_rows(region: Region, relaxation: PlaceRelaxation) -> TotalRows:
    supplies, periods, cases = len(region.supplies.names), len(region.plants.room), len(region.cases.period)
    names, material = np.unique([name[2] for name in region.supplies.names + region.intakes.names], return_inverse=True)
    materials, accepted = _members(material[:supplies], len(names)), _members(material[supplies:], len(names))
    sizes = _members(region.plants.place, len(region.places))
    at_most_zero = vstack([*_starts(region), *_loads(region, relaxation)])
    once = kron(np.ones((1, periods)), eye_array(sizes.shape[1], format="csr")[relaxation.schedules.has_own_total])
    intakes = _members(region.intakes.place, len(region.places))
    sums = _rows(region, {LOAD: kron(eye_array(cases), sizes), RECEIVED: -kron(eye_array(cases), intakes)})
    parts = at_most_zero, _rows(region, {STARTED: once}), vstack([sums, _emissions(region)])
    heights = [part.shape[0] for part in parts]
    return TotalRows(
        materials,
        balances=_rows(region, {RECEIVED: kron(eye_array(cases), accepted - materials @ region.intakes.yields.T)}),
        sizes_open=_rows(region, {OPENED: kron(eye_array(periods), sizes)}),
        links=csr_array(vstack(parts)),
        links_low=np.repeat([-np.inf, -np.inf, 0.0], heights),
        links_high=np.repeat([0.0, 1.0, 0.0], heights),
    )


def _starts(region: Region) -> tuple[csr_array, csr_array]:
    periods, plants = region.plants.room.shape
    each, before = eye_array(periods * plants), kron(np.eye(periods, k=-1), eye_array(plants))
    return _rows(region, {OPENED: each - before, STARTED: -each}), _rows(region, {OPENED: -each, STARTED: each})


def _loads(region: Region, relaxation: PlaceRelaxation) -> tuple[csr_array, csr_array]:
    """No more than the capacity of what is open, and no less than its minimum."""
    periods, plants = region.plants.room.shape
    is_open = kron(_members(region.cases.period, periods).T, eye_array(plants))
    room, minimum = relaxation.sacks.room.ravel(), np.tile(relaxation.sacks.minimum, len(region.cases.period))
    most = _rows(region, {OPENED: -diags_array(room) @ is_open, LOAD: eye_array(len(room))})
    least = _rows(region, {OPENED: diags_array(minimum) @ is_open, LOAD: -eye_array(len(room))})
    return most, least[minimum > 0]


def _emissions(region: Region) -> csr_array:
    """As if each intake were reached by its cleanest haul."""
    hauls, cases = region.hauls, eye_array(len(region.cases.period))
    hauling, has_hauls = np.zeros(len(region.intakes.names)), np.diff(hauls.first) > 0
    hauling[has_hauls] = np.minimum.reduceat(hauls.emissions, hauls.first[:-1][has_hauls])
    rates = diags_array((region.intakes.emissions + hauling).ravel())
    return _rows(region, {RECEIVED: kron(cases, np.ones((1, len(hauling)))) @ rates, EMITTED: -cases})


def _rows(region: Region, blocks: dict[int, Any]) -> csr_array:
    """From sparse matrices over some blocks of the quantities."""
    height, widths = next(iter(blocks.values())).shape[0], np.diff(block_starts(region))
    rows = csr_array(hstack([blocks.get(block, csr_array((height, width))) for block, width in enumerate(widths)]))
    rows.eliminate_zeros()
    return rows


def _members(group: Ints, groups: int) -> csr_array:
    """By group and member."""
    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(groups, len(group)))
