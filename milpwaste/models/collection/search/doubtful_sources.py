"""Dives on the sources that a plan and the relaxation disagree on, wherever they lie. All sites stay as they are.

This is the idea of RINS (Danna, Rothberg and Le Pape 2005). It finds the long chains of exchanges that full sites need.
"""

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.collection.bounds.relaxation import CLOSED, FREE, OPEN, RegionRelaxation, SiteRegion
from milpwaste.models.collection.bounds.short_ascent import Steps, ascend_briefly
from milpwaste.models.collection.search.dive import ClusterDives, Unassigned

FIRST_STEPS, LATER_STEPS = Steps(0.05, 300), Steps(0.02, 150)
DIVES_AN_ASCENT = 5
FREED_SOURCES = (30, 80)
MOST_SITES = 20
"""Over more, the freed sources are spread so thinly that few can change places."""
LEAST_DOUBT = 0.1
"""Even a source that both agree on is freed now and then."""


class DoubtfulSources:
    """For the plans that open one set of sites."""

    def __init__(
        self, root: RegionRelaxation, sites: Ints, multipliers: Floats, usual: Floats, rng: np.random.Generator
    ) -> None:
        self._sites, self._multipliers, self._usual, self._rng = sites, multipliers, usual, rng
        status = np.full(len(root.region.status), CLOSED)
        status[sites] = OPEN
        self._relaxation, self._dives = root._replace(region=SiteRegion(status, 0, len(status))), 0
        self.bound = 0.0
        """Of those plans, less the problem's offset."""
        self._share = self._ascend(FIRST_STEPS)

    def reassigned(self, site: Ints, most_rise: float) -> Ints | None:
        """An assignment that costs at most so much more, if the dive finds one."""
        self._dives += 1
        if self._dives % DIVES_AN_ASCENT == 0:
            self._share = self._ascend(LATER_STEPS)
        problem, sites, freed = self._relaxation.problem, self._sites, self._freed(site)
        cost, site = problem.cost[site[freed], freed].sum(), site.copy()
        site[freed] = -1
        load = np.bincount(site[site >= 0], problem.amount[site >= 0], len(problem.capacity))
        rest = problem._replace(capacity=np.maximum(problem.capacity - load, 0), fixed_cost=np.zeros(len(load)))
        part = Unassigned(freed, sites, np.full(len(sites), FREE), len(sites), self._multipliers[freed])
        for fixed, members in ClusterDives(rest, self._usual, self._rng).clusters(part, cost * (1 + 1e-9) + most_rise):
            site[members] = fixed
        return site if (site >= 0).all() else None

    def _ascend(self, steps: Steps) -> Floats:
        """By site and source: how often the relaxation joins them."""
        trail = ascend_briefly(self._relaxation, self._multipliers, self._usual, steps, np.inf)
        bound, self._multipliers = trail.best
        self.bound = max(self.bound, bound)
        return np.asarray(trail.assigned / trail.weight.sum())

    def _freed(self, site: Ints) -> Ints:
        agreed = self._share[site, np.arange(len(site))]
        doubt = (1 - agreed) + (self._share.sum(axis=0) - agreed) + LEAST_DOUBT
        ranked = np.argsort(-doubt * self._rng.random(len(site)) ** 2)
        return np.sort(ranked[: self._rng.integers(*FREED_SOURCES)])
