"""Our own search for collection: annealing of the whole plan in rounds of growing length, then of its districts."""

import math

import numpy as np

from milpwaste.algorithms.cooling import repeat_while_improving
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.search.annealer import RoundResult, SitingAnnealer
from milpwaste.models.collection.search.districts import LEAST_TAIL, CollectionDistricts, NodeSource
from milpwaste.models.collection.search.preparation import PreparedSiting, part_of, prepare
from milpwaste.models.collection.search.split import split_plan, vary_sites

FIRST_SWEEPS, GROWTH = 80, 4
SWEEPS_A_SOURCE = 20
"""Longer rounds seldom gain, so the search ends when rounds of this many sweeps for each source find nothing new."""
DISTRICT_SOURCES = (50, 130)
DISTRICT_SWEEPS = 4000
MOST_DIVED_ROUTES = 1_000_000
"""With more, a dive on the whole problem takes time that annealing uses better."""
DIVED_CLUSTER = 5
"""Dives pay with more sources a site than this. With fewer, annealing does better, if capacities bind."""
QUICK_LEVEL = 2_000_000
"""Sweeps times sources. Levels up to this long come before the dives, which are slow where a site has many sources."""
DIVE_PATIENCE, ANNEALING_SHARE = 30, 0.2
"""The rounds of dives without a gain that end them; and the annealing after each, as a share of its time."""
FRESH_SHARE, FRESH_ANNEALING_SHARE = 0.45, 0.65
"""Of the time left, for a plan from a relaxation's sites; and of that, for annealing it as a whole."""
TIMED_SWEEPS = 1000
"""A round of this length shows how many sweeps fit that time."""
LEAST_OPEN_SHARE = 0.1


class CollectionSearch:
    """Each step offers its plans to the run that it is given, and stops when that run should."""

    def __init__(self, run: Run[Collection], stream: int = 0) -> None:
        self._prepared, self._rng = prepare(run.instance), run.rng(stream)
        self._most = int(min(run.instance.max_sites, len(self._prepared.sites)))
        self._annealer = SitingAnnealer(self._prepared.problem, self._most, self._rng)
        self._best, self._sweeps, self._level_seconds = self._annealer.first, FIRST_SWEEPS, 0.0
        self._offer(run, self._prepared, self._best)

    @property
    def has_districts(self) -> bool:
        """Whether the plan is large enough, and its sites small enough, to be improved a part at a time."""
        sources = len(self._best.site)
        is_large = sources > 1.5 * DISTRICT_SOURCES[1] and sources < 20 * self._count(self._best.site)
        return is_large and self._prepared.instance.single_source

    def anneal_level(self, run: Run[Collection]) -> None:
        """Rounds of one length, with fewer sites each time while that pays. The next level is longer."""
        started, last, stride = run.watch.elapsed, math.inf, 1
        limit = self._most if self._sweeps == FIRST_SWEEPS else self._count(self._best.site) + 1
        while not run.should_stop:
            found = self._annealer.cool(self._sweeps, min(limit, self._most), lambda: run.should_stop, self._best.site)
            if found.cost < self._best.cost or self._best.cost == math.inf:
                self._best = found
                self._offer(run, self._prepared, found)
            if found.cost == last == math.inf and limit < self._most:
                limit = self._most
                continue
            limit = self._count(found.site) - stride
            if found.cost >= last or limit < self._fewest():
                break
            last, stride = found.cost, stride + (self._sweeps == FIRST_SWEEPS)
        self._sweeps, self._level_seconds = GROWTH * self._sweeps, run.watch.elapsed - started

    def suits_dives(self, run: Run[Collection]) -> bool:
        instance, sources = run.instance, len(self._best.site)
        has_no_limits = bool((instance.sites.capacity >= instance.amount.sum()).all())
        is_worth_it = has_no_limits or sources > DIVED_CLUSTER * self._count(self._best.site)
        return self._allows_dives(run.instance) and is_worth_it and run.state.best is not None and not run.should_stop

    def _allows_dives(self, instance: Collection) -> bool:
        has_plain_rules = instance.single_source and not instance.sites.minimum.any()
        return has_plain_rules and len(self._best.site) > LEAST_TAIL and instance.route_count <= MOST_DIVED_ROUTES

    def finish(self, run: Run[Collection], start: NodeSource = lambda: None) -> None:
        """Until the run should stop, or nothing more is found. `start` gives nodes to dive from."""
        if self._allows_dives(run.instance):
            # The first level's plan has far too many sites to tell whether dives suit.
            while self._sweeps * len(self._best.site) <= QUICK_LEVEL and not run.should_stop:
                self.anneal_level(run)
        if self.suits_dives(run):
            self._dive(run, start)
        while not run.should_stop and (GROWTH * self._level_seconds < 0.5 * run.seconds_left or not run.state.best):
            before = run.best_cost
            self.anneal_level(run)
            if run.best_cost >= before and self._sweeps > GROWTH * SWEEPS_A_SOURCE * len(self._best.site):
                break
            self._refine(run)
        self.polish(run)

    def improve(self, run: Run[Collection], start: NodeSource, open_share: Floats | None = None) -> None:
        """Go on from the run's best plan, which another search has made. `open_share` is a relaxation's, by site."""
        if run.state.best:
            self._best = RoundResult(run.best_cost - self._prepared.offset, self._run_best(run))
        if self.suits_dives(run):
            self._dive(run, start)
        elif open_share is not None and not run.should_stop:
            self._anneal_afresh(run.stage(run.options.method, FRESH_SHARE * run.seconds_left), open_share)
        self.polish(run)

    def _anneal_afresh(self, run: Run[Collection], open_share: Floats) -> None:
        """With the relaxation's sites and their number. The plan is polished before it has to beat the best one."""
        side, started, count = run.isolated(run.instance), run.watch.elapsed, max(round(open_share.sum()), 1)
        sites = open_share >= min(LEAST_OPEN_SHARE, np.sort(open_share)[-count])
        self.try_sites(side, sites, TIMED_SWEEPS, count)
        sweeps = TIMED_SWEEPS * FRESH_ANNEALING_SHARE * run.seconds_left / max(run.watch.elapsed - started, 1e-3)
        self.try_sites(side, sites, max(math.ceil(sweeps), 1), count)
        self.polish(side)
        if side.state.best:
            run.offer(side.state.best.plan)

    def _dive(self, run: Run[Collection], start: NodeSource) -> None:
        """A fresh plan, and then the best one, in turn. Annealing gets a share of the time on the best."""
        districts = CollectionDistricts(run, self._prepared, self._rng)

        def one_round(_: int) -> bool:
            started, before = run.watch.elapsed, run.best_cost
            districts.start_afresh(run, start())
            districts.improve_best(run)
            self.polish(run.stage(run.options.method, ANNEALING_SHARE * (run.watch.elapsed - started)))
            return run.best_cost < before

        repeat_while_improving(run, one_round, DIVE_PATIENCE)

    def polish(self, run: Run[Collection]) -> None:
        """Anneal parts of the run's best plan, and keep what is better. Several threads may do so at once."""
        improve = self._improve_district if self.has_districts else self._refine
        patience = max(len(self._best.site) // (1 if self.has_districts else 20), 1)
        if run.state.best:
            repeat_while_improving(run, lambda _: improve(run), patience)

    def try_sites(self, run: Run[Collection], sites: Flags, sweeps: int, most: int | None = None) -> float:
        """Anneal with these sites alone: all that it needs, or at most so many. Returns the cost that it came to."""
        sites = sites | run.instance.sites.must_open
        if not 0 < (most or sites.sum()) <= self._most:
            return math.inf
        among, most = prepare(run.instance, sites), most or self._most
        found = SitingAnnealer(among.problem, most, self._rng).cool(sweeps, most, lambda: run.should_stop)
        self._offer(run, among, found)
        return found.cost + among.offset

    def _refine(self, run: Run[Collection]) -> bool:
        """Improve the best plan on its own sites, so that no move is wasted on a closed one. True if it gained."""
        before, best = run.best_cost, run.state.best
        if best and not run.instance.single_source:
            vary_sites(run)
        elif best and not self.has_districts:
            self.try_sites(run, run.instance.sites_of(best.plan), self._sweeps // GROWTH)
        return run.best_cost < before

    def _improve_district(self, run: Run[Collection]) -> bool:
        """Anneal the sources around a random site anew. Tells whether the best plan gained."""
        problem, site = self._prepared.problem, self._run_best(run)
        nearest = np.argsort(problem.cost[:, self._rng.choice(site)] / problem.amount)
        freed = np.unique(site[nearest[: self._rng.integers(*DISTRICT_SOURCES)]])
        sources = np.flatnonzero(np.isin(site, freed))
        taken = np.union1d(site, np.flatnonzero(problem.must_open))
        sites = np.union1d(np.setdiff1d(problem.near_sites[sources, :6], taken), freed)
        fewest = len(freed) - max(len(taken) - problem.fewest, 0)
        annealer = SitingAnnealer(part_of(problem, sources, sites, fewest), len(sites), self._rng)
        limit = len(freed) + int(self._rng.choice([0, 0, 0, 0, -1, 1]))
        found = annealer.cool(DISTRICT_SWEEPS, limit, lambda: run.should_stop, np.searchsorted(sites, site[sources]))
        if found.cost >= (problem.cost[sources, site[sources]].sum() + problem.fixed_cost[freed].sum()) * (1 - 1e-9):
            return False
        site = self._run_best(run)  # another thread may have changed it; the checker refuses any clash
        site[sources] = sites[found.site]
        before = run.best_cost
        run.offer(self._prepared.plan(site))
        return run.best_cost < before

    def _run_best(self, run: Run[Collection]) -> Ints:
        assert run.state.best
        return np.searchsorted(self._prepared.sites, run.instance.sites_by_source(run.state.best.plan))

    def _count(self, site: Ints) -> int:
        problem = self._prepared.problem
        return max(len(np.union1d(site, np.flatnonzero(problem.must_open))), problem.fewest)

    def _fewest(self) -> int:
        problem = self._prepared.problem
        needed = 1 + int(np.searchsorted(np.sort(problem.capacity)[::-1].cumsum(), problem.amount.sum()))
        return max(needed, problem.fewest)

    def _offer(self, run: Run[Collection], prepared: PreparedSiting, found: RoundResult) -> None:
        if run.instance.single_source:
            if found.cost + prepared.offset < run.best_cost:
                run.offer(prepared.plan(found.site))
            return
        # Even if the pieces do not fit these sites, a finer split of the sources may.
        sites = np.flatnonzero(run.instance.opened_with(prepared.sites[found.site]))
        if plan := split_plan(run.instance, sites, run.seconds_left + 0.2):
            run.offer(plan)
