"""Branch and bound over designs: first on the sites that cost something, then on each procedure's options alone."""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.ascent import FREE, IN, OUT, Prices
from milpwaste.models.bulky.bounds.network import Network, Region
from milpwaste.models.bulky.bounds.recourse import Recourse

ROOT_STEPS, NODE_STEPS = 300, 50


class Part(Protocol):
    """A problem whose optimum lies between `bound` and the `cost` of its `choice`."""

    @property
    def bound(self) -> float: ...
    @property
    def cost(self) -> float: ...
    @property
    def choice(self) -> tuple[Recourse, ...]: ...
    @property
    def done(self) -> bool: ...
    def step(self, run: Run[Bulky]) -> None: ...


class Sum:
    """Procedures that no longer share anything."""

    def __init__(self, paid: float, parts: Sequence[Part]) -> None:
        self._paid, self._parts = paid, parts

    @property
    def bound(self) -> float:
        return self._paid + sum(part.bound for part in self._parts)

    @property
    def cost(self) -> float:
        return self._paid + sum(part.cost for part in self._parts)

    @property
    def choice(self) -> tuple[Recourse, ...]:
        return tuple(recourse for part in self._parts for recourse in part.choice)

    @property
    def done(self) -> bool:
        return self.bound == math.inf or all(part.done for part in self._parts)

    def step(self, run: Run[Bulky]) -> None:
        max((part for part in self._parts if not part.done), key=lambda part: part.cost - part.bound).step(run)


class Tree:
    """Every design that is cheaper than `cost` lies in an open node, or in a finished one of at least `_floor`."""

    def __init__(self, network: Network, root: Region | None = None) -> None:
        """With no `root` it is the tree of the whole problem, whose leaves hold a tree for each procedure."""
        self.network, self._root, self._is_whole = network, root or network.everything(), root is None
        self._subtrees: dict[tuple[int, bytes], Tree] = {}
        self.cost = self._floor = math.inf
        self.choice: tuple[Recourse, ...] = ()
        self._open: list[tuple[float, int, Region | Part]] = []
        self._ticket = itertools.count(0, -1)  # of equal bounds, the newest goes first
        self._add(network.appraise(self._root, math.inf, 1).bound, self._root)

    @property
    def bound(self) -> float:
        return min(self.cost, self._floor, self._open[0][0] if self._open else math.inf)

    @property
    def done(self) -> bool:
        return not self._open or self._open[0][0] >= self.cost * (1 - 1e-11)

    def step(self, run: Run[Bulky]) -> None:
        bound, _, node = heapq.heappop(self._open)
        if isinstance(node, Region):
            self._explore(run, bound, node)
            return
        if not node.done and node.bound < self.cost:
            node.step(run)
        self._note(node)
        if node.done:
            self._floor = min(self._floor, max(bound, node.bound))
        else:
            self._push(max(bound, node.bound), node)

    def try_out(self, run: Run[Bulky], chosen: Flags) -> None:
        """Price a design, by procedure and site, as far as it may beat the best one."""
        parts = [self.network.recourse(n, row) for n, row in enumerate(chosen, self._root.span.start)]
        design = Sum(self._root.paid + float(self._root.land @ chosen.any(axis=0)), parts)
        for part in parts:
            if design.bound < self.cost:
                part.try_out(run, self.cost - (design.bound - part.bound))
        self._note(design)

    def _note(self, part: Part) -> None:
        if part.cost < self.cost:
            self.cost, self.choice = part.cost, part.choice

    def _push(self, bound: float, node: Region | Part) -> None:
        if bound < self.cost:
            heapq.heappush(self._open, (bound, next(self._ticket), node))

    def _add(self, bound: float, region: Region) -> None:
        if self._undecided(region).any():
            self._push(bound, region)
        elif self._is_whole:
            self._push(bound, Sum(region.paid, [self._subtree(region, n) for n in range(len(region.status))]))
        else:
            leaf = self.network.recourse(region.span.start, region.status[0] == IN)
            self._push(max(bound, leaf.bound), leaf)

    def _undecided(self, region: Region) -> Flags:
        """By site."""
        return np.asarray(region.land > 0 if self._is_whole else region.status[0] == FREE)

    def _subtree(self, region: Region, procedure: int) -> "Tree":
        span = slice(procedure, procedure + 1)
        if (key := (procedure, region.status[span].tobytes())) not in self._subtrees:
            prices = Prices(*(part[span] for part in region.prices))
            self._subtrees[key] = Tree(self.network, Region(span, region.status[span], region.land, 0.0, prices))
        return self._subtrees[key]

    def _explore(self, run: Run[Bulky], bound: float, region: Region) -> None:
        found = self.network.appraise(region, self.cost, ROOT_STEPS if region is self._root else NODE_STEPS)
        bound = max(bound, found.bound)
        if bound < self.cost:
            self.try_out(run, found.chosen)
            for child in self._children(found.rest, found.openness.max(axis=0)):
                self._add(bound, child)

    def _children(self, region: Region, openness: Floats) -> Iterator[Region]:
        """Split on the site that is most in doubt, or else on one that is in use."""
        undecided = self._undecided(region)
        if not undecided.any():
            yield region
            return
        site = np.arange(len(openness)) == np.where(undecided, openness * (1.1 - openness), -1).argmax()
        yield region.settled(np.where(site, OUT, region.status))
        yield region.settled(region.status if self._is_whole else np.where(site, IN, region.status), opened=site)
