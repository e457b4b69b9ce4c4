"""Branch and bound over designs: first on the sites that cost something, then on each procedure's options alone."""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol, Self

import numpy as np

from milpwaste.algorithms.tree_search import SearchTree
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.lagrangian import FREE, IN, OUT, BulkyDuals
from milpwaste.models.bulky.bounds.recourse import Recourse
from milpwaste.models.bulky.bounds.relaxation import DesignRelaxation, DesignSet
from milpwaste.models.bulky.bounds.totals import TotalDistribution

ROOT_STEPS, NODE_STEPS = 300, 50
"""Of the subgradient ascent."""


class Subproblem(Protocol):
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


class IndependentProcedures:
    """Once the sites are decided, the procedures share nothing, so their bounds and costs add up."""

    def __init__(self, paid: float, parts: Sequence[Subproblem]) -> None:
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


class DesignTree:
    """`cost` is that of the best design found, and `choice` holds its recourse for each procedure."""

    def __init__(self, relaxation: DesignRelaxation, root: DesignSet | None = None) -> None:
        """With no `root` it is the tree of the whole problem, whose leaves hold a tree for each procedure."""
        self.relaxation, self._root, self._is_whole = relaxation, root or relaxation.all_designs(), root is None
        self.cost = math.inf
        self.choice: tuple[Recourse, ...] = ()
        self._subtrees: dict[tuple[int, bytes], DesignTree] = {}
        self._nodes: SearchTree[DesignSet | Subproblem] = SearchTree(newest_first=True)
        self._add(relaxation.bound(self._root, math.inf, 1).bound, self._root)

    @classmethod
    def of(cls, instance: Bulky, totals: Sequence[TotalDistribution | None] = ()) -> Self:
        return cls(DesignRelaxation(instance, totals))

    @property
    def bound(self) -> float:
        return min(self.cost, self._nodes.bound)

    @property
    def done(self) -> bool:
        return self._nodes.lowest_open_bound >= self.cost * (1 - 1e-11)

    def meets(self, gap: float) -> bool:
        """Whether the tree has closed the gap, in percent, or can do no more."""
        return self.done or (self.cost < math.inf and self.cost - self.bound <= self.cost * gap / 100 * (1 - 1e-6))

    def best_design(self) -> Flags:
        design = np.zeros(len(self.relaxation.instance.options), dtype=np.bool_)
        for part in self.choice:
            design[part.procedure.option[part.sites]] = True
        return design

    def best_targets(self) -> Ints:
        """The option for each scenario, point and procedure, or -1."""
        return np.stack([np.append(part.procedure.option[part.sites], -1)[part.target] for part in self.choice], axis=2)

    def grow(self, run: Run[Bulky], gap: float) -> None:
        while run.seconds_left > 0 and not self.meets(gap):
            self.step(run)

    def step(self, run: Run[Bulky]) -> None:
        """Work on the node with the lowest bound: branch on a set of designs, or take one step in a subproblem."""
        with self._nodes.expanding() as (bound, node):
            if isinstance(node, DesignSet):
                self._branch(run, bound, node)
                return
            if not node.done and node.bound < self.cost:
                node.step(run)
            self._record(node)
            if node.done:
                self._nodes.prune(max(bound, node.bound))
            else:
                self._push(max(bound, node.bound), node)

    def find_flows(self, run: Run[Bulky], chosen: Flags) -> None:
        """Price a design, by procedure and site, as far as it may beat the best one."""
        parts = [self.relaxation.recourse(n, row) for n, row in enumerate(chosen, self._root.span.start)]
        design = IndependentProcedures(self._root.paid + float(self._root.site_cost @ chosen.any(axis=0)), parts)
        for part in parts:
            if design.bound < self.cost:
                part.find_flows(run, self.cost - (design.bound - part.bound))
        self._record(design)

    def _record(self, part: Subproblem) -> None:
        if part.cost < self.cost:
            self.cost, self.choice = part.cost, part.choice

    def _push(self, bound: float, node: DesignSet | Subproblem) -> None:
        if bound < self.cost:
            self._nodes.add(bound, node)

    def _add(self, bound: float, designs: DesignSet) -> None:
        if self._undecided(designs).any():
            self._push(bound, designs)
        elif self._is_whole:
            subtrees = [self._subtree(designs, n) for n in range(len(designs.status))]
            self._push(bound, IndependentProcedures(designs.paid, subtrees))
        else:
            leaf = self.relaxation.recourse(designs.span.start, designs.status[0] == IN)
            self._push(max(bound, leaf.bound), leaf)

    def _undecided(self, designs: DesignSet) -> Flags:
        """By site."""
        return np.asarray(designs.site_cost > 0 if self._is_whole else designs.status[0] == FREE)

    def _subtree(self, designs: DesignSet, procedure: int) -> "DesignTree":
        span = slice(procedure, procedure + 1)
        if (key := (procedure, designs.status[span].tobytes())) not in self._subtrees:
            multipliers = BulkyDuals(*(part[span] for part in designs.multipliers))
            root = DesignSet(span, designs.status[span], designs.site_cost, 0.0, multipliers)
            self._subtrees[key] = DesignTree(self.relaxation, root)
        return self._subtrees[key]

    def _branch(self, run: Run[Bulky], bound: float, designs: DesignSet) -> None:
        found = self.relaxation.bound(designs, self.cost, ROOT_STEPS if designs is self._root else NODE_STEPS)
        bound = max(bound, found.bound)
        if bound < self.cost:
            self.find_flows(run, found.chosen)
            for child in self._children(found.remaining, found.usage.max(axis=0)):
                self._add(bound, child)

    def _children(self, designs: DesignSet, usage: Floats) -> Iterator[DesignSet]:
        """Branch on the site whose usage is nearest to a half, or else on one that is in use."""
        undecided = self._undecided(designs)
        if not undecided.any():
            yield designs
            return
        site = np.arange(len(usage)) == np.where(undecided, usage * (1.1 - usage), -1).argmax()
        yield designs.restricted(np.where(site, OUT, designs.status))
        yield designs.restricted(designs.status if self._is_whole else np.where(site, IN, designs.status), opened=site)
