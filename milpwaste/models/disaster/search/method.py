"""The search for plans. heuristics/disaster-search.md describes it."""

import math
from collections import deque

import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Flags
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import Level
from milpwaste.models.disaster.arrays.graph import Graph
from milpwaste.models.disaster.arrays.prices import favoured
from milpwaste.models.disaster.arrays.shipments import shipments_of
from milpwaste.models.disaster.bounds.relaxation import Root, solved_root
from milpwaste.models.disaster.bounds.tolls import first_tolls, raised
from milpwaste.models.disaster.search.annealer import Annealer
from milpwaste.models.disaster.search.designs import Designer, rounded_design
from milpwaste.models.disaster.search.network import whole_network
from milpwaste.models.disaster.search.packing import packed_choices
from milpwaste.models.disaster.search.rounding import Rounding

MOST_CHOICES = 7_000_000
"""Above this many routes, annealing gets only the most promising."""
MOST_SENDERS = 12_000
"""Above this many, one linear program takes minutes, and a sweep of annealing seconds."""
FEW_SENDERS = 450
"""Up to this many, annealing over all decisions can beat the rounding of a design."""
TOLL_STEPS, SPARE_ROUTES = 40, 8
HOTTEST, FIRST_SWEEPS = 0.1, 30
FRUITLESS_ROUNDS = 3


class Search:
    def __init__(self, run: Run[Disaster]) -> None:
        self.graph, self._rng = Graph(run.instance), run.rng()
        brief = run.stage(run.options.method, 0.1 * run.seconds_left)
        self.tolls = raised(self.graph, first_tolls(self.graph), TOLL_STEPS, lambda: brief.should_stop)
        self.root: Root | None = None
        self.hints: deque[Flags] = deque()
        """Designs that another thread has found."""
        self._annealer: Annealer | None = None
        self._designer: Designer | None = None
        self._rounding: Rounding | None = None

    def start(self, run: Run[Disaster]) -> None:
        """A first plan, quickly."""
        if self.tolls.bound == math.inf:
            return
        graph, prices = self.graph, self.tolls.prices
        network = whole_network(graph, favoured(graph, prices, MOST_CHOICES // graph.sender_count), prices)
        self._annealer = Annealer(graph, network, packed_choices(graph, network), new_random_state(self._rng))
        self._annealer.repair(run)
        if graph.sender_count <= MOST_SENDERS:
            self._annealer.cool(run, HOTTEST, min(FIRST_SWEEPS, FIRST_SWEEPS * FEW_SENDERS // graph.sender_count))

    def relax(self, run: Run[Disaster]) -> None:
        """Solve the linear relaxation, which guides the search. The loose one picks the routes for the tight one."""
        prices = self.tolls.prices
        for level in (Level.LOOSE, Level.SPLIT):
            if run.should_stop or self.tolls.bound == math.inf or self.graph.sender_count > MOST_SENDERS:
                return
            if root := solved_root(self.graph, prices, SPARE_ROUTES, level, run.seconds_left):
                self.root, prices = root, root.prices

    def finish(self, run: Run[Disaster], patience: float = FRUITLESS_ROUNDS) -> None:
        """Rounds of growing effort, until so many in a row have gained nothing."""
        fruitless, effort = 0, 1
        while self._annealer and fruitless < patience and not run.should_stop:
            before = run.best_cost
            if self.graph.sender_count > MOST_SENDERS:
                self._annealer.descend(run)
            elif not self._round_a_design(run, effort) or self.graph.sender_count <= FEW_SENDERS:
                longest = FIRST_SWEEPS + 2 * len(self._annealer.network.movable)
                self._annealer.cool(run, HOTTEST, min(FIRST_SWEEPS * 2 ** min(effort - 1, 20), longest))
            fruitless = 0 if run.best_cost + 1e-5 * abs(run.best_cost) < before else fruitless + 1
            effort += 1

    def _round_a_design(self, run: Run[Disaster], effort: int) -> bool:
        """Whether there was one to round, and there is now a plan."""
        if self.root is None or self.root.bound == math.inf or not self.graph.supply.any():
            return False
        size = min(effort, 5) * min(1.0, self.graph.sender_count / 1000)
        design = self._best_design(run, self.root, math.ceil(60 * size))
        if design is None:
            return False
        if self._rounding is None or not np.array_equal(design, self._rounding.design) or effort % 4 == 0:
            self._rounding = Rounding(self.graph, design, self.root.prices)
        self._rounding.settle_streams(run, self._rng, math.ceil(8 * size))
        for _ in range(min(effort, 3)):
            self._rounding.settle_zones(run, self._rng, math.ceil(200 * size))
        return self._rounding.cost < math.inf and run.best_cost < math.inf

    def _best_design(self, run: Run[Disaster], root: Root, patience: int) -> Flags | None:
        if self._designer is None:
            self._designer = Designer(self.graph, root.prices, root.openness, rounded_design(self.graph, root.openness))
            self.hints.appendleft(self._designer.design)
        if best := run.state.best:
            self.hints.append(shipments_of(self.graph, best.plan).design(self.graph))
        while self.hints:
            self._designer.consider(run, self.hints.popleft())
        self._designer.improve(run, self._rng, patience)
        return self._designer.design if self._designer.cost < math.inf else None
