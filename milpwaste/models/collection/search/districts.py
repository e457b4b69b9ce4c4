"""Large neighbourhood search: dives make plans, and their districts are packed anew. It suits sites that are full."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import AT_ROOT, ascend, first_multipliers
from milpwaste.models.collection.bounds.fixing import site_bounds
from milpwaste.models.collection.bounds.relaxation import CLOSED, FREE, relaxation_of
from milpwaste.models.collection.bounds.short_ascent import usual_multipliers
from milpwaste.models.collection.bounds.tree import CollectionNode
from milpwaste.models.collection.search.annealer import SitingAnnealer
from milpwaste.models.collection.search.dive import ClusterDives, Unassigned
from milpwaste.models.collection.search.preparation import PreparedSiting, part_of
from milpwaste.models.collection.search.repacking import Repacking

NodeSource = Callable[[], CollectionNode | None]

DISTRICT_SOURCES, DISTRICT_SITES = (60, 280), (3, 8)
"""A district has about so many sources, and at least so many sites. The numbers are drawn between these."""
TWO_CENTRES = 0.4
"""The chance that a district is in two parts, so that capacity can move from one end of the map to the other."""
PROMISING_SITES, PROMISING_FREE_SITES = 2, 5
"""For each open site, the search looks at this many. Where sites cost nothing, the relaxation tells fewer apart."""
NEAR_SHARE = 0.4
"""A closed site joins a district that holds this share of the sources that it would gain by."""
PATIENCE, PATIENCE_A_SITE = 15, 1.5
"""A plan is left after so many districts have gained nothing, and so many more for each of its sites."""
OWN_SITES = 0.3
"""The chance that a district keeps its sites."""
TAIL_SHARE, LEAST_TAIL, TAIL_SWEEPS = (0.08, 0.25), 40, 2000
"""A dive from nothing leaves this share of the sources to annealing, as its last clusters seldom fit."""


class CollectionDistricts:
    """For instances that split no source and have no minimum load. An assignment has the site of each source."""

    def __init__(self, run: Run[Collection], prepared: PreparedSiting, rng: np.random.Generator) -> None:
        self._instance, self._prepared, self._rng = run.instance, prepared, rng
        root = relaxation_of(run.instance)
        self._problem, self._most, cutoff = root.problem, root.region.most, run.best_cost - root.problem.offset
        _, ascent = ascend(root, first_multipliers(root.problem), cutoff, AT_ROOT, lambda _: run.should_stop)
        self._root = CollectionNode(root.region, 0.0, ascent.multipliers)
        self._usual = usual_multipliers(root.problem.amount, ascent.multipliers)
        self._gains = root.problem.cost < ascent.multipliers
        if_open, _ = site_bounds(root, ascent.multipliers)
        each = PROMISING_SITES if root.problem.fixed_cost.any() else PROMISING_FREE_SITES
        ranked = np.argsort(if_open, kind="stable")[: each * math.ceil(ascent.solution.sum() + 5)]
        self._promising = np.sort(ranked[root.region.status[ranked] != CLOSED])
        # A site that must be open is paid for anyway.
        fixed_cost = np.where(run.instance.sites.must_open, 0.0, root.problem.fixed_cost)
        problem = root.problem._replace(fixed_cost=fixed_cost)
        self._dives, self._repacking = ClusterDives(problem, self._usual, rng), Repacking(problem, self._usual, rng)

    def improve_best(self, run: Run[Collection]) -> None:
        assert run.state.best
        self._improve(run, run.instance.sites_by_source(run.state.best.plan))

    def start_afresh(self, run: Run[Collection], node: CollectionNode | None) -> None:
        """Dive on the whole problem, from a node of the tree or else from the root, and improve the plan."""
        node, sources = node or self._root, np.arange(len(self._usual))
        sites = np.union1d(self._promising, np.flatnonzero(node.region.status > FREE))
        sites = sites[node.region.status[sites] != CLOSED]
        tail, site = max(LEAST_TAIL, self._rng.uniform(*TAIL_SHARE) * len(sources)), np.full(len(sources), -1)
        whole = Unassigned(sources, sites, node.region.status[sites], self._most, node.multipliers)
        for fixed, members in self._dives.clusters(whole, math.inf):
            site[members] = fixed
            if (site < 0).sum() <= tail or run.should_stop:
                break
        if not run.should_stop and self._anneal_the_rest(run, site):
            self._improve(run, site)

    def _anneal_the_rest(self, run: Run[Collection], site: Ints) -> bool:
        """Gives a site to each source that has none. False if that fails."""
        prepared, rest = self._prepared, np.flatnonzero(site < 0)
        unused = np.flatnonzero(~np.isin(prepared.sites, site))
        most = self._most - (len(prepared.sites) - len(unused))
        if not (len(rest) and len(unused) and most > np.count_nonzero(prepared.problem.must_open[unused])):
            return not len(rest)
        annealer = SitingAnnealer(part_of(prepared.problem, rest, unused, 0), most, self._rng)
        found = annealer.cool(TAIL_SWEEPS, most, lambda: run.should_stop)
        site[rest] = prepared.sites[unused[found.site]]
        return found.cost < math.inf

    def _improve(self, run: Run[Collection], site: Ints) -> None:
        cost, failures = self._offer(run, site), 0
        while failures < PATIENCE + PATIENCE_A_SITE * len(np.unique(site)) and not run.should_stop:
            changed, failures = self._with_a_new_district(site), failures + 1
            if changed is not None and self._cost(changed) < cost - 1e-10 * cost:
                site, cost, failures = changed, self._offer(run, changed), 0

    def _offer(self, run: Run[Collection], site: Ints) -> float:
        """Returns its cost."""
        cost = self._cost(site)
        if cost + self._problem.offset < run.best_cost:
            run.offer(self._instance.plan(self._prepared.sources, site))
        return cost

    def _with_a_new_district(self, site: Ints) -> Ints | None:
        problem, opened, site = self._problem, np.unique(site), site.copy()
        freed = self._district(site, opened)
        sources = np.flatnonzero(np.isin(site, freed))
        paid = problem.fixed_cost[freed] @ ~self._instance.sites.must_open[freed]
        cutoff = (problem.cost[site[sources], sources].sum() + paid) * (1 - 1e-7)
        if self._rng.random() < OWN_SITES:
            found = self._repacking.on_sites(freed, sources, self._root.multipliers[sources], cutoff)
        else:
            found = self._repacking.on_any_sites(self._with_near_sites(sources, freed, opened), cutoff)
        if found is None:
            return None
        site[sources] = found
        return site

    def _with_near_sites(self, sources: Ints, freed: Ints, opened: Ints) -> Unassigned:
        closed = np.setdiff1d(self._promising, opened)
        gains = self._gains[closed]
        sites = np.union1d(freed, closed[gains[:, sources].sum(axis=1) > NEAR_SHARE * gains.sum(axis=1)])
        most = self._most - len(opened) + len(freed)
        return Unassigned(sources, sites, np.full(len(sites), FREE), most, self._root.multipliers[sources])

    def _district(self, site: Ints, opened: Ints) -> Ints:
        """The open sites whose sources are nearest to one or two random ones."""
        centres = self._rng.choice(opened, 1 + (self._rng.random() < TWO_CENTRES))
        nearness: Floats = self._problem.cost[centres].min(axis=0)
        by_nearness = site[np.argsort(nearness / self._problem.amount if self._is_by_amount else nearness)]
        ranked = by_nearness[np.sort(np.unique(by_nearness, return_index=True)[1])]
        enough = np.searchsorted(np.bincount(site)[ranked].cumsum(), self._rng.integers(*DISTRICT_SOURCES))
        return np.asarray(ranked[: max(enough, self._rng.integers(*DISTRICT_SITES))])

    @cached_property
    def _is_by_amount(self) -> bool:
        """Whether a haul's cost grows with its amount. In a capacitated p-median problem it does not."""
        cost = self._problem.cost
        usual = np.ma.masked_invalid(cost).mean(axis=0).filled(0.0) + 1e-300
        return bool(np.log(usual / self._problem.amount).var() <= np.log(usual).var())

    def _cost(self, site: Ints) -> float:
        """Infinity if it opens too many sites."""
        is_open = self._instance.opened_with(site)
        hauls = self._problem.cost[site, np.arange(len(site))].sum()
        return float(hauls + self._problem.fixed_cost[is_open].sum()) if is_open.sum() <= self._most else math.inf
