"""Branch and bound on the sites, lowest bound first: on how many open, then on which."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import Effort, ascend, first_rewards
from milpwaste.models.collection.bounds.fixing import keep_routes, site_bounds
from milpwaste.models.collection.bounds.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    Region,
    evaluate,
    network_of,
    new_work,
    whole_region,
)

SAFETY = 1e-10
"""Of the sums that make up a bound: more than their rounding error."""


@dataclass(eq=False)
class Node:
    region: Region
    bound: float
    """Of every plan in the region that is cheaper than the best one known."""
    reward: Floats
    openness: Floats | None = None
    """None until the region has had an ascent of its own."""


class Remainder(NamedTuple):
    """What holds every plan that is cheaper than the best one known."""

    routes: Flags
    """By source and site."""
    must_open: Flags
    fewest: int
    most: int


class Tree:
    """Every plan that is cheaper than the run's best is in the region of one of its nodes.

    Its bounds and its cutoff leave out the network's offset, so none is negative. The run's include it.
    """

    def __init__(self, run: Run[Collection]) -> None:
        self.run, self.network = run, network_of(run.instance)
        self.work = new_work(self.network)
        routes = self.network.cost[np.isfinite(self.network.cost)]
        costs = np.concatenate([routes, self.network.fixed_cost, [self.network.offset]])
        self._whole_costs = run.instance.single_source and bool((costs == np.round(costs)).all())
        # No plan costs more than this, so a bound above it proves that there is none.
        dearest = self.network.cost.max(axis=0, where=np.isfinite(self.network.cost), initial=0.0)
        self._ceiling = 1.001 * float(dearest.sum() + self.network.fixed_cost.sum()) + 1e-9
        self._order = itertools.count()
        self._heap: list[tuple[float, int, Node]] = []
        self.add(Node(whole_region(run.instance), 0.0, first_rewards(self.network)))

    @property
    def nodes(self) -> list[Node]:
        """Those that may still hold a cheaper plan, the lowest bound first."""
        return [node for bound, _, node in sorted(self._heap) if bound < self.cutoff]

    @property
    def lowest(self) -> Node | None:
        return self._heap[0][2] if self._heap and self._heap[0][0] < self.cutoff else None

    @property
    def cutoff(self) -> float:
        """A bound that reaches this shows that there is no cheaper plan."""
        best = self.run.best_cost - self.network.offset
        if best == math.inf:
            return self._ceiling
        margin = SAFETY * abs(best)
        return min(best - 1 + 1e-3 + margin, best - margin) if self._whole_costs else best - margin

    def add(self, node: Node) -> None:
        heapq.heappush(self._heap, (node.bound, next(self._order), node))

    def take(self) -> Node:
        """The lowest node. What becomes of it must be added again before the next `publish`."""
        return heapq.heappop(self._heap)[2]

    def publish(self, in_hand: float = math.inf) -> None:
        """`in_hand` is the bound of a node that has been taken."""
        with self.run.shared.lock:  # so that the cutoff and the cost are of the same plan
            bound = min(in_hand, self._heap[0][0] if self._heap else math.inf)
            if bound >= self.cutoff:
                self.run.prove(self.run.best_cost, BRANCH_AND_BOUND)
            else:
                bound -= SAFETY * abs(bound)
                bound = math.ceil(bound - 1e-3) if self._whole_costs else bound
                self.run.prove(bound + self.network.offset, BRANCH_AND_BOUND)

    def lift(self, node: Node, bound: float) -> None:
        """Note a bound of a node that has been taken."""
        node.bound = max(node.bound, bound)
        self.publish(node.bound)

    def split_lowest(self, parts: list[Node]) -> bool:
        """Put these in the place of the lowest node. Tells whether there were any."""
        if parts:
            self.take()
            for part in parts:
                self.add(part)
        return bool(parts)

    def raise_lowest(self, effort: Effort, should_stop: Callable[[], bool]) -> None:
        """Give the lowest node an ascent of its own, and fix the sites that its bound decides."""
        node = self.take()

        def on_bound(bound: float) -> bool:
            self.lift(node, bound)
            return should_stop()

        peak = ascend(self.network, node.region, node.reward, self.work, self.cutoff, effort, on_bound)
        node.bound, node.reward = max(node.bound, peak.bound), peak.reward
        node.openness = None if should_stop() else peak.openness  # an ascent that was cut short is taken up again
        if node.bound < self.cutoff:
            self._fix_sites(node)
            self.add(node)
        self.publish()

    def _fix_sites(self, node: Node) -> None:
        if_open, if_closed = site_bounds(self.network, node.region, node.reward, self.work)
        cutoff = self.cutoff
        status = np.where(if_open >= cutoff, CLOSED, np.where(if_closed >= cutoff, OPEN, node.region.status))
        node.region = node.region._replace(status=status)
        node.bound = max(node.bound, float(np.minimum(if_open, if_closed).max()))

    def favoured_sites(self, node: Node) -> Flags:
        """Those that the relaxation opens at the node's rewards. They can hold the waste, or nearly."""
        evaluate(self.network, node.region, node.reward, self.work)
        return self.work.chosen > 0

    def remainder(self, most_routes: float) -> Remainder | None:
        """None if it would have more routes than that."""
        nodes, cutoff = self.nodes, self.cutoff
        kept = np.zeros(self.network.cost.shape, dtype=np.bool_)
        must_open = np.ones(len(kept), dtype=np.bool_)
        for node in nodes:
            keep_routes(self.network, node.region, node.reward, self.work, cutoff, kept)
            if kept.sum() > most_routes:
                return None
            must_open &= node.region.status == OPEN
        routes = np.zeros(self.run.instance.haul_cost.shape, dtype=np.bool_)
        routes[self.run.instance.amount > 0] = kept.T
        fewest = min((node.region.fewest for node in nodes), default=len(kept))
        return Remainder(routes, must_open, fewest, max((node.region.most for node in nodes), default=0))


def split_by_count(node: Node) -> list[Node]:
    """Two nodes that part the region at the number of sites that its relaxation opens; none if that is whole."""
    region = node.region
    count = 0.0 if node.openness is None else float(node.openness.sum())
    at = math.floor(count)
    if not (region.fewest <= at < region.most and 0.1 < count - at < 0.9):
        return []
    return [Node(part, node.bound, node.reward) for part in (region._replace(most=at), region._replace(fewest=at + 1))]


def split_by_site(node: Node, weight: Floats) -> list[Node]:
    """Two nodes that part the region at the site that its relaxation is least sure of; none if all are fixed."""
    free = np.flatnonzero(node.region.status == FREE)
    if node.openness is None or not len(free):
        return []
    doubt = np.minimum(node.openness, 1 - node.openness)[free] * weight[free]
    statuses = np.tile(node.region.status, (2, 1))
    statuses[:, free[doubt.argmax()]] = OPEN, CLOSED
    return [Node(node.region._replace(status=status), node.bound, node.reward) for status in statuses]
