"""Branch and bound on counts of plants, with the Lagrangian relaxation at each node."""

import math
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.tree_search import SearchTree
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND, LAGRANGIAN
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.ascent import Effort
from milpwaste.models.network.bounds.branching import CHILD, CountBranching, children_by_totals
from milpwaste.models.network.bounds.counts import counts_of
from milpwaste.models.network.bounds.nodes import FINE, DesignNode, NodeSolver
from milpwaste.models.network.bounds.start import cost_ceiling
from milpwaste.models.network.instance import Network

SETTLING, FINEST = Effort(0.2, 1000), Effort(0.01, 1000)
"""For a node whose solution seems whole."""
CLEARLY_FRACTIONAL, BARELY_FRACTIONAL = 0.04, 0.005
AMPLE_GAIN = 0.02
"""Of the bound."""
ANY_GAIN, GOOD_GAIN, LARGE_GAIN = 1e-3, 0.02, 0.1
"""Of a node's gap."""
USED_GAP = 0.95
"""A node is pruned once it is within this share of the gap that the user accepts."""


class NodeEffort(NamedTuple):
    child: Effort = CHILD
    """For the children of strong branching. Those of a branch that the program of totals chose get CHILD."""
    totals_rest: int = 3
    """Where the program of totals has not helped, it is left out for this many levels of the tree."""


USUAL_EFFORT = NodeEffort()


class CountTree:
    """Several threads may grow it at once. `price` finds and offers the best flows for a design."""

    def __init__(
        self, run: Run[Network], region: Region, price: Callable[[Flags], object], effort: NodeEffort = USUAL_EFFORT
    ) -> None:
        self._region, self._price, self._counts = region, price, counts_of(region)
        self._tree: SearchTree[DesignNode] = SearchTree()
        self._branching = CountBranching(self._counts, run.rng(), effort.child)
        self._ceiling, self._totals_rest = cost_ceiling(region), effort.totals_rest
        self._stuck_at = math.inf
        """The bound of a node that cannot be parted, as with `single_source`. The tree's bound cannot pass it."""
        self._latest: DesignNode | None = None
        self._planting = threading.Lock()
        self._has_root = False

    def latest(self) -> DesignNode | None:
        """The node that was expanded last. Its bound is about the lowest."""
        return self._latest

    def grow(self, run: Run[Network], seconds: float = math.inf) -> None:
        """Until the run should stop, or no node is left whose bound can be raised; or for so long after the root."""
        solver = NodeSolver(self._region, self._counts)
        with self._planting:
            if not self._has_root:
                self._add_root(run, solver)
        run = run.stage(run.options.method, seconds)
        self._tree.grow(run, partial(self._expand, run, solver), BRANCH_AND_BOUND)

    def _add_root(self, run: Run[Network], solver: NodeSolver) -> None:
        for root in solver.rising_root(self._cutoff(run), lambda: run.should_stop):
            self._latest = root
            run.prove(min(self._proven(root), run.best_cost), LAGRANGIAN)
        self._tree.add(self._proven(root), root)
        self._has_root = True

    def _expand(
        self, run: Run[Network], solver: NodeSolver, _: float, node: DesignNode
    ) -> Iterator[tuple[float, DesignNode]]:
        self._latest = node
        children = [node]
        if node.bound < min(self._cutoff(run), self._stuck_at):
            children = self._children(run, solver, self._narrowed(run, solver, node))
        for child in children:
            if child.bound < min(self._cutoff(run), self._stuck_at):
                yield child.bound, child
            else:
                self._tree.prune(self._proven(child))

    def _narrowed(self, run: Run[Network], solver: NodeSolver, node: DesignNode) -> DesignNode:
        cutoff = self._cutoff(run)
        if cutoff < self._ceiling:
            self._tree.prune(cutoff)  # for the designs that are ruled out
        return solver.narrowed(node, cutoff)

    def _children(self, run: Run[Network], solver: NodeSolver, node: DesignNode) -> list[DesignNode]:
        """Or the node itself, if it is done with."""
        node = node._replace(rest=node.rest - 1)
        if node.rest < 0:
            node, children = self._by_totals(run, solver, node, GOOD_GAIN)
            if children:
                return children
        among = _fractional(solver.count_values(node), CLEARLY_FRACTIONAL)
        if not len(among):
            node, children = self._by_totals(run, solver, self._settled(run, solver, node), ANY_GAIN)
            if children:
                return children
            among = _fractional(solver.count_values(node), BARELY_FRACTIONAL)
        if not len(among):
            self._stuck_at = min(self._stuck_at, node.bound)
            return [node]
        return self._branching.children(run, solver, node, among, self._gap(run, node), self._cutoff(run))

    def _by_totals(
        self, run: Run[Network], solver: NodeSolver, node: DesignNode, least_gain: float
    ) -> tuple[DesignNode, list[DesignNode]]:
        """The node with better multipliers; and what takes its place, if the program of totals settles that."""
        before, gap = node.bound, self._gap(run, node)
        node, totals = solver.balanced(node, run.seconds_left)
        if node.bound >= self._cutoff(run):
            return node, [node]
        if node.bound - before > LARGE_GAIN * gap:  # another node may be the lowest now
            return node, [solver.raised(node, FINE, self._cutoff(run))]
        if totals and (trial := totals.best_trial(self._counts.lump, least_gain * gap)):
            return node, children_by_totals(run, solver, node, trial, self._cutoff(run))
        return node._replace(rest=self._totals_rest), []

    def _settled(self, run: Run[Network], solver: NodeSolver, node: DesignNode) -> DesignNode:
        """A solution that seems whole is a design, whose cost the node's bound should reach with more steps."""
        for effort in (SETTLING, FINEST):
            self._price(node.design > 0.5)
            node = solver.raised(node, effort, self._cutoff(run))
        return node

    def _gap(self, run: Run[Network], node: DesignNode) -> float:
        """The gain that would prune the node, or that is ample where the best plan is poor."""
        return min(self._cutoff(run) - node.bound, AMPLE_GAIN * abs(node.bound) or math.inf)

    def _cutoff(self, run: Run[Network]) -> float:
        best = run.best_cost
        return best - USED_GAP * run.options.gap / 100 * abs(best) if best < math.inf else self._ceiling

    def _proven(self, node: DesignNode) -> float:
        return node.bound if node.bound < self._ceiling else math.inf


def _fractional(values: Floats, least: float) -> Ints:
    return np.flatnonzero(np.abs(values - values.round()) > least)
