"""The follower's problem as a least-cost circulation. After a small change of design it is solved in a few pivots.

Depots lose mass and centres add some, so every amount is converted to the sorted waste that it corresponds to: then
flow is conserved. A demand or a minimum is an arc with a large negative cost, and a closed centre is an arc with a
large positive cost. That penalty is greater than the cost of any path.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.min_cost_flow.network_simplex import (
    NONE,
    SimplexState,
    change_cost,
    entering_arc,
    pivot,
    without_flow,
)
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.schema import Leg
from milpwaste.core.tolerance import ROUNDING, SUM_ROUNDING, capacity_for_search, minimum_for_search
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import DemolitionNetwork
from milpwaste.models.demolition.tables import TO_CENTRE, TO_DEPOT, TO_PROJECT

TOTAL_UNITS = 2.0**60
"""Flows are whole numbers, scaled so that all demands and minimums together are at most this many units."""
ROUNDING_SHORTFALL = int(SUM_ROUNDING * TOTAL_UNITS)
"""A shortfall of up to this many units may be a rounding error."""
ROUNDING_FLOW = 1e-15 * TOTAL_UNITS
"""So may a flow as small as this."""
TIE_WEIGHT = 1e-7
"""The dearest handling counts as this share of a typical haul, which breaks most ties in the leader's favour."""
BLOCK_SIZE = 128
"""The most arcs that are compared for one pivot."""


class FollowerArcs(NamedTuple):
    """What the arcs of the circulation stand for."""

    design: Flags
    """The centres that are open under the present costs."""
    minimums: Ints
    """By centre, the arc for its minimum. The next arc takes the rest of its load."""
    demands: Ints
    """By project, the arc for its demand."""
    block_starts: Ints
    block_centre: Ints
    """Where each block of arcs starts, and the centre that they all touch, if any."""
    haul: Floats
    handling: Floats
    """By arc, the true costs of a unit."""
    penalty: int
    cost_error: int
    """The most by which a cycle's whole-numbered cost can differ from its scaled haul cost."""


class FollowerCirculation:
    def __init__(self, instance: Demolition, network: DemolitionNetwork, uses_tolerance: bool = False) -> None:
        """With `uses_tolerance`, a limit may be passed by the tiny margin that the checker allows a search."""
        self._instance, self._network, self._uses_tolerance = instance, network, uses_tolerance
        total = instance.demand.sum() / instance.centre_yield + instance.centres.minimum @ instance.centres.may_open
        unit = float(np.exp2(np.ceil(np.log2(total or 1.0)))) / TOTAL_UNITS
        self._unit = {TO_DEPOT: unit / instance.depot_yield, TO_CENTRE: unit}
        self._unit[TO_PROJECT] = unit * instance.centre_yield
        self._parts: list[Floats] = []
        nodes, minimums, demands = self._add_all_arcs()

        table = np.concatenate(self._parts, axis=1)
        order = np.argsort(table[0], kind="stable")
        self._position = np.argsort(order)
        centre, tail, head, capacity = table[:4, order].astype(np.int64)
        haul, handling = table[4:, order]
        penalty = 2**61 // nodes  # no path's sum overflows
        cost, error = _whole_costs(haul, handling, penalty / (4 * nodes))
        minimums, demands = self._position[minimums], self._position[demands]
        cost[minimums], cost[minimums + 1], cost[demands] = penalty, penalty, -penalty
        starts = np.union1d(np.flatnonzero(np.diff(centre)) + 1, np.arange(0, len(centre), BLOCK_SIZE))
        closed = np.zeros(len(minimums), dtype=np.bool_)
        self.simplex = without_flow(nodes, tail, head, capacity, cost)
        blocks, cost_error = (np.append(starts, len(centre)), centre[starts]), min(int(nodes * error), penalty // 2)
        self.arcs = FollowerArcs(closed, minimums, demands, *blocks, haul, handling, penalty, cost_error)

    def amounts(self) -> dict[Leg, Floats]:
        """On each route. Flows that look like rounding errors are dropped, unless they matter beside the smallest."""
        flow = self.simplex.flow[self._position].astype(np.float64)
        is_rounding = flow <= ROUNDING_FLOW
        if flow[is_rounding].sum() <= ROUNDING / 10 * flow[~is_rounding].min(initial=np.inf):
            flow[is_rounding] = 0
        return {leg: flow[at] * self._unit[leg] for leg, at in self._routes.items()}

    def _capacity(self, called_for: Floats, limit: Floats | float) -> Floats:
        """`called_for` is a sum, so it gets a margin: its rounding error must not push flow onto another route."""
        return np.minimum(capacity_for_search(called_for), np.inf if self._uses_tolerance else limit)

    def _add_all_arcs(self) -> tuple[int, Ints, Ints]:
        """Returns the number of nodes, and the arcs of minimums and demands. All flow starts and ends at node 0."""
        instance, network, unit = self._instance, self._network, self._unit
        counts = np.repeat([len(instance.demand), len(instance.depots), len(instance.centres)], 2)
        source, sink, depot_in, depot_out, centre_in, centre_out = np.split(
            1 + np.arange(counts.sum()), counts.cumsum()[:-1]
        )
        ends = {TO_DEPOT: (source, depot_in), TO_CENTRE: (depot_out, centre_in), TO_PROJECT: (centre_out, sink)}
        self._routes = {}
        for leg, on in network.routes.items():
            centre = {TO_DEPOT: NONE, TO_CENTRE: on.destination, TO_PROJECT: on.origin}[leg]
            tail, head = ends[leg][0][on.origin], ends[leg][1][on.destination]
            costs = on.haul_cost * unit[leg], on.handling_cost * unit[leg]
            capacity = self._capacity(on.most, instance.route_limit) / unit[leg]
            self._routes[leg] = self._add_arcs(np.asarray(centre), tail, head, capacity, *costs)
        self._add_arcs(NONE, 0, source, self._capacity(instance.waste, instance.waste) / unit[TO_DEPOT])
        depot_capacity = self._capacity(network.depot_room, instance.depots.capacity)
        self._add_arcs(NONE, depot_in, depot_out, depot_capacity / unit[TO_DEPOT])
        demands = self._add_arcs(NONE, sink, 0, instance.demand / unit[TO_PROJECT])
        self._add_arcs(NONE, sink, 0, np.inf)
        centre, centres = np.arange(len(centre_in)), instance.centres
        minimum = minimum_for_search(centres.minimum) if self._uses_tolerance else centres.minimum
        capacity = self._capacity(network.centre_room, centres.capacity)
        minimums = self._add_arcs(centre, centre_in, centre_out, minimum / unit[TO_CENTRE])
        self._add_arcs(centre, centre_in, centre_out, (capacity - minimum) / unit[TO_CENTRE])
        return 1 + int(counts.sum()), minimums, demands

    def _add_arcs(
        self,
        centre: ArrayLike,
        tail: ArrayLike,
        head: ArrayLike,
        capacity: ArrayLike,
        haul: ArrayLike = 0,
        handling: ArrayLike = 0,
    ) -> Ints:
        first, capacity = sum(part.shape[1] for part in self._parts), np.round(np.clip(capacity, 0, 2 * TOTAL_UNITS))
        columns = np.broadcast_arrays(centre, tail, head, capacity, haul, handling)
        self._parts.append(np.array(columns, dtype=np.float64))
        return first + np.arange(self._parts[-1].shape[1])


def _whole_costs(haul: Floats, handling: Floats, most: float) -> tuple[Ints, float]:
    """Costs scaled to at most `most`, and the most by which one of them can differ from its scaled haul cost."""
    typical = np.median(haul[haul > 0]) if haul.any() else 1.0
    cost = haul / typical + TIE_WEIGHT * handling / (handling.max() or 1.0)
    scale = most / (cost.max() or 1.0)
    return np.asarray(np.round(cost * scale), dtype=np.int64), 1 + TIE_WEIGHT * scale + SUM_ROUNDING * most


@lean_kernel
def solve_design(simplex: SimplexState, arcs: FollowerArcs, design: Flags) -> tuple[int, float]:
    """Returns the design's shortfall, which is 0 if it has a plan, and its cost of transport and handling."""
    for centre, minimum in enumerate(arcs.minimums):
        if design[centre] != arcs.design[centre]:
            arcs.design[centre] = design[centre]
            change_cost(simplex, minimum, -arcs.penalty if design[centre] else arcs.penalty)
            change_cost(simplex, minimum + 1, 0 if design[centre] else arcs.penalty)
    _pivot_to_optimum(simplex, arcs)
    short, cost = shortfall(simplex, arcs), 0.0
    for block in range(len(arcs.block_centre)):
        if is_in_use(simplex, arcs, block):
            for arc in range(arcs.block_starts[block], arcs.block_starts[block + 1]):
                if simplex.flow[np.uint64(arc)]:
                    cost += simplex.flow[arc] * (arcs.haul[arc] + arcs.handling[arc])
    return (short if short > ROUNDING_SHORTFALL else 0), cost


@lean_kernel
def shortfall(simplex: SimplexState, arcs: FollowerArcs) -> int:
    """What the demands and minimums lack, and what passes through closed centres."""
    short = 0
    for arc in arcs.demands:
        short += simplex.capacity[arc] - simplex.flow[arc]
    for centre, minimum in enumerate(arcs.minimums):
        if arcs.design[centre]:
            short += simplex.capacity[minimum] - simplex.flow[minimum]
        else:
            short += simplex.flow[minimum] + simplex.flow[minimum + 1]
    return short


@small_kernel
def _pivot_to_optimum(simplex: SimplexState, arcs: FollowerArcs) -> None:
    """Block pricing: go round the blocks until none has an entering arc."""
    block, unchanged = 0, 0
    while unchanged < len(arcs.block_centre):
        arc = NONE
        if is_in_use(simplex, arcs, block):
            arc = entering_arc(simplex, arcs.block_starts[block], arcs.block_starts[block + 1])
        if arc == NONE:
            block, unchanged = (block + 1) % len(arcs.block_centre), unchanged + 1
        else:
            pivot(simplex, arc)
            unchanged = 0


@small_kernel
def is_in_use(simplex: SimplexState, arcs: FollowerArcs, block: int) -> bool:
    """The arcs of a centre that is closed and empty can be skipped."""
    centre = arcs.block_centre[block]
    if centre == NONE or arcs.design[centre]:
        return True
    return bool(simplex.flow[arcs.minimums[centre]] + simplex.flow[arcs.minimums[centre] + 1] > 0)
