"""Branch and bound on the sites, lowest bound first: on how many open, then on which, then on their routes."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.tree_search import SearchTree
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import RegionAscentSettings, ascend, first_multipliers
from milpwaste.models.collection.bounds.fixing import keep_routes, site_bounds
from milpwaste.models.collection.bounds.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    RegionRelaxation,
    SiteRegion,
    evaluate,
    relaxation_of,
)
from milpwaste.models.collection.bounds.short_ascent import AscentTrail, Steps, ascend_briefly, usual_multipliers

ROUNDING_MARGIN = 1e-10
"""As a share of a bound. It is more than the rounding error of the sums that make up the bound."""
IN_DOUBT = 0.05
"""A site or a route whose share in the average solution is this far from 0 and from 1 is worth a branch."""


class RouteChoice(NamedTuple):
    source: int
    site: int
    is_used: bool = True


@dataclass(eq=False)
class CollectionNode:
    region: SiteRegion
    bound: float
    """Of every plan in the region that is cheaper than the best one known."""
    multipliers: Floats
    open_share: Floats | None = None
    """By site: how often the relaxation opened it. None until the region has had an ascent of its own."""
    routes: tuple[RouteChoice, ...] = ()
    """The branches on routes that lead to it."""
    undecided_route: RouteChoice | None = None
    """The one that its relaxation is most in doubt about, if any."""

    def child(self, region: SiteRegion, *routes: RouteChoice) -> "CollectionNode":
        return CollectionNode(region, self.bound, self.multipliers, routes=(*self.routes, *routes))


class CollectionRemainder(NamedTuple):
    """The routes and the limits on sites that every plan keeps to, if it is cheaper than the best one known."""

    routes: Flags
    """By source and site."""
    must_open: Flags
    fewest: int
    most: int


class CollectionTree:
    """Every plan that is cheaper than the run's best is in the region of one of its nodes.

    Its bounds and its cutoff leave out the problem's `offset`, so none is negative. The run's include it.
    """

    def __init__(self, run: Run[Collection]) -> None:
        self.run, self._root = run, relaxation_of(run.instance)
        self.problem = self._root.problem
        routes = self.problem.cost[np.isfinite(self.problem.cost)]
        costs = np.concatenate([routes, self.problem.fixed_cost, [self.problem.offset]])
        self.has_whole_costs = run.instance.single_source and bool((costs == np.round(costs)).all())
        # No plan costs more than this, so a bound above it proves that there is none.
        dearest = self.problem.cost.max(axis=0, where=np.isfinite(self.problem.cost), initial=0.0)
        self._ceiling = 1.001 * float(dearest.sum() + self.problem.fixed_cost.sum()) + 1e-9
        self._tree: SearchTree[CollectionNode] = SearchTree()
        self._add(CollectionNode(self._root.region, 0.0, first_multipliers(self.problem)))
        self.latest: CollectionNode | None = None
        """Where dives should start: the last node to be split, or the sites that its master problem favours."""

    @property
    def lowest(self) -> CollectionNode | None:
        """The node with the lowest bound, if it may still hold a cheaper plan."""
        return self._tree.lowest(self.cutoff)

    @property
    def cutoff(self) -> float:
        """A bound that reaches this shows that there is no cheaper plan."""
        best = self.run.best_cost - self.problem.offset
        if best == math.inf:
            return self._ceiling
        margin = ROUNDING_MARGIN * abs(best)
        return min(best - 1 + 1e-3 + margin, best - margin) if self.has_whole_costs else best - margin

    def relaxation(self, node: CollectionNode) -> RegionRelaxation:
        cost = self.problem.cost.copy() if node.routes else self.problem.cost
        for source, site, is_used in node.routes:
            cost[np.arange(len(cost)) != site if is_used else site, source] = np.inf
        return self._root._replace(region=node.region, problem=self.problem._replace(cost=cost))

    @contextmanager
    def working_on_lowest(self) -> Iterator[CollectionNode]:
        """Takes the lowest node out, and puts it back with the bound that the block has raised it to."""
        with self._tree.expanding() as (_, node):
            yield node
            if node.bound < self.cutoff:
                self._add(node)
        self.prove()

    def raise_bound(self, node: CollectionNode, bound: float) -> None:
        """Report a bound of the node that is being worked on. A solver's thread may call this."""
        node.bound = max(node.bound, bound)
        self._prove(min(node.bound, self._tree.lowest_open_bound))

    def prove(self) -> None:
        """Report the tree's bound to the run."""
        self._prove(self._tree.bound)

    def split_lowest(self, children: list[CollectionNode]) -> bool:
        """Put these in the place of the lowest node. Tells whether there were any."""
        if children:
            with self._tree.expanding() as (_, self.latest):
                for child in children:
                    self._add(child)
        return bool(children)

    def ascend_lowest(self, settings: RegionAscentSettings, run: Run[Collection]) -> None:
        """Give the lowest node an ascent until `run` should stop, and fix the sites that its bound decides."""
        with self.working_on_lowest() as node:

            def on_bound(bound: float) -> bool:
                self.raise_bound(node, bound)
                return run.should_stop

            bound, ascent = ascend(self.relaxation(node), node.multipliers, self.cutoff, settings, on_bound)
            node.bound, node.multipliers = max(node.bound, bound), ascent.multipliers
            node.open_share = None if run.should_stop else ascent.solution  # one that was cut short is resumed later
            if node.bound < self.cutoff:
                self._fix_sites(node)

    def ascend_lowest_briefly(self, steps: Steps) -> None:
        """For a node that differs little from its parent."""
        with self.working_on_lowest() as node:
            usual = usual_multipliers(self.problem.amount, node.multipliers)
            trail = ascend_briefly(self.relaxation(node), node.multipliers, usual, steps, self.cutoff)
            bound, node.multipliers = trail.best
            node.bound, node.open_share = max(node.bound, bound), trail.open_share
            if node.bound < self.cutoff:
                node.undecided_route = None if self.problem.divisible else _undecided_route(trail, usual)
                self._fix_sites(node)

    def _add(self, node: CollectionNode) -> None:
        self._tree.add(node.bound, node)

    def _prove(self, bound: float) -> None:
        with self.run.shared.lock:  # so that the cutoff and the cost are of the same plan
            if bound >= self.cutoff:
                self.run.prove(self.run.best_cost, BRANCH_AND_BOUND)
            else:
                bound -= ROUNDING_MARGIN * abs(bound)
                bound = math.ceil(bound - 1e-3) if self.has_whole_costs else bound
                self.run.prove(bound + self.problem.offset, BRANCH_AND_BOUND)

    def _fix_sites(self, node: CollectionNode) -> None:
        if_open, if_closed = site_bounds(self.relaxation(node), node.multipliers)
        cutoff = self.cutoff
        status = np.where(if_open >= cutoff, CLOSED, np.where(if_closed >= cutoff, OPEN, node.region.status))
        node.region = node.region._replace(status=status)
        node.bound = max(node.bound, float(np.minimum(if_open, if_closed).max()))

    def favoured_sites(self, node: CollectionNode) -> Flags:
        """The sites that the relaxation opens at the node's multipliers. They can hold the waste, or nearly."""
        evaluate(self.relaxation(node), node.multipliers)
        return self._root.workspace.chosen > 0

    def remainder(self, most_routes: float) -> CollectionRemainder | None:
        """What the open nodes leave of the problem. None if that is more than `most_routes` routes."""
        cutoff = self.cutoff
        nodes = self._tree.nodes(cutoff)
        kept = np.zeros(self.problem.cost.shape, dtype=np.bool_)
        must_open = np.ones(len(kept), dtype=np.bool_)
        for node in nodes:
            keep_routes(self.relaxation(node), node.multipliers, cutoff, kept)
            if kept.sum() > most_routes:
                return None
            must_open &= node.region.status == OPEN
        routes = np.zeros(self.run.instance.haul_cost.shape, dtype=np.bool_)
        routes[self.run.instance.amount > 0] = kept.T
        fewest = min((node.region.fewest for node in nodes), default=len(kept))
        return CollectionRemainder(routes, must_open, fewest, max((node.region.most for node in nodes), default=0))


def split_by_count(node: CollectionNode, open_share: Floats) -> list[CollectionNode]:
    """Two nodes that divide the region at the number of sites that a relaxation opens; none if that is whole."""
    region, count = node.region, float(open_share.sum())
    at = math.floor(count)
    if not (region.fewest <= at < region.most and 0.1 < count - at < 0.9):
        return []
    return [node.child(region._replace(most=at)), node.child(region._replace(fewest=at + 1))]


def has_whole_sites(node: CollectionNode) -> bool:
    """Whether its relaxation keeps opening the same sites."""
    assert node.open_share is not None
    return bool((np.minimum(node.open_share, 1 - node.open_share)[node.region.status == FREE] < IN_DOUBT).all())


def split_by_site(node: CollectionNode, weight: Floats) -> list[CollectionNode]:
    """Two nodes that divide the region at the site that is most fractional, by `weight`; none if all are fixed."""
    free = np.flatnonzero(node.region.status == FREE)
    if node.open_share is None or not len(free):
        return []
    score = np.minimum(node.open_share, 1 - node.open_share)[free] * weight[free]
    statuses = np.tile(node.region.status, (2, 1))
    statuses[:, free[score.argmax()]] = OPEN, CLOSED
    return [node.child(node.region._replace(status=status)) for status in statuses]


def split_by_route(node: CollectionNode) -> list[CollectionNode]:
    """In one node a source goes to a site, and in the other it does not. None if no route is in doubt."""
    route = node.undecided_route
    return [node.child(node.region, route._replace(is_used=is_used)) for is_used in (True, False)] if route else []


def _undecided_route(trail: AscentTrail, weight: Floats) -> RouteChoice | None:
    """The commonest route of the source that is most evenly shared among several sites, by `weight`."""
    commonest, total = trail.assigned.max(axis=0), trail.assigned.sum(axis=0)
    doubt = np.minimum(commonest, total - commonest) / trail.weight.sum()
    source = int((np.where(doubt < IN_DOUBT, 0, doubt) * weight).argmax())
    return RouteChoice(source, int(trail.assigned[:, source].argmax())) if doubt[source] >= IN_DOUBT else None
