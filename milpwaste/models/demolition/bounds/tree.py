"""Branch and cut over the centres. A node that is down to one design is finished by the follower's response."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.pseudocosts import DOWN, UP, Pseudocosts
from milpwaste.algorithms.tree_search import SearchTree
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_CUT
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.follower import Follower
from milpwaste.models.demolition.arrays.network import DemolitionNetwork
from milpwaste.models.demolition.bounds.relaxation import LeaderRelaxation

INTEGRALITY_TOLERANCE = 1e-6
TAILING_OFF = 0.02
"""Cutting ends with a round that closes less than this share of the node's gap; at the root, a hundredth of that."""


class DemolitionNode(NamedTuple):
    """The designs that open all of `must` and nothing outside `may`."""

    must: Flags
    may: Flags
    branch: tuple[int, int, float] | None = None
    """The centre and side of the branch that made it, and how far that moved the centre's open share."""


Children = Iterator[tuple[float, DemolitionNode]]


class DemolitionTree:
    def __init__(self, run: Run[Demolition], network: DemolitionNetwork) -> None:
        centres = run.instance.centres
        self._run, self._relaxation = run, LeaderRelaxation(run.instance, network)
        self._pseudocosts = Pseudocosts(len(centres))
        self._design_costs: dict[bytes, float] = {}
        self._tree: SearchTree[DemolitionNode] = SearchTree()
        self._tree.add(-math.inf, DemolitionNode(centres.must_open, centres.may_open))

    def grow(self) -> None:
        self._tree.grow(self._run, self._expand, BRANCH_AND_CUT)

    def _expand(self, parent_bound: float, node: DemolitionNode) -> Children:
        run = self._run
        if (node.must == node.may).all():
            self._tree.prune(max(parent_bound, self._price(node.must)))
            return
        if (bound := self._cut(node)) is None:  # the linear program failed, but branching can do without it
            yield from self._branch(parent_bound, node, np.full(len(node.must), 0.5))
            return
        self._record_gain(node, min(bound, run.best_cost) - parent_bound)
        open_share = self._relaxation.open_share
        if bound < run.best_cost and (np.abs(open_share - open_share.round()) < INTEGRALITY_TOLERANCE).all():
            self._price(open_share > 0.5)  # the follower may route otherwise, so this does not finish the node
        if (gap := run.best_cost - bound) > 0:
            yield from self._branch(max(bound, parent_bound), self._fix_by_reduced_cost(node, gap), open_share)

    def _cut(self, node: DemolitionNode) -> float | None:
        """The node's bound, after rounds of cuts."""
        run, last = self._run, None
        share = TAILING_OFF if node.branch else TAILING_OFF / 100
        for bound in self._relaxation.bounds(run, node.must, node.may):
            self._tree.tighten(bound)
            self._tree.prove(run, BRANCH_AND_CUT)
            gap = min(run.best_cost - bound, bound)
            if run.should_stop or (last is not None and bound - last <= share * gap):
                return bound
            last = bound
        return last

    def _record_gain(self, node: DemolitionNode, gain: float) -> None:
        if node.branch and math.isfinite(gain):
            centre, side, distance = node.branch
            if distance > INTEGRALITY_TOLERANCE:
                self._pseudocosts.record(centre, side, distance, max(gain, 0.0))

    def _fix_by_reduced_cost(self, node: DemolitionNode, gap: float) -> DemolitionNode:
        free, reduced_costs = node.may & ~node.must, self._relaxation.reduced_costs
        return DemolitionNode(node.must | (free & (-reduced_costs > gap)), node.may & ~(free & (reduced_costs > gap)))

    def _branch(self, bound: float, node: DemolitionNode, open_share: Floats) -> Children:
        free = np.flatnonzero(node.may & ~node.must)
        if not len(free):
            yield bound, node
            return
        gap = self._run.best_cost - bound
        centre = self._pseudocosts.choose(free, open_share, gap if 0 < gap < math.inf else max(bound, 1.0))
        chosen = np.arange(len(open_share)) == centre
        yield bound, DemolitionNode(node.must, node.may & ~chosen, (centre, DOWN, open_share[centre]))
        yield bound, DemolitionNode(node.must | chosen, node.may, (centre, UP, 1 - open_share[centre]))

    @cached_property
    def _follower(self) -> Follower:
        return Follower(self._run.instance)

    def _price(self, design: Flags) -> float:
        """The leader's cost of a design, whose plan is offered if it is the best yet."""
        if not 1 <= design.sum() <= self._run.instance.max_centres:
            return math.inf
        if (key := design.tobytes()) not in self._design_costs:
            self._design_costs[key] = self._follower.offer(self._run, design)
        return self._design_costs[key]
