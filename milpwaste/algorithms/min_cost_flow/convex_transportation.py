"""The transportation problem with a convex penalty on each receiver's load, by shortest paths between the receivers.

It stands beside `transportation.py`, which knows no minimum loads, no missing routes and no proof of infeasibility.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import ROUNDING

PIECES, OVER = 4, 2
"""A penalty has four linear pieces. Those before `OVER` charge a load under their threshold, the others one over it."""


class LoadPenalty(NamedTuple):
    """By receiver and piece. A load pays each piece's `slope` times how far it lies beyond the `threshold`."""

    threshold: Floats
    slope: Floats
    hard: Floats
    """1 for a threshold that no solution may pass, else 0."""


@kernel
def solve_transportation(rate: Floats, amount: Floats, penalty: LoadPenalty, potential: Floats, flow: Floats) -> float:
    """The least cost; infinity if a hard limit must break; minus infinity if rounding kept it from ending.

    `rate` and `flow` are by sender and receiver. The receivers' `potential` may start at any values, and is updated.
    """
    senders, receivers = rate.shape
    load, flow_cost, dearest = np.zeros(receivers), 0.0, 0.0
    for sender in range(senders):
        best = 0
        for receiver in range(receivers):
            flow[sender, receiver] = 0.0
            if rate[sender, receiver] + potential[receiver] < rate[sender, best] + potential[best]:
                best = receiver
        if rate[sender, best] == np.inf:
            return np.inf
        flow[sender, best] = amount[sender]
        flow_cost += amount[sender] * rate[sender, best]
        dearest = max(dearest, rate[sender, best] + abs(potential[best]))
    # A saving this small is ignored. One small sender with a very dear route must not hide the savings of large ones.
    tolerance = 1e-11 * flow_cost / max(amount.sum(), 1e-300) + 1e-15 * dearest
    arc_cost, arc_sender = np.zeros((receivers, receivers)), np.zeros((receivers, receivers), dtype=np.int64)
    saved, previous = np.zeros(receivers), np.zeros(receivers, dtype=np.int64)
    for receiver in range(receivers):
        load[receiver] = _update_arcs(rate, flow, receiver, arc_cost, arc_sender)
    for _ in range(100 * (senders + receivers)):
        end = _best_path(arc_cost, penalty, load, saved, potential, previous, tolerance)
        if end < 0:
            return transportation_cost(rate, flow, penalty)
        if not _augment(flow, penalty, load, arc_sender, previous, end):
            break
        while end >= 0:
            load[end] = _update_arcs(rate, flow, end, arc_cost, arc_sender)
            end = previous[end]
    return -np.inf


@lean_kernel
def transportation_cost(rate: Floats, flow: Floats, penalty: LoadPenalty) -> float:
    cost = 0.0
    for receiver in range(rate.shape[1]):
        load = 0.0
        for sender in range(len(rate)):
            if flow[sender, receiver] > 0:
                load += flow[sender, receiver]
                cost += flow[sender, receiver] * rate[sender, receiver]
        for piece in range(PIECES):
            beyond = (load - penalty.threshold[receiver, piece]) * (1 if piece >= OVER else -1)
            if beyond > ROUNDING * load:
                cost += np.inf if penalty.hard[receiver, piece] else beyond * penalty.slope[receiver, piece]
    return cost


@lean_kernel
def _update_arcs(rate: Floats, flow: Floats, receiver: int, arc_cost: Floats, arc_sender: Ints) -> float:
    """The cheapest way to move a unit from this receiver to each other one, and whose unit that is. Returns the load.

    The load is summed afresh: a large amount that came and went would leave its rounding behind.
    """
    load = 0.0
    for other in range(len(arc_cost)):
        arc_cost[receiver, other] = np.inf
    for sender in range(len(rate)):
        if flow[sender, receiver] > 0:
            load += flow[sender, receiver]
            for other in range(len(arc_cost)):
                extra = rate[sender, other] - rate[sender, receiver]
                if extra < arc_cost[receiver, other]:
                    arc_cost[receiver, other], arc_sender[receiver, other] = extra, sender
    return load


@lean_kernel
def _marginal_penalty(penalty: LoadPenalty, receiver: int, load: float, direction: float) -> tuple[float, float]:
    """The slope of the penalty above the load (`direction` 1) or below it (-1), and how far it holds."""
    slope, reach = 0.0, np.inf
    for piece in range(PIECES):
        ahead = direction * (penalty.threshold[receiver, piece] - load)
        is_ahead = ahead > ROUNDING * abs(load)
        if is_ahead:
            reach = min(reach, ahead)
        side = 1.0 if piece >= OVER else -1.0
        if is_ahead != (side == direction):
            slope += side * penalty.slope[receiver, piece]
    return slope, reach


@lean_kernel
def _best_path(
    arc_cost: Floats, penalty: LoadPenalty, load: Floats, saved: Floats, potential: Floats, previous: Ints, least: float
) -> int:
    """By Bellman and Ford: the last receiver of the path that saves most for a unit, or -1 if none saves `least`.

    The penalty `saved` at a path's start is kept apart from its arc costs, which would round away beside one of 1e9.
    """
    receivers = len(load)
    for receiver in range(receivers):
        saved[receiver] = _marginal_penalty(penalty, receiver, load[receiver], -1.0)[0]
        potential[receiver], previous[receiver] = 0.0, -1
    for _ in range(receivers):
        changed = False
        for old in range(receivers):
            for new in range(receivers):
                if (saved[old] - saved[new]) + (potential[old] - arc_cost[old, new] - potential[new]) > least:
                    saved[new], potential[new], previous[new] = saved[old], potential[old] - arc_cost[old, new], old
                    changed = True
        if not changed:
            break
    end, most = -1, least
    for receiver in range(receivers):
        saving = (saved[receiver] - _marginal_penalty(penalty, receiver, load[receiver], 1.0)[0]) + potential[receiver]
        if previous[receiver] >= 0 and saving > most:
            end, most = receiver, saving
    return end


@lean_kernel
def _augment(flow: Floats, penalty: LoadPenalty, load: Floats, arc_sender: Ints, previous: Ints, end: int) -> bool:
    """Move as much along the path as keeps its saving. False if rounding has made the path a cycle."""
    mass, receiver = _marginal_penalty(penalty, end, load[end], 1.0)[1], end
    for _ in range(len(load)):
        old = previous[receiver]
        if old >= 0:
            mass, receiver = min(mass, flow[arc_sender[old, receiver], old]), old
    if previous[receiver] >= 0:
        return False
    mass = min(mass, _marginal_penalty(penalty, receiver, load[receiver], -1.0)[1])
    while previous[end] >= 0:
        old = previous[end]
        sender = arc_sender[old, end]
        moved = mass if flow[sender, old] > mass * (1 + 1e-12) else flow[sender, old]  # leave no tiny remainder
        flow[sender, old] -= moved
        flow[sender, end] += moved
        end = old
    return True
