"""Local search over designs (what is open). Each is priced by a linear program, in which senders may split."""

import math

import numpy as np

from milpwaste.algorithms.cooling import repeat_while_improving
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import DebrisFlowModel, RuleLevel
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import PathPrices, favoured, prices_within, united
from milpwaste.solvers.linear import LinearProgram

BASE_WEIGHT = 0.003
"""A facility is drawn in proportion to this, plus how far the design differs from the relaxation there."""
DEVEX = 1
"""HiGHS's pricing rule that costs nothing to set up after a change of basis."""


def rounded_design(graph: DebrisGraph, openness: Floats) -> Flags:
    """In each tier, the sites that the relaxation opens furthest, with every technology that it opens at all."""
    design = graph.must_open | (openness > 1e-6)
    for tier, limit in graph.counted:
        ranking = tier[np.lexsort((-openness[tier], ~graph.must_open[tier]))]
        design[ranking[int(min(limit, math.ceil(openness[tier].sum() - 1e-6))) :]] = False
    design[graph.options] &= design[graph.plants]
    return np.asarray(design)


class DebrisDesignSearch:
    def __init__(self, graph: DebrisGraph, prices: PathPrices, openness: Floats, start: Flags) -> None:
        """`prices` and `openness` are a relaxation's."""
        self.graph, self.openness, self.design, self.cost = graph, openness, start, math.inf
        routes = united(graph, favoured(graph, prices, 5), favoured(graph, prices_within(graph, start, prices), 3))
        self._model = DebrisFlowModel(graph, routes, RuleLevel.LOOSE)
        self._program = LinearProgram(self._model.builder.program(), simplex_dual_edge_weight_strategy=DEVEX)
        self._basis: object = None
        self._tried: set[bytes] = set()

    def consider(self, run: Run[Disaster], design: Flags) -> bool:
        """Take a design if it is better."""
        key = np.packbits(design).tobytes()
        if key in self._tried:
            return False
        self._tried.add(key)
        self._program.limit_columns(self._model.opened, design.astype(np.float64), design.astype(np.float64))
        cost = self._program.solve(run.seconds_left, self.cost)
        if cost is not None and cost + 1e-9 * abs(cost) < self.cost:
            self.design, self.cost, self._basis = design, cost, self._program.basis
            return True
        if self._basis is not None:
            self._program.basis = self._basis
        return False

    def improve(self, run: Run[Disaster], rng: np.random.Generator, patience: int) -> None:
        """Until so many changes in a row have failed."""
        repeat_while_improving(run, lambda _: self.consider(run, self._neighbour(rng)), patience)

    def _neighbour(self, rng: np.random.Generator) -> Flags:
        """One opening, one closing or both, mostly where the design departs from the relaxation."""
        graph, design = self.graph, self.design.copy()
        weight = (np.abs(design - self.openness) + BASE_WEIGHT) * (graph.may_open & ~graph.must_open)

        def flip_one(facilities: Ints) -> None:
            if (total := weight[facilities].sum()) > 0:
                self._flip(design, rng.choice(facilities, p=weight[facilities] / total))

        if (kind := rng.integers(len(graph.counted) + 1)) == len(graph.counted):
            flip_one(graph.options[:, design[graph.plants]].ravel())
            return design
        tier, limit = graph.counted[kind]
        opened, closed = tier[design[tier]], tier[~design[tier]]
        if rng.random() < 0.7 or len(opened) >= limit:
            flip_one(opened)
            flip_one(closed)
        else:
            flip_one(tier)
        return design

    def _flip(self, design: Flags, facility: int) -> None:
        """A site takes its technologies with it, and `sorting` is of use only beside all the others."""
        graph = self.graph
        design[facility] ^= True
        if facility >= graph.plants[0]:
            options = graph.options[:, facility - graph.plants[0]]
            design[options] = design[facility] & (graph.most_load[options] > 0)
        elif facility in graph.options[0] and design[facility]:
            options = graph.options[:, facility - graph.options[0, 0]]
            design[options] |= graph.most_load[options] > 0
        design[graph.options[0]] &= ((~design) @ graph.passing == 0)[graph.options[0]]
        design |= graph.must_open
