"""The search for plans. heuristics/disaster-search.md describes it."""

import itertools
import math
from collections import deque

import numpy as np

from milpwaste.algorithms.cooling import repeat_while_improving
from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Flags
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import RuleLevel
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import favoured
from milpwaste.models.disaster.arrays.shipments import shipments_of
from milpwaste.models.disaster.bounds.lagrangian import DisasterLagrangian
from milpwaste.models.disaster.bounds.relaxation import DebrisRelaxation, solved_root
from milpwaste.models.disaster.search.annealer import LinkAnnealer
from milpwaste.models.disaster.search.designs import DebrisDesignSearch, rounded_design
from milpwaste.models.disaster.search.network import whole_network
from milpwaste.models.disaster.search.packing import packed_choices
from milpwaste.models.disaster.search.rounding import DesignRounding

MOST_CHOICES = 7_000_000
"""Above this many routes, annealing gets only the most promising."""
MOST_SENDERS = 12_000
"""Above this many, one linear program takes minutes, and a sweep of annealing seconds."""
FEW_SENDERS = 450
"""Up to this many, annealing over all decisions can beat the rounding of a design."""
LAGRANGIAN_ITERATIONS = 40
SPARE_ROUTES = 8
"""How many routes a sender has in the linear relaxation, beyond those that its prices favour."""
HOTTEST, FIRST_SWEEPS = 0.1, 30
FRUITLESS_ROUNDS = 3
LAGRANGIAN_SHARE, RELAXATION_SHARE = 0.1, 0.5
"""The most of the time left that each may take."""


def search(run: Run[Disaster]) -> None:
    searcher = DisasterSearch(run)
    searcher.find_first_plan(run)
    searcher.relax(run.stage(run.options.method, RELAXATION_SHARE * run.seconds_left))
    searcher.improve(run)


def route(run: Run[Disaster]) -> None:
    """The flows for facilities that are all chosen already."""
    if not run.is_obstructed():
        DisasterSearch(run).find_first_plan(run)


class DisasterSearch:
    """Its steps can be called one by one, and `improve` again and again, as `auto` does."""

    def __init__(self, run: Run[Disaster]) -> None:
        self.graph, self._rng = DebrisGraph(run.instance), run.rng()
        brief = run.stage(run.options.method, LAGRANGIAN_SHARE * run.seconds_left)
        self.lagrangian = DisasterLagrangian(brief, self.graph, LAGRANGIAN_ITERATIONS)
        self.root: DebrisRelaxation | None = None
        self.suggested_designs: deque[Flags] = deque()
        """Designs that another thread has found."""
        self._annealer: LinkAnnealer | None = None
        self._design_search: DebrisDesignSearch | None = None
        self._rounding: DesignRounding | None = None

    def find_first_plan(self, run: Run[Disaster]) -> None:
        if self.lagrangian.bound == math.inf:
            return
        graph, prices = self.graph, self.lagrangian.prices
        network = whole_network(graph, favoured(graph, prices, MOST_CHOICES // graph.sender_count), prices)
        self._annealer = LinkAnnealer(graph, network, packed_choices(graph, network), new_random_state(self._rng))
        self._annealer.repair(run)
        if graph.sender_count <= MOST_SENDERS:
            self._annealer.cool(run, HOTTEST, min(FIRST_SWEEPS, FIRST_SWEEPS * FEW_SENDERS // graph.sender_count))

    def relax(self, run: Run[Disaster]) -> None:
        """Solve the linear relaxation, which guides the search. The loose one picks the routes for the tight one."""
        prices = self.lagrangian.prices
        for level in (RuleLevel.LOOSE, RuleLevel.SPLIT):
            if run.should_stop or self.lagrangian.bound == math.inf or self.graph.sender_count > MOST_SENDERS:
                return
            if root := solved_root(self.graph, prices, SPARE_ROUTES, level, run.seconds_left):
                self.root, prices = root, root.prices

    def improve(self, run: Run[Disaster], patience: float = FRUITLESS_ROUNDS) -> None:
        """Rounds of growing effort, until so many in a row have gained nothing."""
        if annealer := self._annealer:
            efforts = itertools.count(1)
            repeat_while_improving(run, lambda _: self._one_round(run, annealer, next(efforts)), patience)

    def _one_round(self, run: Run[Disaster], annealer: LinkAnnealer, effort: int) -> bool:
        """Whether it found a cheaper plan."""
        before = run.best_cost
        if self.graph.sender_count > MOST_SENDERS:
            annealer.descend(run)
        elif not self._round_a_design(run, effort) or self.graph.sender_count <= FEW_SENDERS:
            longest = FIRST_SWEEPS + 2 * len(annealer.network.movable)
            annealer.cool(run, HOTTEST, min(FIRST_SWEEPS * 2 ** min(effort - 1, 20), longest))
        return run.best_cost + 1e-5 * abs(run.best_cost) < before

    def _round_a_design(self, run: Run[Disaster], effort: int) -> bool:
        """Improve the design and turn it into a plan. False if that gave no plan."""
        if self.root is None or self.root.bound == math.inf or not self.graph.supply.any():
            return False
        size = min(effort, 5) * min(1.0, self.graph.sender_count / 1000)
        design = self._best_design(run, self.root, math.ceil(60 * size))
        if design is None:
            return False
        if self._rounding is None or not np.array_equal(design, self._rounding.design) or effort % 4 == 0:
            self._rounding = DesignRounding(self.graph, design, self.root.prices)
        self._rounding.fix_streams(run, self._rng, math.ceil(8 * size))
        for _ in range(min(effort, 3)):
            self._rounding.assign_zones(run, self._rng, math.ceil(200 * size))
        return self._rounding.cost < math.inf and run.best_cost < math.inf

    def _best_design(self, run: Run[Disaster], root: DebrisRelaxation, patience: int) -> Flags | None:
        if self._design_search is None:
            self._design_search = DebrisDesignSearch(
                self.graph, root.prices, root.openness, rounded_design(self.graph, root.openness)
            )
            self.suggested_designs.appendleft(self._design_search.design)
        if best := run.state.best:
            self.suggested_designs.append(shipments_of(self.graph, best.plan).design(self.graph))
        while self.suggested_designs:
            self._design_search.consider(run, self.suggested_designs.popleft())
        self._design_search.improve(run, self._rng, patience)
        return self._design_search.design if self._design_search.cost < math.inf else None
