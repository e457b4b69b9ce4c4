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
        problem.price[receiver], problem.serves[receiver] = 0.0, 0
    for sender in range(senders):
        left = problem.supply[sender]
        for _ in range(senders + receivers):  # rounding could pass a tiny flow to and fro for ever
            if left <= NEGLIGIBLE * problem.supply[sender]:
                break
            left -= _augment(problem, sender, _shortest_path(problem, sender, receivers, overflow_price), left)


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
    for place in range(problem.serves[full]):
        mover = problem.served[full, place]
        start = problem.distance[full] - problem.cost[mover, full] - problem.price[full]
        for receiver in range(receivers):
            reached = start + problem.cost[mover, receiver] + problem.price[receiver]
            if reached < problem.distance[receiver] and not problem.settled[receiver]:
                problem.distance[receiver], problem.before[receiver], problem.mover[receiver] = reached, full, mover


@small_kernel
def _augment(problem: TransportationProblem, sender: int, end: int, left: float) -> float:
    amount, at = min(left, problem.spare[end]) if problem.spare[end] > 0 else left, end
    while problem.before[at] >= 0:
        amount, at = min(amount, problem.flow[problem.before[at], problem.mover[at]]), problem.before[at]
    problem.spare[end] -= amount
    at = end
    while problem.before[at] >= 0:
        _add(problem, at, problem.mover[at], amount)
        _add(problem, problem.before[at], problem.mover[at], -amount)
        at = problem.before[at]
    _add(problem, at, sender, amount)
    return amount


@small_kernel
def _add(problem: TransportationProblem, receiver: int, sender: int, amount: float) -> None:
    served, count, before = problem.served, problem.serves[receiver], problem.flow[receiver, sender]
    after = before + amount if before + amount > NEGLIGIBLE * problem.supply[sender] else 0.0
    problem.flow[receiver, sender] = after
    if before == 0 and after > 0:
        served[receiver, count], problem.serves[receiver] = sender, count + 1
    if before > 0 and after == 0:
        for place in range(count):
            if served[receiver, place] == sender:
                served[receiver, place], problem.serves[receiver] = served[receiver, count - 1], count - 1
                break
