"""Branch and cut over the designs, lowest bound first. Several threads may work on it at once."""

import math
from dataclasses import dataclass, replace

import numpy as np

from milpwaste.algorithms.pseudocosts import DOWN, UP
from milpwaste.algorithms.tree_search import SearchTree
from milpwaste.core.arrays import Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_CUT, NO_GAP_PERCENT
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.bounds.branching import BranchingRule
from milpwaste.models.municipal.bounds.core import CoreProblem, FullProgram
from milpwaste.models.municipal.bounds.relaxation import CoreRelaxation

ROOT_TAILING_OFF, NODE_TAILING_OFF = (0.05, 0.02), 0.1
"""Cutting goes on while a round closes this share of the gap. The root has two passes: links, then all cuts."""
INTEGRALITY = 1e-5
"""A value this close to a whole number counts as one."""
MOST_CORES = 5000
"""With more open nodes than this, new ones share their ancestors' cores, which saves memory."""


@dataclass(frozen=True)
class MunicipalNode:
    """The designs whose integer variables lie between `low` and `high`."""

    bound: float
    low: Floats
    high: Floats
    core: CoreProblem
    branch: tuple[int, int, float] | None = None
    """The variable that was branched on, the side, and how far that moved it. None at the root."""


class MunicipalTree:
    """The run must have a plan: the first core and the cutoff come from it."""

    def __init__(self, run: Run[Municipal], arcs: ArcProgram) -> None:
        assert run.state.best
        self._arcs, self._full = arcs, FullProgram(arcs)
        self._rule = BranchingRule(arcs.candidates)
        core = self._full.first_core(arcs.design(run.state.best.plan))
        low, high = arcs.program.low[: self._full.integers], arcs.program.high[: self._full.integers]
        self._tree: SearchTree[MunicipalNode] = SearchTree()
        self._tree.add(-math.inf, MunicipalNode(-math.inf, low, high, core))
        self._openness: Floats | None = None

    def openness(self) -> Floats | None:
        """Of each facility, in the latest relaxation."""
        return self._openness

    def solve_root(self, run: Run[Municipal]) -> float:
        """Returns its bound. The root stays in the tree with its cuts, as the trials for a branch take long."""
        with self._tree.expanding() as (_, root):
            relaxation = CoreRelaxation(self._full, root.core, root.low, root.high)
            solved = self._solve(run, root, relaxation, _cutoff(run, 0.0))
            root = replace(root, bound=relaxation.bound)
            if solved and relaxation.bound < math.inf:
                root = replace(root, core=relaxation.trim())
            self._tree.add(root.bound, root)
        self._tree.prove(run, BRANCH_AND_CUT)
        return self._tree.bound

    def grow(self, run: Run[Municipal]) -> None:
        """Until the run should stop, or no node is left."""
        self._tree.grow(run, lambda _, node: [(new.bound, new) for new in self._expand(run, node)], BRANCH_AND_CUT)

    def _prune(self, bound: float) -> list[MunicipalNode]:
        self._tree.prune(bound)
        return []

    def _expand(self, run: Run[Municipal], node: MunicipalNode) -> list[MunicipalNode]:
        cutoff = _cutoff(run, 0.99 * run.options.gap)
        if node.bound >= cutoff:
            return self._prune(node.bound)
        relaxation = CoreRelaxation(self._full, node.core, node.low, node.high)
        solved = self._solve(run, node, relaxation, cutoff)
        bound = max(node.bound, relaxation.bound)
        if not solved and run.should_stop:
            return [replace(node, bound=bound)]
        if node.branch:
            self._rule.record(*node.branch, min(bound, cutoff) - node.bound)
        if bound >= cutoff or not solved:
            return self._prune(bound)
        core = relaxation.trim()
        self._openness = relaxation.values[self._arcs.open]
        node = replace(node, bound=bound, core=core if len(self._tree) < MOST_CORES else node.core)
        return self._branch(run, self._fix_by_reduced_cost(node, relaxation, cutoff), relaxation, cutoff)

    def _solve(self, run: Run[Municipal], node: MunicipalNode, relaxation: CoreRelaxation, cutoff: float) -> bool:
        """Add arcs and cuts, and report the bound as it rises. False if time ran out or the solver failed."""
        for stage, share in enumerate((NODE_TAILING_OFF,) if node.branch else ROOT_TAILING_OFF):
            if stage:
                relaxation.trim()
            for bound in relaxation.rounds(cutoff, share, lambda: run.seconds_left, bool(node.branch or stage)):
                self._tree.tighten(bound)
                self._tree.prove(run, BRANCH_AND_CUT)
                if run.should_stop:
                    return False
            if not relaxation.solved or relaxation.bound >= cutoff:
                break
        return relaxation.solved

    def _fix_by_reduced_cost(self, node: MunicipalNode, relaxation: CoreRelaxation, cutoff: float) -> MunicipalNode:
        """Fix each variable that would lift the bound to the cutoff if it left the cheaper end of its range."""
        reduced = relaxation.reduced_costs
        lifted = relaxation.bound + np.abs(reduced)
        fixed = (lifted >= cutoff) & (node.low < node.high)
        self._tree.prune(lifted[fixed].min(initial=math.inf))
        low = np.where(fixed & (reduced < 0), node.high, node.low)
        return replace(node, low=low, high=np.where(fixed & (reduced > 0), node.low, node.high))

    def _branch(
        self, run: Run[Municipal], node: MunicipalNode, relaxation: CoreRelaxation, cutoff: float
    ) -> list[MunicipalNode]:
        values = np.clip(relaxation.values[: len(node.low)], node.low, node.high)
        fractions = values - np.floor(values + INTEGRALITY)
        if len(among := np.flatnonzero(fractions > INTEGRALITY)):
            variable = self._rule.choose(
                among,
                fractions,
                relaxation.cut_prices,
                cutoff - node.bound,
                lambda at: relaxation.strong_branch(at, run.seconds_left, cutoff),
            )
            return _children(node, variable, math.floor(values[variable]), fractions[variable])
        # The solution is a design. The bound can still be under its cost, and then the node's other designs remain.
        openness = values[self._arcs.open]
        cost = self._arcs.price(run.stage("auto"), openness > 0.5)
        if len(unfixed := np.flatnonzero((node.low < node.high)[self._arcs.open])):
            if node.bound >= _cutoff(run, 0.0):
                return self._prune(node.bound)
            return _children(node, int(unfixed[np.argmax(openness[unfixed])]), 0, 0.5)
        return self._prune(node.bound if cost is None else cost)


def _cutoff(run: Run[Municipal], gap: float) -> float:
    """The bound that proves the best plan within `gap` percent. Revenues can make its cost negative."""
    return run.best_cost - abs(run.best_cost) * max(gap, NO_GAP_PERCENT / 2) / 100


def _children(node: MunicipalNode, variable: int, most: int, fraction: float) -> list[MunicipalNode]:
    """With the variable at `most` or less, and with it higher."""
    low, high = node.low.copy(), node.high.copy()
    low[variable], high[variable] = most + 1, most
    down, up = (variable, DOWN, fraction), (variable, UP, 1 - fraction)
    return [replace(node, high=high, branch=down), replace(node, low=low, branch=up)]
