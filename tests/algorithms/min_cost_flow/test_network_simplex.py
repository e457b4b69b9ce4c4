import networkx as nx
import numpy as np
import pytest

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.algorithms.min_cost_flow.network_simplex import (
    NONE,
    change_cost,
    cycle_cost,
    entering_arc,
    pivot,
    without_flow,
)

NODES, ARCS = 7, 25


@lean_kernel
def solve_with_cost(simplex, arc, cost):
    change_cost(simplex, arc, cost)
    while True:
        entering = entering_arc(simplex, 0, len(simplex.cost))
        if entering == NONE:
            return
        pivot(simplex, entering)


def least_cost(tail, head, capacity, cost):
    graph = nx.MultiDiGraph()
    for start, end, most, weight in np.column_stack([tail, head, capacity, cost]).tolist():
        graph.add_edge(start, end, capacity=most, weight=weight)
    return nx.network_simplex(graph)[0]


@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_networkx_after_each_change_of_cost(seed):
    rng = np.random.default_rng(seed)
    tail, capacity, cost = rng.integers(0, NODES, ARCS), rng.integers(0, 9, ARCS), rng.integers(-9, 9, ARCS)
    head = (tail + rng.integers(1, NODES, ARCS)) % NODES
    simplex = without_flow(NODES, tail, head, capacity, cost)
    for arc in range(ARCS):
        cost[arc] = rng.integers(-9, 9)
        solve_with_cost(simplex, arc, cost[arc])
        flow = simplex.flow[:ARCS]
        assert ((flow >= 0) & (flow <= capacity)).all()
        assert (np.bincount(tail, flow, NODES) == np.bincount(head, flow, NODES)).all()
        assert flow @ cost == least_cost(tail, head, capacity, cost)


def test_huge_costs_that_cancel_do_not_hide_a_small_one():
    # Only the last arc of the triangle fills, so the two others form the tree.
    simplex = without_flow(3, *np.array([[0, 1, 2], [1, 2, 0], [5, 5, 1], [0, 0, 0]]))
    solve_with_cost(simplex, 2, -1)
    assert cycle_cost(simplex, np.array([1e20, -1e20, -0.5]), 2, np.zeros(4)) == 0.5
