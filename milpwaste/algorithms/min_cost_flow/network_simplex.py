"""The network simplex for a least-cost circulation, in whole numbers, so that it needs no tolerance."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Ints

NONE = -1
EMPTY, IN_TREE, FULL = 1, 0, -1
"""An arc's state is the direction in which its flow may change."""


class Circulation(NamedTuple):
    """Arcs, and a spanning tree of them. Its last node is the root, which no arc leaves, so nothing reaches it."""

    tail: Ints
    head: Ints
    room: Ints
    cost: Ints
    flow: Ints
    state: Ints
    parent: Ints
    link: Ints
    """The arc between a node and its parent."""
    child: Ints
    elder: Ints
    younger: Ints
    """A node's first child, and its neighbours among its parent's children."""
    depth: Ints
    potential: Ints


def at_rest(nodes: int, tail: Ints, head: Ints, room: Ints, cost: Ints) -> Circulation:
    """No flow. Each node hangs from the root by an arc of its own, which comes after those given."""
    each, zeros = np.arange(nodes), np.zeros(nodes, dtype=np.int64)
    return Circulation(
        tail=np.append(tail, each),
        head=np.append(head, zeros + nodes),
        room=np.append(room, zeros + 1),
        cost=np.append(cost, zeros),
        flow=np.zeros(len(tail) + nodes, dtype=np.int64),
        state=np.append(np.full(len(tail), EMPTY), zeros + IN_TREE),
        parent=np.append(zeros + nodes, NONE),
        link=np.append(len(tail) + each, NONE),
        child=np.append(zeros + NONE, 0),
        elder=np.append(each - 1, NONE),
        younger=np.append(each[1:], [NONE, NONE]),
        depth=np.append(zeros + 1, 0),
        potential=np.append(zeros, 0),
    )


@small_kernel
def reprice(net: Circulation, arc: int, cost: int) -> None:
    """A new cost leaves the flow feasible, so the next pivots start from it."""
    net.cost[arc] = cost
    if net.state[arc] == IN_TREE:
        _refresh(net, net.tail[arc] if net.link[net.tail[arc]] == arc else net.head[arc])


@small_kernel
def most_gainful(net: Circulation, first: int, end: int) -> int:
    """The arc of a range that lowers the cost fastest, if any does."""
    best, steepest = NONE, 0
    for at in range(first, end):
        arc = np.uint64(at)  # unsigned positions spare the check for negative ones
        rise = net.potential[np.uint64(net.head[arc])] - net.potential[np.uint64(net.tail[arc])]
        slope = net.state[arc] * (net.cost[arc] - rise)
        if slope < steepest:
            best, steepest = at, slope
    return best


@lean_kernel
def pivot(net: Circulation, arc: int) -> None:
    """Send flow round the arc's cycle. The last arc to block it from the apex leaves, which rules out cycling."""
    start, end = (net.tail[arc], net.head[arc]) if net.state[arc] == EMPTY else (net.head[arc], net.tail[arc])
    apex = _apex(net, start, end)
    amount, cut, inner, outer = net.room[arc], NONE, start, end
    node = start
    while node != apex:
        spare = net.room[net.link[node]] - _spare_upwards(net, node)
        if spare < amount:
            amount, cut = spare, node
        node = net.parent[node]
    node = end
    while node != apex:
        spare = _spare_upwards(net, node)
        if spare <= amount:
            amount, cut, inner, outer = spare, node, end, start
        node = net.parent[node]

    net.flow[arc] += net.state[arc] * amount
    _send_upwards(net, start, apex, -amount)
    _send_upwards(net, end, apex, amount)
    if cut == NONE:
        net.state[arc] = -net.state[arc]
        return
    net.state[net.link[cut]] = FULL if net.flow[net.link[cut]] else EMPTY
    net.state[arc] = IN_TREE
    _turn_over(net, inner, cut, outer, arc)
    _refresh(net, inner)


@small_kernel
def _apex(net: Circulation, one: int, other: int) -> int:
    while one != other:
        if net.depth[one] > net.depth[other]:
            one = net.parent[one]
        else:
            other = net.parent[other]
    return one


@small_kernel
def _spare_upwards(net: Circulation, node: int) -> int:
    arc = net.link[node]
    return int(net.room[arc] - net.flow[arc] if net.tail[arc] == node else net.flow[arc])


@small_kernel
def _send_upwards(net: Circulation, node: int, apex: int, amount: int) -> None:
    while node != apex:
        arc = net.link[node]
        net.flow[arc] += amount if net.tail[arc] == node else -amount
        node = net.parent[node]


@small_kernel
def _turn_over(net: Circulation, node: int, cut: int, parent: int, arc: int) -> None:
    """Hang `node` from `parent`, and each of its ancestors up to `cut` from the one that was below it."""
    while parent != cut:
        above, link = net.parent[node], net.link[node]
        _move(net, node, parent)
        net.link[node] = arc
        node, parent, arc = above, node, link


@small_kernel
def _move(net: Circulation, node: int, parent: int) -> None:
    elder, younger = net.elder[node], net.younger[node]
    if elder == NONE:
        net.child[net.parent[node]] = younger
    else:
        net.younger[elder] = younger
    if younger != NONE:
        net.elder[younger] = elder
    first = net.child[parent]
    if first != NONE:
        net.elder[first] = node
    net.parent[node], net.elder[node], net.younger[node], net.child[parent] = parent, NONE, first, node


@small_kernel
def _refresh(net: Circulation, top: int) -> None:
    """The depths and potentials of a subtree."""
    node = top
    while True:
        parent, arc = net.parent[node], net.link[node]
        net.depth[node] = net.depth[parent] + 1
        net.potential[node] = net.potential[parent] + (net.cost[arc] if net.head[arc] == node else -net.cost[arc])
        if net.child[node] != NONE:
            node = net.child[node]
            continue
        while node != top and net.younger[node] == NONE:
            node = net.parent[node]
        if node == top:
            return
        node = net.younger[node]
