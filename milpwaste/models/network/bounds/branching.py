"""Which count to branch on, and the two children."""

import numpy as np

from milpwaste.algorithms.pseudocosts import DOWN, UP, Pseudocosts
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.bounds.ascent import Effort
from milpwaste.models.network.bounds.counts import Counts
from milpwaste.models.network.bounds.nodes import DesignNode, NodeSolver
from milpwaste.models.network.bounds.totals import CountTrial
from milpwaste.models.network.instance import Network

TRIAL, CHILD = Effort(0.08, 100), Effort(0.08, 300)
ROOT_TRIALS, TRIALS_DECAY = 30, 0.7
"""Strong branching tries this many counts at the root, and at the n-th node that many divided by n to this power."""
GUESSED_GAIN = 0.05
"""Of a branch on an untried count, as a share of the cost of one of its plants."""
LEAST_USE = 0.02
"""Two counts are twins if they differ only in plants that are less open than this."""


class CountBranching:
    """What it learns is shared by the threads."""

    def __init__(self, counts: Counts, rng: np.random.Generator, child: Effort) -> None:
        self._counts, self._child, self._nodes = counts, child, 0
        self._pseudocosts = Pseudocosts(len(counts.lump), counts.family, guesses=GUESSED_GAIN * counts.lump)
        self._fingerprints = rng.random(counts.members.shape[1])

    def children(
        self, run: Run[Network], solver: NodeSolver, node: DesignNode, among: Ints, gap: float, cutoff: float
    ) -> list[DesignNode]:
        """Of the count that does best in short ascents. A gain counts up to `gap`."""
        self._nodes += 1
        values = solver.count_values(node)
        fractions = values % 1

        def raised(count: int, effort: Effort) -> list[DesignNode]:
            both = solver.children(node, count, values[count])
            return [child if run.should_stop else solver.raised(child, effort, cutoff) for child in both]

        def gains(both: list[DesignNode]) -> Floats:
            return np.minimum([child.bound - node.bound for child in both], gap)

        trials = max(1, int(ROOT_TRIALS / self._nodes**TRIALS_DECAY))
        twins = self._counts.members @ (self._fingerprints * (node.opened > LEAST_USE))
        count = self._pseudocosts.choose_by_trials(
            among, fractions, gap, lambda count: gains(raised(count, TRIAL)), trials, twins
        )
        both = raised(count, self._child)
        for side, distance, gain in zip((DOWN, UP), (fractions[count], 1 - fractions[count]), gains(both)):
            self._pseudocosts.record(count, side, distance, gain)
        return both


def children_by_totals(
    run: Run[Network], solver: NodeSolver, node: DesignNode, trial: CountTrial, cutoff: float
) -> list[DesignNode]:
    """The program of totals has shown the gain, so it also takes each child's first step."""

    def raised(child: DesignNode) -> DesignNode:
        return solver.raised(solver.balanced(child, run.seconds_left)[0], CHILD, cutoff)

    return [child if run.should_stop else raised(child) for child in solver.children(node, *trial)]
