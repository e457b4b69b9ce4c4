"""Branch and bound over the centres. Only the follower can close a node that has come down to one design."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_CUT
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.bounds.relaxation import Relaxation

WHOLE = 1e-6
TAILING_OFF = 0.02
"""Cutting ends with a round that closes less than this share of the node's gap; at the root, a hundredth of that."""

Price = Callable[[Flags], float]
"""Offers a design's plan if it is the best yet. Returns a cost that no plan of that design is under."""


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    must: Flags = field(compare=False)
    may: Flags = field(compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)
    """The side and centre that made it, and how far that moved the centre's openness."""


class Tree:
    """Each design is in a node, or costs at least the best plan or `_floor`."""

    def __init__(self, run: Run[Demolition], relaxation: Relaxation, price: Price) -> None:
        centres = run.instance.centres
        self._run, self._relaxation, self._price = run, relaxation, price
        self._nodes, self._floor = [Node(-math.inf, centres.must_open, centres.may_open)], math.inf
        self._gains, self._trials = np.zeros((2, 2, len(centres)))

    def grow(self) -> None:
        """Lowest bound first, until the run should stop."""
        while self._nodes and not self._run.should_stop:
            node = heapq.heappop(self._nodes)
            if node.bound < self._run.best_cost:
                self._explore(node)
            self._prove(math.inf)

    def _prove(self, in_hand: float) -> None:
        waiting = self._nodes[0].bound if self._nodes else math.inf
        self._run.prove(min(in_hand, waiting, self._floor, self._run.best_cost), BRANCH_AND_CUT)

    def _explore(self, node: Node) -> None:
        if (node.must == node.may).all():
            self._floor = min(self._floor, max(node.bound, self._price(node.must)))
            return
        bound = self._bound(node)
        if bound is None:  # the linear program failed, but branching needs none
            self._split(node, np.full(len(node.must), 0.5))
            return
        openness, slopes = self._relaxation.openness, self._relaxation.slopes
        self._learn(node, min(bound, self._run.best_cost))
        if bound < self._run.best_cost and (np.abs(openness - openness.round()) < WHOLE).all():
            self._price(openness > 0.5)
        if (slack := self._run.best_cost - bound) > 0:
            free = node.may & ~node.must
            must, may = node.must | (free & (-slopes > slack)), node.may & ~(free & (slopes > slack))
            self._split(Node(max(bound, node.bound), must, may), openness)

    def _bound(self, node: Node) -> float | None:
        run, last = self._run, None
        share = TAILING_OFF if node.branch else TAILING_OFF / 100
        for bound in self._relaxation.bounds(run, node.must, node.may):
            self._prove(bound)
            gap = min(run.best_cost - bound, bound)
            if run.should_stop or (last is not None and bound - last <= share * gap):
                return bound
            last = bound
        return last

    def _learn(self, node: Node, bound: float) -> None:
        if node.branch and node.branch[2] > WHOLE and math.isfinite(gain := bound - node.bound):
            side, centre, step = node.branch
            self._gains[side, centre] += max(gain, 0.0) / max(step, 0.05)
            self._trials[side, centre] += 1

    def _split(self, node: Node, openness: Floats) -> None:
        free = np.flatnonzero(node.may & ~node.must)
        if not len(free):
            heapq.heappush(self._nodes, node)
            return
        steps = np.array([openness, 1 - openness])
        centre = int(free[self._promise(steps)[free].argmax()])
        only = np.arange(len(openness)) == centre
        for side, (must, may) in enumerate([(node.must, node.may & ~only), (node.must | only, node.may)]):
            heapq.heappush(self._nodes, Node(node.bound, must, may, (side, centre, steps[side, centre])))

    def _promise(self, steps: Floats) -> Floats:
        """By centre, the product of what closing and opening it should gain, going by earlier branches."""
        usual = self._gains.sum() / max(self._trials.sum(), 1) or 1.0
        rates = (self._gains + usual / 2) / (self._trials + 1 / 2)
        return np.asarray(np.maximum(rates * steps, WHOLE * usual).prod(axis=0))
