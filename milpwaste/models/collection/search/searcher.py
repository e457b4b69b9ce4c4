"""Our own search for collection: annealing of the whole plan in rounds of growing length, then of its districts."""

import math

import numpy as np

from milpwaste.core.arrays import Flags, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.search.annealer import Annealer, Found
from milpwaste.models.collection.search.preparation import Survey, part_of, survey
from milpwaste.models.collection.search.split import split_plan, vary_sites

FIRST_SWEEPS, GROWTH = 80, 4
SWEEPS_A_SOURCE = 20
"""Rounds this long have ceased to surprise, so the search ends when they find nothing new."""
DISTRICT_SOURCES = (50, 130)
DISTRICT_SWEEPS = 4000


class Search:
    """Each step offers its plans to the run that it is given, and stops when that run should."""

    def __init__(self, run: Run[Collection], stream: int = 0) -> None:
        self._survey, self._rng = survey(run.instance), run.rng(stream)
        self._most = int(min(run.instance.max_sites, len(self._survey.sites)))
        self._annealer = Annealer(self._survey.terrain, self._most, self._rng)
        self._best, self._sweeps, self._level_seconds = self._annealer.first, FIRST_SWEEPS, 0.0
        self._offer(run, self._survey, self._best)

    @property
    def has_districts(self) -> bool:
        """Whether the plan is large enough, and its sites small enough, to be improved a part at a time."""
        sources = len(self._best.site)
        is_large = sources > 1.5 * DISTRICT_SOURCES[1] and sources < 20 * self._count(self._best.site)
        return is_large and self._survey.instance.single_source

    def anneal_level(self, run: Run[Collection]) -> None:
        """Rounds of one length, with fewer sites each time while that pays. The next level is longer."""
        started, last, stride = run.watch.elapsed, math.inf, 1
        limit = self._most if self._sweeps == FIRST_SWEEPS else self._count(self._best.site) + 1
        while not run.should_stop:
            found = self._annealer.cool(self._sweeps, min(limit, self._most), lambda: run.should_stop, self._best.site)
            if found.cost < self._best.cost or self._best.cost == math.inf:
                self._best = found
                self._offer(run, self._survey, found)
            if found.cost == last == math.inf and limit < self._most:
                limit = self._most
                continue
            limit = self._count(found.site) - stride
            if found.cost >= last or limit < self._fewest():
                break
            last, stride = found.cost, stride + (self._sweeps == FIRST_SWEEPS)
        self._sweeps, self._level_seconds = GROWTH * self._sweeps, run.watch.elapsed - started

    def finish(self, run: Run[Collection]) -> None:
        """Until the run should stop, or nothing more is found."""
        while not run.should_stop and (GROWTH * self._level_seconds < 0.5 * run.seconds_left or not run.state.best):
            before = run.best_cost
            self.anneal_level(run)
            if run.best_cost >= before and self._sweeps > GROWTH * SWEEPS_A_SOURCE * len(self._best.site):
                break
            self._refine(run)
        self.polish(run)

    def polish(self, run: Run[Collection]) -> None:
        """Anneal parts of the run's best plan, and keep what is better. Several threads may do so at once."""
        improve = self._improve_district if self.has_districts else self._refine
        fruitless, patience = 0, max(len(self._best.site) // (1 if self.has_districts else 20), 1)
        while run.state.best and not run.should_stop and fruitless < patience:
            fruitless = 0 if improve(run) else fruitless + 1

    def try_sites(self, run: Run[Collection], sites: Flags, sweeps: int) -> float:
        """Anneal with these sites alone. Returns the cost that it came to."""
        sites = sites | run.instance.sites.must_open
        if not 0 < sites.sum() <= self._most:
            return math.inf
        among = survey(run.instance, sites)
        found = Annealer(among.terrain, self._most, self._rng).cool(sweeps, self._most, lambda: run.should_stop)
        self._offer(run, among, found)
        return found.cost + among.offset

    def _refine(self, run: Run[Collection]) -> bool:
        """On the best plan's sites alone no move is wasted on a closed one."""
        before, best = run.best_cost, run.state.best
        if best and not run.instance.single_source:
            vary_sites(run)
        elif best and not self.has_districts:
            self.try_sites(run, run.instance.sites_of(best.plan), self._sweeps // GROWTH)
        return run.best_cost < before

    def _improve_district(self, run: Run[Collection]) -> bool:
        terrain, site = self._survey.terrain, self._run_best(run)
        nearest = np.argsort(terrain.cost[:, self._rng.choice(site)] / terrain.amount)
        freed = np.unique(site[nearest[: self._rng.integers(*DISTRICT_SOURCES)]])
        sources = np.flatnonzero(np.isin(site, freed))
        taken = np.union1d(site, np.flatnonzero(terrain.must_open))
        sites = np.union1d(np.setdiff1d(terrain.near_sites[sources, :6], taken), freed)
        fewest = len(freed) - max(len(taken) - terrain.fewest, 0)
        annealer = Annealer(part_of(terrain, sources, sites, fewest), len(sites), self._rng)
        limit = len(freed) + int(self._rng.choice([0, 0, 0, 0, -1, 1]))
        found = annealer.cool(DISTRICT_SWEEPS, limit, lambda: run.should_stop, np.searchsorted(sites, site[sources]))
        if found.cost >= (terrain.cost[sources, site[sources]].sum() + terrain.fixed_cost[freed].sum()) * (1 - 1e-9):
            return False
        site = self._run_best(run)  # another thread may have changed it; the checker refuses any clash
        site[sources] = sites[found.site]
        before = run.best_cost
        run.offer(self._survey.plan(site))
        return run.best_cost < before

    def _run_best(self, run: Run[Collection]) -> Ints:
        assert run.state.best
        return np.searchsorted(self._survey.sites, run.instance.sites_by_source(run.state.best.plan))

    def _count(self, site: Ints) -> int:
        terrain = self._survey.terrain
        return max(len(np.union1d(site, np.flatnonzero(terrain.must_open))), terrain.fewest)

    def _fewest(self) -> int:
        terrain = self._survey.terrain
        needed = 1 + int(np.searchsorted(np.sort(terrain.capacity)[::-1].cumsum(), terrain.amount.sum()))
        return max(needed, terrain.fewest)

    def _offer(self, run: Run[Collection], of: Survey, found: Found) -> None:
        if run.instance.single_source:
            if found.cost + of.offset < run.best_cost:
                run.offer(of.plan(found.site))
            return
        # Pieces that do not fit may still do so once they flow freely.
        sites = np.flatnonzero(run.instance.opened_with(of.sites[found.site]))
        if plan := split_plan(run.instance, sites, run.seconds_left + 0.2):
            run.offer(plan)
