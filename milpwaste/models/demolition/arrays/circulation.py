"""The follower's problem as a circulation, which answers a small change of design in a few pivots.

Counted in the sorted waste that they are, were or will be, amounts neither grow nor shrink on the way. A demand or a
minimum is an arc with a reward, and a closed centre one with a fine; either outweighs any haul.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.min_cost_flow.network_simplex import NONE, Circulation, at_rest, most_gainful, pivot, reprice
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.schema import Leg
from milpwaste.core.tolerance import ROUNDING, SUM_ROUNDING, capacity_for_search, minimum_for_search
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import Network
from milpwaste.models.demolition.tables import TO_CENTRE, TO_DEPOT, TO_PROJECT

GRAINS = 2.0**60
"""All the flow that can be called for is about this many whole units."""
NEAR_MISS = int(SUM_ROUNDING * GRAINS)
"""To fall short by no more than this may come from the last digits of a sum."""
DUST = 1e-15 * GRAINS
"""So may a flow as small as this."""
TIE_WEIGHT = 1e-7
"""The dearest handling weighs this share of a typical haul: enough to break most ties."""
BLOCK = 128
"""The most arcs that are compared for one pivot."""


class Layout(NamedTuple):
    design: Flags
    """The one that the costs stand for."""
    gates: Ints
    """By centre, the arc for its minimum. The next arc takes the rest of its load."""
    demands: Ints
    blocks: Ints
    owner: Ints
    """Where each block of arcs starts, and the centre that they all touch, if any."""
    haul: Floats
    handling: Floats
    fine: int
    doubt: int
    """The most by which a cycle's whole-numbered cost can be off its haul."""


class Haulage:
    def __init__(self, instance: Demolition, network: Network, is_stretched: bool = False) -> None:
        """Stretched, it takes all the room that a search may."""
        self._instance, self._network, self._is_stretched = instance, network, is_stretched
        total = instance.demand.sum() / instance.centre_yield + instance.centres.minimum @ instance.centres.may_open
        grain = float(np.exp2(np.ceil(np.log2(total or 1.0)))) / GRAINS
        self._grain = {TO_DEPOT: grain / instance.depot_yield, TO_CENTRE: grain}
        self._grain[TO_PROJECT] = grain * instance.centre_yield
        self._parts: list[Floats] = []
        nodes, gates, demands = self._lay_arcs()

        arcs = np.concatenate(self._parts, axis=1)
        order = np.argsort(arcs[0], kind="stable")
        self._position = np.argsort(order)
        owner, tail, head, room = arcs[:4, order].astype(np.int64)
        haul, handling = arcs[4:, order]
        fine = 2**61 // nodes  # no path's sum overflows
        cost, error = _whole_costs(haul, handling, fine / (4 * nodes))
        gates, demands = self._position[gates], self._position[demands]
        cost[gates], cost[gates + 1], cost[demands] = fine, fine, -fine
        starts = np.union1d(np.flatnonzero(np.diff(owner)) + 1, np.arange(0, len(owner), BLOCK))
        closed = np.zeros(len(gates), dtype=np.bool_)
        self.net = at_rest(nodes, tail, head, room, cost)
        blocks, doubt = np.append(starts, len(owner)), min(int(nodes * error), fine // 2)
        self.layout = Layout(closed, gates, demands, blocks, owner[starts], haul, handling, fine, doubt)

    def amounts(self) -> dict[Leg, Floats]:
        """On each route. Dust is left out, unless some flow is so small that it would be missed there."""
        flow = self.net.flow[self._position].astype(np.float64)
        is_dust = flow <= DUST
        if flow[is_dust].sum() <= ROUNDING / 10 * flow[~is_dust].min(initial=np.inf):
            flow[is_dust] = 0
        return {leg: flow[arcs] * self._grain[leg] for leg, arcs in self._routes.items()}

    def _room(self, called_for: Floats, limit: Floats | float) -> Floats:
        """What can be called for is a sum, and its last digit must not divert a flow."""
        return np.minimum(capacity_for_search(called_for), np.inf if self._is_stretched else limit)

    def _lay_arcs(self) -> tuple[int, Ints, Ints]:
        """Returns the number of nodes, and the arcs of minimums and demands. Node 0 gives and takes back all flow."""
        instance, network, grain = self._instance, self._network, self._grain
        counts = np.repeat([len(instance.demand), len(instance.depots), len(instance.centres)], 2)
        source, sink, depot_in, depot_out, centre_in, centre_out = np.split(
            1 + np.arange(counts.sum()), counts.cumsum()[:-1]
        )
        ends = {TO_DEPOT: (source, depot_in), TO_CENTRE: (depot_out, centre_in), TO_PROJECT: (centre_out, sink)}
        self._routes = {}
        for leg, on in network.routes.items():
            owner = {TO_DEPOT: NONE, TO_CENTRE: on.destination, TO_PROJECT: on.origin}[leg]
            tail, head = ends[leg][0][on.origin], ends[leg][1][on.destination]
            costs = on.haul_cost * grain[leg], on.handling_cost * grain[leg]
            room = self._room(on.most, instance.route_limit) / grain[leg]
            self._routes[leg] = self._add(np.asarray(owner), tail, head, room, *costs)
        self._add(NONE, 0, source, self._room(instance.waste, instance.waste) / grain[TO_DEPOT])
        self._add(NONE, depot_in, depot_out, self._room(network.depot_room, instance.depots.capacity) / grain[TO_DEPOT])
        demands = self._add(NONE, sink, 0, instance.demand / grain[TO_PROJECT])
        self._add(NONE, sink, 0, np.inf)
        centre, centres = np.arange(len(centre_in)), instance.centres
        minimum = minimum_for_search(centres.minimum) if self._is_stretched else centres.minimum
        room = self._room(network.centre_room, centres.capacity)
        gates = self._add(centre, centre_in, centre_out, minimum / grain[TO_CENTRE])
        self._add(centre, centre_in, centre_out, (room - minimum) / grain[TO_CENTRE])
        return 1 + int(counts.sum()), gates, demands

    def _add(
        self,
        owner: ArrayLike,
        tail: ArrayLike,
        head: ArrayLike,
        room: ArrayLike,
        haul: ArrayLike = 0,
        handling: ArrayLike = 0,
    ) -> Ints:
        first, room = sum(part.shape[1] for part in self._parts), np.round(np.clip(room, 0, 2 * GRAINS))
        self._parts.append(np.array(np.broadcast_arrays(owner, tail, head, room, haul, handling), dtype=np.float64))
        return first + np.arange(self._parts[-1].shape[1])


def _whole_costs(haul: Floats, handling: Floats, most: float) -> tuple[Ints, float]:
    """Also the most by which one of them is out of proportion to its haul."""
    typical = np.median(haul[haul > 0]) if haul.any() else 1.0
    cost = haul / typical + TIE_WEIGHT * handling / (handling.max() or 1.0)
    scale = most / (cost.max() or 1.0)
    return np.asarray(np.round(cost * scale), dtype=np.int64), 1 + TIE_WEIGHT * scale + SUM_ROUNDING * most


@lean_kernel
def respond(net: Circulation, layout: Layout, design: Flags) -> tuple[int, float]:
    """By how much the design falls short of having a plan, and what the leader pays for the follower's flows."""
    for centre, gate in enumerate(layout.gates):
        if design[centre] != layout.design[centre]:
            layout.design[centre] = design[centre]
            reprice(net, gate, -layout.fine if design[centre] else layout.fine)
            reprice(net, gate + 1, 0 if design[centre] else layout.fine)
    _settle(net, layout)
    short, cost = shortfall(net, layout), 0.0
    for block in range(len(layout.owner)):
        if is_live(net, layout, block):
            for arc in range(layout.blocks[block], layout.blocks[block + 1]):
                if net.flow[np.uint64(arc)]:
                    cost += net.flow[arc] * (layout.haul[arc] + layout.handling[arc])
    return (short if short > NEAR_MISS else 0), cost


@lean_kernel
def shortfall(net: Circulation, layout: Layout) -> int:
    """What the demands and minimums lack, and what passes through closed centres."""
    short = 0
    for arc in layout.demands:
        short += net.room[arc] - net.flow[arc]
    for centre, gate in enumerate(layout.gates):
        short += net.room[gate] - net.flow[gate] if layout.design[centre] else net.flow[gate] + net.flow[gate + 1]
    return short


@small_kernel
def _settle(net: Circulation, layout: Layout) -> None:
    block, quiet = 0, 0
    while quiet < len(layout.owner):
        arc = NONE
        if is_live(net, layout, block):
            arc = most_gainful(net, layout.blocks[block], layout.blocks[block + 1])
        if arc == NONE:
            block, quiet = (block + 1) % len(layout.owner), quiet + 1
        else:
            pivot(net, arc)
            quiet = 0


@small_kernel
def is_live(net: Circulation, layout: Layout, block: int) -> bool:
    """The arcs of a centre that is closed and empty need no look."""
    centre = layout.owner[block]
    if centre == NONE or layout.design[centre]:
        return True
    return bool(net.flow[layout.gates[centre]] + net.flow[layout.gates[centre] + 1] > 0)
