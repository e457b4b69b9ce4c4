"""The transportation problem, by successive shortest paths. A receiver may exceed its capacity, at a price.

It is made for many senders and few receivers, and for being solved again and again in the same arrays.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints

NEGLIGIBLE = 1e-9
"""A flow under this share of its sender's supply is none."""


class TransportationProblem(NamedTuple):
    """A problem, its solution and a workspace. A smaller problem uses the first senders and receivers."""

    supply: Floats
    cost: Floats
    """By sender and receiver."""
    spare: Floats
    """Each receiver's capacity; after solving, what is left of it."""
    flow: Floats
    """By receiver and sender."""
    price: Floats
    """The dual value of each receiver's capacity."""
    served: Ints
    """By receiver: the senders that it has a flow from, in the first `serves` places."""
    serves: Ints
    move_cost: Floats
    move_sender: Ints
    """From one receiver to another: the least extra cost of moving a unit, and whose unit that is."""
    knows_moves: Flags
    """By receiver: whether its row of those two is up to date."""
    distance: Floats
    settled: Flags
    before: Ints
    mover: Ints
    """The shortest path comes to a receiver from `before`, by moving some of this sender's flow."""


def new_transportation_problem(senders: int, receivers: int) -> TransportationProblem:
    def each(kind: type) -> np.ndarray:
        return np.zeros(receivers, kind)

    return TransportationProblem(
        supply=np.zeros(senders),
        cost=np.zeros((senders, receivers)),
        spare=each(np.float64),
        flow=np.zeros((receivers, senders)),
        price=each(np.float64),
        served=np.zeros((receivers, senders), np.int64),
        serves=each(np.int64),
        move_cost=np.zeros((receivers, receivers)),
        move_sender=np.zeros((receivers, receivers), np.int64),
        knows_moves=each(np.bool_),
        distance=each(np.float64),
        settled=each(np.bool_),
        before=each(np.int64),
        mover=each(np.int64),
    )


@lean_kernel
def solve(problem: TransportationProblem, senders: int, receivers: int, overflow_price: float) -> None:
    """Fill in `supply`, `cost` and `spare` first. Every cost must be finite."""
    for receiver in range(receivers):
        for place in range(problem.serves[receiver]):
            problem.flow[receiver, problem.served[receiver, place]] = 0.0
        problem.price[receiver], problem.serves[receiver], problem.knows_moves[receiver] = 0.0, 0, False
    for sender in range(senders):
        left = problem.supply[sender]
        for _ in range(senders + receivers):  # rounding could pass a tiny flow to and fro for ever
            if left <= NEGLIGIBLE * problem.supply[sender]:
                break
            left -= _augment(
                problem, sender, _shortest_path(problem, sender, receivers, overflow_price), left, receivers
            )


@small_kernel
def _shortest_path(problem: TransportationProblem, sender: int, receivers: int, overflow_price: float) -> int:
    """Dijkstra's search for the receiver where one more unit ends up most cheaply. Updates the dual values."""
    distance, settled, price = problem.distance, problem.settled, problem.price
    for receiver in range(receivers):
        distance[receiver] = problem.cost[sender, receiver] + price[receiver]
        settled[receiver], problem.before[receiver] = False, -1
    end, length = 0, np.inf
    while True:
        nearest, least = -1, length
        for receiver in range(receivers):
            if distance[receiver] < least and not settled[receiver]:
                nearest, least = receiver, distance[receiver]
        if nearest < 0:
            break
        if problem.spare[nearest] > 0:
            end, length = nearest, least
            break
        settled[nearest] = True
        if least + overflow_price - price[nearest] < length:
            end, length = nearest, least + overflow_price - price[nearest]
        _relax(problem, nearest, receivers)
    for receiver in range(receivers):
        if settled[receiver]:
            price[receiver] += max(0.0, length - distance[receiver])
    return end


@small_kernel
def _relax(problem: TransportationProblem, full: int, receivers: int) -> None:
    if not problem.knows_moves[full]:
        problem.knows_moves[full] = True
        for receiver in range(receivers):
            problem.move_cost[full, receiver] = np.inf
        for place in range(problem.serves[full]):
            _note_moves(problem, full, problem.served[full, place], receivers)
    start = problem.distance[full] - problem.price[full]
    for receiver in range(receivers):
        reached = start + problem.move_cost[full, receiver] + problem.price[receiver]
        if reached < problem.distance[receiver] and not problem.settled[receiver]:
            problem.distance[receiver], problem.before[receiver] = reached, full
            problem.mover[receiver] = problem.move_sender[full, receiver]


@small_kernel
def _note_moves(problem: TransportationProblem, start: int, sender: int, receivers: int) -> None:
    own = problem.cost[sender, start]
    for receiver in range(receivers):
        extra, known = problem.cost[sender, receiver] - own, problem.move_cost[start, receiver]
        problem.move_sender[start, receiver] = sender if extra < known else problem.move_sender[start, receiver]
        problem.move_cost[start, receiver] = min(extra, known)


@small_kernel
def _augment(problem: TransportationProblem, sender: int, end: int, left: float, receivers: int) -> float:
    amount, at = min(left, problem.spare[end]) if problem.spare[end] > 0 else left, end
    while problem.before[at] >= 0:
        amount, at = min(amount, problem.flow[problem.before[at], problem.mover[at]]), problem.before[at]
    problem.spare[end] -= amount
    at = end
    while problem.before[at] >= 0:
        _add(problem, at, problem.mover[at], amount, receivers)
        _add(problem, problem.before[at], problem.mover[at], -amount, receivers)
        at = problem.before[at]
    _add(problem, at, sender, amount, receivers)
    return amount


@small_kernel
def _add(problem: TransportationProblem, receiver: int, sender: int, amount: float, receivers: int) -> None:
    served, count, before = problem.served, problem.serves[receiver], problem.flow[receiver, sender]
    after = before + amount if before + amount > NEGLIGIBLE * problem.supply[sender] else 0.0
    problem.flow[receiver, sender] = after
    if before == 0 and after > 0:
        served[receiver, count], problem.serves[receiver] = sender, count + 1
        if problem.knows_moves[receiver]:
            _note_moves(problem, receiver, sender, receivers)
    if before > 0 and after == 0:
        problem.knows_moves[receiver] = False
        for place in range(count):
            if served[receiver, place] == sender:
                served[receiver, place], problem.serves[receiver] = served[receiver, count - 1], count - 1
                break
