"""One procedure in one scenario, with whole amounts: a depth-first search over the points that are split."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.algorithms.min_cost_flow.convex_transportation import LoadPenalty, solve_transportation
from milpwaste.core.arrays import Floats, Ints

POINT, SITE, BARRED = range(3)
"""The columns of `path`, the decisions from the root on. A point is first tied to a site, then barred from it."""


@kernel
def assign(
    rate: Floats, amount: Floats, load_penalty: LoadPenalty, nodes: int, cost: float, target: Ints
) -> tuple[float, float]:
    """A bound and the least cost found. `target` receives each point's site if that beats the given `cost`."""
    allowed, flow, price = rate.copy(), np.zeros(rate.shape), np.zeros(rate.shape[1])
    path, depth, root = np.zeros((nodes, 3), dtype=np.int64), 0, -np.inf
    for node in range(nodes):
        bound = solve_transportation(allowed, amount, load_penalty, price, flow)
        if bound == -np.inf:
            break
        if node == 0:
            root = bound
        if bound < cost * (1 - 1e-12):
            point = _largest_split(flow, amount)
            if point >= 0:
                path[depth, POINT], path[depth, SITE], path[depth, BARRED] = point, _main_site(flow, point), 0
                depth += 1
                _restrict(rate, allowed, path, depth, point)
                continue
            cost = bound
            for point in range(len(amount)):
                target[point] = _main_site(flow, point)
        while depth and path[depth - 1, BARRED]:
            depth -= 1
            _restrict(rate, allowed, path, depth, path[depth, POINT])
        if depth == 0 or root >= cost * (1 - 1e-12):
            return cost, cost
        path[depth - 1, BARRED] = 1
        _restrict(rate, allowed, path, depth, path[depth - 1, POINT])
    return root, cost


@lean_kernel
def _main_site(flow: Floats, point: int) -> int:
    main = 0
    for site in range(flow.shape[1]):
        if flow[point, site] > flow[point, main]:
            main = site
    return main


@lean_kernel
def _largest_split(flow: Floats, amount: Floats) -> int:
    """Any share counts: a tiny part of a large amount can be what a small site lacks for its minimum."""
    largest, size = -1, 0.0
    for point in range(len(amount)):
        sites = 0
        for site in range(flow.shape[1]):
            sites += flow[point, site] > 0
        if amount[point] > size and sites > 1:
            largest, size = point, amount[point]
    return largest


@lean_kernel
def _restrict(rate: Floats, allowed: Floats, path: Ints, depth: int, point: int) -> None:
    """Leave a point the routes that the decisions allow it."""
    for site in range(rate.shape[1]):
        allowed[point, site] = rate[point, site]
    for step in range(depth):
        if path[step, POINT] == point:
            for site in range(rate.shape[1]):
                if (site == path[step, SITE]) == (path[step, BARRED] == 1):
                    allowed[point, site] = np.inf
