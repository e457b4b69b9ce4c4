"""Branch and cut over the designs, lowest bound first. Several threads may work on it at once."""

import heapq
import math
import threading
from dataclasses import dataclass, field, replace

import numpy as np

from milpwaste.algorithms.pseudocosts import Pseudocosts
from milpwaste.core.arrays import Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_CUT, NO_GAP_PERCENT
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import Arcs
from milpwaste.models.municipal.arrays.stocks import STATIONS, Candidates
from milpwaste.models.municipal.bounds.core import Core, Whole
from milpwaste.models.municipal.bounds.relaxation import Relaxation

ROOT_GAINS, NODE_GAIN = (0.05, 0.02), 0.1
"""Cutting goes on while a round closes this share of the gap."""
WHOLE = 1e-5
"""A choice this close to a whole number is one."""
MOST_CORES = 5000
"""With more open nodes than this, new ones share their ancestors' cores, which saves memory."""
STATION_WEIGHT = 10.0
"""Fixing a station also tightens the cuts of every later tier, which strong branching does not show."""


@dataclass(frozen=True, order=True)
class Node:
    """The designs whose choices lie between `low` and `high`."""

    bound: float
    low: Floats = field(compare=False)
    high: Floats = field(compare=False)
    core: Core = field(compare=False)
    origin: tuple[int, int, float] | None = field(default=None, compare=False)
    """The choice that was branched on, the side, and how far that moved it."""


class Tree:
    """Needs a plan to measure its gains against."""

    def __init__(self, run: Run[Municipal], arcs: Arcs) -> None:
        assert run.state.best
        self._arcs, self._whole = arcs, Whole(arcs)
        self._pseudocosts, choices = _new_pseudocosts(arcs.candidates), self._whole.choices
        core = self._whole.first_core(arcs.design(run.state.best.plan))
        self._waiting = [Node(-math.inf, arcs.program.low[:choices], arcs.program.high[:choices], core)]
        self._busy: dict[int, float] = {}
        """By thread: the bound of the node in hand."""
        self._closed = math.inf
        """The least bound of what has been set aside."""
        self._turn = threading.Condition()
        self.openness: Floats | None = None
        """Of each facility, in the latest relaxation."""

    def grow(self, run: Run[Municipal]) -> None:
        """Until the run should stop, or no node is left."""
        while node := self._take(run):
            children = [node]
            try:
                children = self._split(run, node)
            finally:
                with self._turn:
                    for child in children:
                        heapq.heappush(self._waiting, child)
                    self._raise_to(run, math.inf)
                    del self._busy[threading.get_ident()]
                    self._turn.notify_all()

    def _take(self, run: Run[Municipal]) -> Node | None:
        with self._turn:
            while self._busy and not self._waiting and not run.should_stop:
                self._turn.wait(0.05)
            if run.should_stop or not self._waiting:
                return None
            self._busy[threading.get_ident()] = self._waiting[0].bound
            return heapq.heappop(self._waiting)

    def _raise_to(self, run: Run[Municipal], bound: float) -> None:
        """Of the node in hand."""
        with self._turn:
            self._busy[threading.get_ident()] = max(bound, self._busy[threading.get_ident()])
            run.prove(
                min(run.best_cost, self._closed, *self._busy.values(), *(n.bound for n in self._waiting[:1])),
                BRANCH_AND_CUT,
            )

    def _close(self, bound: float) -> list[Node]:
        with self._turn:
            self._closed = min(self._closed, bound)
        return []

    def _split(self, run: Run[Municipal], node: Node) -> list[Node]:
        cutoff = _cutoff(run, 0.99 * run.options.gap)
        if node.bound >= cutoff:
            return self._close(node.bound)
        relaxation = Relaxation(self._whole, node.core, node.low, node.high)
        solved = self._tighten(run, node, relaxation, cutoff)
        bound = max(node.bound, relaxation.bound)
        if not solved and run.should_stop:
            return [replace(node, bound=bound)]
        if node.origin:
            self._pseudocosts.record(*node.origin, min(bound, cutoff) - node.bound)
        if bound >= cutoff or not solved:
            return self._close(bound)
        core = relaxation.trim()
        self.openness = relaxation.values[self._arcs.open]
        node = replace(node, bound=bound, core=core if len(self._waiting) < MOST_CORES else node.core)
        return self._branch(run, self._narrowed(node, relaxation, cutoff), relaxation, cutoff)

    def _tighten(self, run: Run[Municipal], node: Node, relaxation: Relaxation, cutoff: float) -> bool:
        for stage, share in enumerate((NODE_GAIN,) if node.origin else ROOT_GAINS):
            if stage:
                relaxation.trim()
            for bound in relaxation.rounds(cutoff, share, lambda: run.seconds_left, deep=bool(node.origin or stage)):
                self._raise_to(run, bound)
                if run.should_stop:
                    return False
            if not relaxation.solved or relaxation.bound >= cutoff:
                break
        return relaxation.solved

    def _narrowed(self, node: Node, relaxation: Relaxation, cutoff: float) -> Node:
        """Without the values of a choice that alone would lift the bound to the cutoff."""
        lifted = relaxation.bound + np.abs(relaxation.worth)
        fixed = (lifted >= cutoff) & (node.low < node.high)
        self._close(lifted[fixed].min(initial=math.inf))
        low = np.where(fixed & (relaxation.worth < 0), node.high, node.low)
        return replace(node, low=low, high=np.where(fixed & (relaxation.worth > 0), node.low, node.high))

    def _branch(self, run: Run[Municipal], node: Node, relaxation: Relaxation, cutoff: float) -> list[Node]:
        values = np.clip(relaxation.values[: len(node.low)], node.low, node.high)
        parts = values - np.floor(values + WHOLE)
        if len(fractional := np.flatnonzero(parts > WHOLE)):

            def probe(choice: int) -> Floats:
                return relaxation.probe(choice, run.seconds_left, cutoff)

            choice = self._pseudocosts.choose(fractional, parts, cutoff - node.bound, probe)
            return _halves(node, choice, math.floor(values[choice]), parts[choice])
        openness = values[self._arcs.open]
        cost = self._arcs.price(run.stage("auto"), openness > 0.5)
        if len(unsettled := np.flatnonzero((node.low < node.high)[self._arcs.open])):
            if node.bound >= _cutoff(run, 0.0):
                return self._close(node.bound)
            return _halves(node, int(unsettled[np.argmax(openness[unsettled])]), 0, 0.5)
        return self._close(node.bound if cost is None else cost)


def _new_pseudocosts(candidates: Candidates) -> Pseudocosts:
    """The integer variables are what is open, and then each family's count."""
    counts = candidates.family.max() + 1
    families = np.concatenate([candidates.family, counts + np.arange(counts)])
    weights = np.concatenate([np.where(candidates.tier == STATIONS, STATION_WEIGHT, 1.0), np.ones(counts)])
    return Pseudocosts(len(families), families, weights)


def _cutoff(run: Run[Municipal], gap: float) -> float:
    """The bound that proves the best plan within `gap` percent. Revenues can make its cost negative."""
    return run.best_cost - abs(run.best_cost) * max(gap, NO_GAP_PERCENT / 2) / 100


def _halves(node: Node, choice: int, most: int, part: float) -> list[Node]:
    """With the choice at `most` or less, and with it higher."""
    low, high = node.low.copy(), node.high.copy()
    low[choice], high[choice] = most + 1, most
    return [replace(node, high=high, origin=(choice, 0, part)), replace(node, low=low, origin=(choice, 1, 1 - part))]
