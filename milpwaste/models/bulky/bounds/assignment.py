"""One procedure in one scenario, with whole amounts: a depth-first search over the points that are split."""

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.bulky.bounds.limits import Hinges
from milpwaste.models.bulky.bounds.transport import transport

POINT, SITE, BARRED = range(3)
"""The columns of a trail of decisions. A point is first tied to a site, then barred from it."""


@kernel
def assign(rate: Floats, amount: Floats, hinges: Hinges, nodes: int, cost: float, target: Ints) -> tuple[float, float]:
    """A bound and the least cost found. `target` receives each point's site if that beats the given `cost`."""
    allowed, flow, price = rate.copy(), np.zeros(rate.shape), np.zeros(rate.shape[1])
    trail, depth, root = np.zeros((nodes, 3), dtype=np.int64), 0, -np.inf
    for node in range(nodes):
        bound = transport(allowed, amount, hinges, price, flow)
        if bound == -np.inf:
            break
        if node == 0:
            root = bound
        if bound < cost * (1 - 1e-12):
            point = _largest_split(flow, amount)
            if point >= 0:
                trail[depth, POINT], trail[depth, SITE], trail[depth, BARRED] = point, _main_site(flow, point), 0
                depth += 1
                _restrict(rate, allowed, trail, depth, point)
                continue
            cost = bound
            for point in range(len(amount)):
                target[point] = _main_site(flow, point)
        while depth and trail[depth - 1, BARRED]:
            depth -= 1
            _restrict(rate, allowed, trail, depth, trail[depth, POINT])
        if depth == 0 or root >= cost * (1 - 1e-12):
            return cost, cost
        trail[depth - 1, BARRED] = 1
        _restrict(rate, allowed, trail, depth, trail[depth - 1, POINT])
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
    """Any share counts: a crumb of a large amount can be what a small site lacks for its minimum."""
    largest, size = -1, 0.0
    for point in range(len(amount)):
        sites = 0
        for site in range(flow.shape[1]):
            sites += flow[point, site] > 0
        if amount[point] > size and sites > 1:
            largest, size = point, amount[point]
    return largest


@lean_kernel
def _restrict(rate: Floats, allowed: Floats, trail: Ints, depth: int, point: int) -> None:
    """Leave a point the routes that the trail allows it."""
    for site in range(rate.shape[1]):
        allowed[point, site] = rate[point, site]
    for step in range(depth):
        if trail[step, POINT] == point:
            for site in range(rate.shape[1]):
                if (site == trail[step, SITE]) == (trail[step, BARRED] == 1):
                    allowed[point, site] = np.inf
