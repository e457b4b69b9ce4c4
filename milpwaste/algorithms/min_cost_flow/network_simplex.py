"""The network simplex method for a least-cost circulation (Ahuja, Magnanti and Orlin 1993, chapter 11).

Flows and costs are whole numbers, so it needs no tolerance. The caller chooses the entering arcs, and may change costs
between two pivots: a small change is then solved in a few pivots from the last spanning tree.
"""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Floats, Ints

NONE = -1
EMPTY, IN_TREE, FULL = 1, 0, -1
"""An arc's state is the direction in which its flow may change."""
TIE = 1e-13
"""A cycle costs nothing if its cost is under this share of its terms, once equal and opposite ones have cancelled."""


class SimplexState(NamedTuple):
    """Arcs, and a spanning tree of them. Its last node is the root, which no arc leaves, so nothing reaches it."""

    tail: Ints
    head: Ints
    capacity: Ints
    cost: Ints
    flow: Ints
    state: Ints
    parent: Ints
    parent_arc: Ints
    """The arc between a node and its parent."""
    first_child: Ints
    previous_sibling: Ints
    next_sibling: Ints
    depth: Ints
    potential: Ints


def without_flow(nodes: int, tail: Ints, head: Ints, capacity: Ints, cost: Ints) -> SimplexState:
    """No flow. Each node hangs from the root by an arc of its own, which comes after those given."""
    each, zeros = np.arange(nodes), np.zeros(nodes, dtype=np.int64)
    return SimplexState(
        tail=np.append(tail, each),
        head=np.append(head, zeros + nodes),
        capacity=np.append(capacity, zeros + 1),
        cost=np.append(cost, zeros),
        flow=np.zeros(len(tail) + nodes, dtype=np.int64),
        state=np.append(np.full(len(tail), EMPTY), zeros + IN_TREE),
        parent=np.append(zeros + nodes, NONE),
        parent_arc=np.append(len(tail) + each, NONE),
        first_child=np.append(zeros + NONE, 0),
        previous_sibling=np.append(each - 1, NONE),
        next_sibling=np.append(each[1:], [NONE, NONE]),
        depth=np.append(zeros + 1, 0),
        potential=np.append(zeros, 0),
    )


@small_kernel
def change_cost(simplex: SimplexState, arc: int, cost: int) -> None:
    """A new cost leaves the flow feasible, so the next pivots start from it."""
    simplex.cost[arc] = cost
    if simplex.state[arc] == IN_TREE:
        _update_subtree(
            simplex, simplex.tail[arc] if simplex.parent_arc[simplex.tail[arc]] == arc else simplex.head[arc]
        )


@small_kernel
def reduced_cost(simplex: SimplexState, arc: int) -> int:
    return int(simplex.cost[arc] - (simplex.potential[simplex.head[arc]] - simplex.potential[simplex.tail[arc]]))


@small_kernel
def entering_arc(simplex: SimplexState, first: int, end: int) -> int:
    """Dantzig's rule on a range of arcs: the one that lowers the cost fastest, or NONE if none lowers it."""
    best, steepest = NONE, 0
    for at in range(first, end):
        arc = np.uint64(at)  # `reduced_cost` is written out, as unsigned positions spare the check for negative ones
        rise = simplex.potential[np.uint64(simplex.head[arc])] - simplex.potential[np.uint64(simplex.tail[arc])]
        slope = simplex.state[arc] * (simplex.cost[arc] - rise)
        if slope < steepest:
            best, steepest = at, slope
    return best


@lean_kernel
def pivot(simplex: SimplexState, arc: int) -> None:
    """Send flow round the arc's cycle. The last arc to block it from the apex leaves, which rules out cycling."""
    start, end = (
        (simplex.tail[arc], simplex.head[arc])
        if simplex.state[arc] == EMPTY
        else (simplex.head[arc], simplex.tail[arc])
    )
    apex = _apex(simplex, start, end)
    amount, leaving, inner, outer = simplex.capacity[arc], NONE, start, end
    node = start
    while node != apex:
        residual = simplex.capacity[simplex.parent_arc[node]] - _residual_upwards(simplex, node)
        if residual < amount:
            amount, leaving = residual, node
        node = simplex.parent[node]
    node = end
    while node != apex:
        residual = _residual_upwards(simplex, node)
        if residual <= amount:
            amount, leaving, inner, outer = residual, node, end, start
        node = simplex.parent[node]

    simplex.flow[arc] += simplex.state[arc] * amount
    _send_upwards(simplex, start, apex, -amount)
    _send_upwards(simplex, end, apex, amount)
    if leaving == NONE:
        simplex.state[arc] = -simplex.state[arc]
        return
    simplex.state[simplex.parent_arc[leaving]] = FULL if simplex.flow[simplex.parent_arc[leaving]] else EMPTY
    simplex.state[arc] = IN_TREE
    _reverse_path(simplex, inner, leaving, outer, arc)
    _update_subtree(simplex, inner)


@lean_kernel
def cycle_cost(simplex: SimplexState, costs: Floats, arc: int, workspace: Floats) -> float:
    """What a pivot on the arc adds for each unit of flow, at other costs than the whole numbers; 0 for a tie.

    It sums that cycle alone, so a huge cost elsewhere causes no rounding. `workspace` has a place for each node.
    """
    workspace[0], count = costs[arc], 1
    back, ahead = simplex.tail[arc], simplex.head[arc]
    while back != ahead:
        if simplex.depth[back] > simplex.depth[ahead]:
            link, start, back = simplex.parent_arc[back], simplex.parent[back], simplex.parent[back]
        else:
            link, start, ahead = simplex.parent_arc[ahead], ahead, simplex.parent[ahead]
        if link < len(costs) and costs[link]:  # the root's arcs come last, and are free
            count = _add_term(workspace, count, costs[link] if simplex.tail[link] == start else -costs[link])
    total, size = 0.0, 0.0
    for at in range(count):
        total, size = total + workspace[at], size + np.abs(workspace[at])
    return float(simplex.state[arc] * total) if abs(total) > TIE * size else 0.0


@small_kernel
def _add_term(terms: Floats, count: int, term: float) -> int:
    """Equal and opposite terms cancel before they can round a small one away. Returns the new count."""
    for at in range(count):
        if terms[at] == -term:
            terms[at] = 0.0
            return count
    terms[count] = term
    return count + 1


@small_kernel
def _apex(simplex: SimplexState, one: int, other: int) -> int:
    """The nearest common ancestor of two nodes."""
    while one != other:
        if simplex.depth[one] > simplex.depth[other]:
            one = simplex.parent[one]
        else:
            other = simplex.parent[other]
    return one


@small_kernel
def _residual_upwards(simplex: SimplexState, node: int) -> int:
    arc = simplex.parent_arc[node]
    return int(simplex.capacity[arc] - simplex.flow[arc] if simplex.tail[arc] == node else simplex.flow[arc])


@small_kernel
def _send_upwards(simplex: SimplexState, node: int, apex: int, amount: int) -> None:
    while node != apex:
        arc = simplex.parent_arc[node]
        simplex.flow[arc] += amount if simplex.tail[arc] == node else -amount
        node = simplex.parent[node]


@small_kernel
def _reverse_path(simplex: SimplexState, node: int, leaving: int, parent: int, arc: int) -> None:
    """Hang `node` from `parent`, and each of its ancestors up to `leaving` from the one that was below it."""
    while parent != leaving:
        above, parent_arc = simplex.parent[node], simplex.parent_arc[node]
        _set_parent(simplex, node, parent)
        simplex.parent_arc[node] = arc
        node, parent, arc = above, node, parent_arc


@small_kernel
def _set_parent(simplex: SimplexState, node: int, parent: int) -> None:
    previous_sibling, next_sibling = simplex.previous_sibling[node], simplex.next_sibling[node]
    if previous_sibling == NONE:
        simplex.first_child[simplex.parent[node]] = next_sibling
    else:
        simplex.next_sibling[previous_sibling] = next_sibling
    if next_sibling != NONE:
        simplex.previous_sibling[next_sibling] = previous_sibling
    first = simplex.first_child[parent]
    if first != NONE:
        simplex.previous_sibling[first] = node
    simplex.parent[node], simplex.previous_sibling[node], simplex.next_sibling[node], simplex.first_child[parent] = (
        parent,
        NONE,
        first,
        node,
    )


@small_kernel
def _update_subtree(simplex: SimplexState, top: int) -> None:
    """Work out the depths and potentials again, from `top` down."""
    node = top
    while True:
        parent, arc = simplex.parent[node], simplex.parent_arc[node]
        simplex.depth[node] = simplex.depth[parent] + 1
        simplex.potential[node] = simplex.potential[parent] + (
            simplex.cost[arc] if simplex.head[arc] == node else -simplex.cost[arc]
        )
        if simplex.first_child[node] != NONE:
            node = simplex.first_child[node]
            continue
        while node != top and simplex.next_sibling[node] == NONE:
            node = simplex.parent[node]
        if node == top:
            return
        node = simplex.next_sibling[node]
