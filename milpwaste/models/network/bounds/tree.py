"""Branch and bound on counts of plants, with the Lagrangian relaxation at each node."""

import math
import threading
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from milpwaste.algorithms.pseudocosts import DOWN, UP, Pseudocosts
from milpwaste.algorithms.tree_search import SearchTree
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND, LAGRANGIAN
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.ascent import Effort
from milpwaste.models.network.bounds.counts import counts_of
from milpwaste.models.network.bounds.nodes import AT_LEAST, AT_MOST, CountLimit, DesignNode, NodeSolver
from milpwaste.models.network.bounds.start import cost_ceiling
from milpwaste.models.network.instance import Network

FIRST, ROUGH, FINE = Effort(0.1, 60), Effort(0.1, 200), Effort(0.03, 500)
"""For the root, in this order."""
TRIAL, CHILD = Effort(0.08, 100), Effort(0.08, 300)
SETTLING, FINEST = Effort(0.2, 1000), Effort(0.01, 1000)
"""For a node whose solution seems whole."""
ROOT_ROUNDS, ROOT_PROGRESS = 30, 0.01
"""The rough ascent is repeated while it lifts the bound by this share."""
CLEARLY_FRACTIONAL, BARELY_FRACTIONAL = 0.04, 0.005
ROOT_TRIALS, TRIALS_DECAY = 30, 0.7
"""Strong branching tries this many counts at the root, and at the n-th node that many divided by n to this power."""
GUESSED_GAIN = 0.05
"""Of a branch on an untried count, as a share of the cost of one of its plants."""
USED_GAP = 0.95
"""A node is pruned once it is within this share of the gap that the user accepts."""


class DesignTree:
    """Several threads may grow it at once. `price` finds and offers the best flows for a design."""

    def __init__(self, run: Run[Network], region: Region, price: Callable[[Flags], object]) -> None:
        self._region, self._price, self._counts = region, price, counts_of(region)
        self._tree: SearchTree[DesignNode] = SearchTree()
        guesses = GUESSED_GAIN * self._counts.lump
        self._pseudocosts = Pseudocosts(len(guesses), self._counts.family, guesses=guesses)
        self._fingerprints = run.rng().random(self._counts.members.shape[1])
        self._ceiling, self._expanded = cost_ceiling(region), 0
        self._stuck_at = math.inf
        """The bound of a node that cannot be parted, as with `single_source`. The tree's bound cannot pass it."""
        self._news: DesignNode | None = None
        self._planting = threading.Lock()
        self._has_root = False

    def suggestion(self) -> Floats | None:
        """What the latest node has open, by period and plant, unless that has been asked for already."""
        node, self._news = self._news, None
        return None if node is None else _opened(node)

    def grow(self, run: Run[Network]) -> None:
        """Until the run should stop, or no node is left whose bound can be raised."""
        solver = NodeSolver(self._region, self._counts)
        with self._planting:
            if not self._has_root:
                self._add_root(run, solver)
        self._tree.grow(run, partial(self._expand, run, solver), BRANCH_AND_BOUND)

    def _add_root(self, run: Run[Network], solver: NodeSolver) -> None:
        def raised(node: DesignNode, effort: Effort) -> DesignNode:
            if run.should_stop:
                return node
            self._news = node = solver.raised(node, effort, self._cutoff(run))
            run.prove(min(self._proven(node), run.best_cost), LAGRANGIAN)
            return node

        root = raised(solver.root(), FIRST)
        for _ in range(ROOT_ROUNDS):
            before, root = root.bound, raised(root, ROUGH)
            if not root.bound - before > ROOT_PROGRESS * abs(before):
                break
        root = raised(root, FINE)
        self._tree.add(self._proven(root), root)
        self._has_root = True

    def _expand(
        self, run: Run[Network], solver: NodeSolver, _: float, node: DesignNode
    ) -> Iterator[tuple[float, DesignNode]]:
        self._news, self._expanded = node, self._expanded + 1
        if node.bound >= min(self._cutoff(run), self._stuck_at):
            self._tree.prune(self._proven(node))
            return
        node = self._narrowed(run, solver, node)
        among = _fractional(solver.count_values(node), CLEARLY_FRACTIONAL)
        if not len(among):
            node = self._settled(run, solver, node)
            among = _fractional(solver.count_values(node), BARELY_FRACTIONAL)
        cutoff = self._cutoff(run)
        if not len(among) or node.bound >= cutoff:
            self._stuck_at = min(self._stuck_at, node.bound)
            self._tree.prune(self._proven(node))
            return
        for child in self._children(run, solver, node, among, cutoff):
            if child.bound < cutoff:
                yield child.bound, child
            else:
                self._tree.prune(self._proven(child))

    def _narrowed(self, run: Run[Network], solver: NodeSolver, node: DesignNode) -> DesignNode:
        cutoff = self._cutoff(run)
        if cutoff < self._ceiling:
            self._tree.prune(cutoff)  # for the designs that are ruled out
        return solver.narrowed(node, cutoff)

    def _settled(self, run: Run[Network], solver: NodeSolver, node: DesignNode) -> DesignNode:
        """A solution that seems whole is a design, whose cost the node's bound should reach with more steps."""
        for effort in (SETTLING, FINEST):
            self._price(_opened(node) > 0.5)
            node = solver.raised(node, effort, self._cutoff(run))
        return node

    def _children(
        self, run: Run[Network], solver: NodeSolver, node: DesignNode, among: Ints, cutoff: float
    ) -> list[DesignNode]:
        values, gap = solver.count_values(node), min(cutoff - node.bound, 0.05 * abs(node.bound) or math.inf)
        fractions = values % 1

        def children(count: int, effort: Effort) -> list[DesignNode]:
            down = int(values[count])
            branches = CountLimit(count, AT_MOST, down), CountLimit(count, AT_LEAST, down + 1)
            both = [solver.child(node, branch) for branch in branches]
            return both if run.should_stop else [solver.raised(child, effort, cutoff) for child in both]

        def gains(both: list[DesignNode]) -> Floats:
            return np.minimum([child.bound - node.bound for child in both], gap)

        trials = max(1, int(ROOT_TRIALS / self._expanded**TRIALS_DECAY))
        twins = self._counts.members @ (self._fingerprints * (node.opened > BARELY_FRACTIONAL * 4))
        count = self._pseudocosts.choose_by_trials(
            among, fractions, gap, lambda count: gains(children(count, TRIAL)), trials, twins
        )
        both = children(count, CHILD)
        for side, distance, gain in zip((DOWN, UP), (fractions[count], 1 - fractions[count]), gains(both)):
            self._pseudocosts.record(count, side, distance, gain)
        return both

    def _cutoff(self, run: Run[Network]) -> float:
        best = run.best_cost
        return best - USED_GAP * run.options.gap / 100 * abs(best) if best < math.inf else self._ceiling

    def _proven(self, node: DesignNode) -> float:
        return node.bound if node.bound < self._ceiling else math.inf


def _opened(node: DesignNode) -> Floats:
    return node.opened[: node.may_open.size].reshape(node.may_open.shape).astype(np.float64)


def _fractional(values: Floats, least: float) -> Ints:
    return np.flatnonzero(np.abs(values - values.round()) > least)
