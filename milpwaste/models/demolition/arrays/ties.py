"""The last pivots of a response, on the true costs.

Whole-numbered costs are too coarse where hauls differ by many orders. Here each doubtful arc is judged by its own
cycle, so a huge cost elsewhere blurs nothing.
"""

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.min_cost_flow.network_simplex import IN_TREE, Circulation, pivot
from milpwaste.core.arrays import Floats
from milpwaste.models.demolition.arrays.circulation import Layout, is_live

TIE = 1e-13
"""Two ways cost the same if they differ by less than this share of the hauls that they do not have in common."""


@lean_kernel
def refine(net: Circulation, layout: Layout, for_leader: bool, terms: Floats) -> None:
    """Pivot until the follower can save nothing; or, among its ties, the leader. `terms` has room for a cycle."""
    pivoted = True
    while pivoted:
        pivoted = False
        for block in range(len(layout.owner)):
            if is_live(net, layout, block):
                for arc in range(layout.blocks[block], layout.blocks[block + 1]):
                    if _is_doubtful(net, layout, arc) and _gains(net, layout, arc, for_leader, terms):
                        pivot(net, arc)
                        pivoted = True


@small_kernel
def _is_doubtful(net: Circulation, layout: Layout, arc: int) -> bool:
    reduced_cost = net.cost[arc] - (net.potential[net.head[arc]] - net.potential[net.tail[arc]])
    return bool(net.state[arc] != IN_TREE and abs(reduced_cost) <= layout.doubt)


@small_kernel
def _gains(net: Circulation, layout: Layout, arc: int, for_leader: bool, terms: Floats) -> bool:
    haul = _slope(net, layout.haul, arc, terms)
    return (haul == 0 and _slope(net, layout.handling, arc, terms) < 0) if for_leader else haul < 0


@lean_kernel
def _slope(net: Circulation, costs: Floats, arc: int, terms: Floats) -> float:
    """What a unit sent round the arc's cycle costs; 0 for a tie."""
    terms[0], count = costs[arc], 1
    back, ahead = net.tail[arc], net.head[arc]
    while back != ahead:
        if net.depth[back] > net.depth[ahead]:
            link, start, back = net.link[back], net.parent[back], net.parent[back]
        else:
            link, start, ahead = net.link[ahead], ahead, net.parent[ahead]
        if link < len(costs) and costs[link]:  # the root's arcs come last, and are free
            count = _add_term(terms, count, costs[link] if net.tail[link] == start else -costs[link])
    total, size = 0.0, 0.0
    for at in range(count):
        total, size = total + terms[at], size + np.abs(terms[at])
    return float(net.state[arc] * total) if abs(total) > TIE * size else 0.0


@small_kernel
def _add_term(terms: Floats, count: int, term: float) -> int:
    """Equal and opposite terms cancel before they can swallow a small one. Returns the new count."""
    for at in range(count):
        if terms[at] == -term:
            terms[at] = 0.0
            return count
    terms[count] = term
    return count + 1
