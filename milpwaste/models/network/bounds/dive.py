"""A dive: from a node, one branch after another is taken for good, until the average solution is nearly a design."""

import itertools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.ascent import Effort
from milpwaste.models.network.bounds.counts import SEVERAL, Counts, counts_of
from milpwaste.models.network.bounds.nodes import AT_LEAST, AT_MOST, CountLimit, DesignNode, NodeSolver
from milpwaste.models.network.bounds.start import cost_ceiling
from milpwaste.models.network.instance import Network

STEP = Effort(0.08, 80)
MOST_TOTALS, MOST_STEPS = 6, 60
FRACTIONAL = 0.08
LEAST_GAIN, DEAR_PLANT, LARGE_RISE, HOPELESS_RISE = 2e-4, 0.02, 0.003, 0.2
"""Shares of the bound: the gain that makes a count of totals worth a branch; the cost of a plant for which both
branches are tried; the rise after which a rounding is taken back; and the rise at which an ascent ends."""
ROUNDED_SHARE, LEAST_ROUNDED = 0.4, 3
"""Of the undecided places, in one step."""
NOISE, BOUND_NOISE = 0.3, 0.001
"""Shares of a score and of a bound, so that no two dives are the same."""
DIVE_SHARE = 0.25
"""Of the search's time, the most for one dive."""
GENEROSITY = 4
"""A dive that is cut short has its shares multiplied by this, as too much room is sooner mended than too little."""

NodeSource = Callable[[], DesignNode | None]


class Dives:
    """Starting points for the search. The dives are in turn from the root, and from the node that `start` gives."""

    def __init__(self, run: Run[Network], region: Region, start: NodeSource = lambda: None) -> None:
        self._whole_run, self._region, self._start, self._rng = run, region, start, run.rng()
        self._run, self._seconds = run, DIVE_SHARE * run.seconds_left
        self._is_from_root = itertools.cycle((True, False))

    def suggestion(self) -> Floats:
        """How far each plant is open, by period and plant."""
        self._run = self._whole_run.stage("search", self._seconds)
        node = None if next(self._is_from_root) else self._start()
        design = self._dive(node or self._root).design
        return GENEROSITY * design if self._run.should_stop else design

    @cached_property
    def _solver(self) -> NodeSolver:
        return NodeSolver(self._region, self._counts)

    @cached_property
    def _counts(self) -> Counts:
        return counts_of(self._region)

    @cached_property
    def _root(self) -> DesignNode:
        *_, root = self._solver.rising_root(cost_ceiling(self._region), lambda: self._run.should_stop)
        return root

    def _dive(self, node: DesignNode) -> DesignNode:
        node = self._with_whole_totals(node, _hopeless(node))
        for _ in range(MOST_STEPS):
            values = self._solver.count_values(node)
            among = np.flatnonzero(np.abs(values - values.round()) > FRACTIONAL)
            if self._run.should_stop or not (self._counts.place[among] != SEVERAL).any():
                break
            if (deeper := self._step(node, values, among)).bound >= _hopeless(node):
                break
            node = deeper
        return node

    def _with_whole_totals(self, node: DesignNode, hopeless: float) -> DesignNode:
        run, solver = self._run, self._solver
        for _ in range(0 if run.should_stop else MOST_TOTALS):
            node, totals = solver.balanced(node, run.seconds_left)
            trial = totals and totals.best_trial(self._counts.lump, LEAST_GAIN * abs(node.bound))
            if not trial or run.should_stop:
                break
            both = [solver.balanced(child, run.seconds_left)[0] for child in solver.children(node, *trial)]
            if (deeper := self._better(node, both)).bound >= hopeless:
                break
            node = deeper
        return node

    def _step(self, node: DesignNode, values: Floats, among: Ints) -> DesignNode:
        counts, solver = self._counts, self._solver
        breadth, distance = np.diff(counts.members.indptr)[among], np.abs(values - values.round())[among]
        weightiest = int(among[np.argmax(self._noisy(counts.lump[among] * np.sqrt(distance) * np.cbrt(breadth)))])
        if counts.lump[weightiest] <= DEAR_PLANT * abs(node.bound):
            rounded = solver.raised(self._rounded(node, values, among), STEP, _hopeless(node))
            if rounded.bound <= node.bound + LARGE_RISE * abs(node.bound):
                return rounded
        return self._better(node, solver.children(node, weightiest, values[weightiest]))

    def _rounded(self, node: DesignNode, values: Floats, among: Ints) -> DesignNode:
        """At the places that are most nearly open, one count each."""
        place = self._counts.place
        among = among[place[among] != SEVERAL]
        among = among[np.argsort(-values[among] * self._rng.uniform(1 - NOISE / 3, 1, len(among)))]
        among = among[np.sort(np.unique(place[among], return_index=True)[1])]
        for count in among[: max(LEAST_ROUNDED, int(ROUNDED_SHARE * len(among)))].tolist():
            is_open = values[count] > 0.5
            node = self._solver.child(node, CountLimit(count, AT_LEAST if is_open else AT_MOST, int(is_open)))
        return node

    def _better(self, node: DesignNode, children: list[DesignNode]) -> DesignNode:
        children = [self._solver.raised(child, STEP, _hopeless(node)) for child in children]
        noise = BOUND_NOISE * abs(node.bound) * self._rng.random(len(children))
        return children[int(np.argmin(np.array([child.bound for child in children]) + noise))]

    def _noisy(self, scores: Floats) -> Floats:
        return scores * self._rng.uniform(1 - NOISE, 1, len(scores))


def _hopeless(node: DesignNode) -> float:
    return node.bound + (HOPELESS_RISE * abs(node.bound) or math.inf)
