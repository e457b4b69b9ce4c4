"""The last pivots of a response, on the true costs.

Whole-numbered costs are too coarse where hauls differ by many orders of magnitude. So each arc whose reduced cost is
within the rounding error of zero is judged again, by the true costs of its own cycle.
"""

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.algorithms.min_cost_flow.network_simplex import IN_TREE, SimplexState, cycle_cost, pivot, reduced_cost
from milpwaste.core.arrays import Floats
from milpwaste.models.demolition.arrays.circulation import FollowerArcs, is_in_use


@lean_kernel
def break_ties(simplex: SimplexState, arcs: FollowerArcs, for_leader: bool, workspace: Floats) -> None:
    """Pivot until the follower can save nothing; or, `for_leader`, until no tie of the follower's saves handling."""
    pivoted = True
    while pivoted:
        pivoted = False
        for block in range(len(arcs.block_centre)):
            if is_in_use(simplex, arcs, block):
                for arc in range(arcs.block_starts[block], arcs.block_starts[block + 1]):
                    is_near_tie = simplex.state[arc] != IN_TREE and abs(reduced_cost(simplex, arc)) <= arcs.cost_error
                    if is_near_tie and _saves(simplex, arcs, arc, for_leader, workspace):
                        pivot(simplex, arc)
                        pivoted = True


@small_kernel
def _saves(simplex: SimplexState, arcs: FollowerArcs, arc: int, for_leader: bool, workspace: Floats) -> bool:
    haul = cycle_cost(simplex, arcs.haul, arc, workspace)
    return (haul == 0 and cycle_cost(simplex, arcs.handling, arc, workspace) < 0) if for_leader else haul < 0
