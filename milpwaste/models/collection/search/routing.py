"""The flows for sites that are all chosen already."""

import numpy as np

from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.core.tolerance import exceeds
from milpwaste.models.collection import Collection
from milpwaste.models.collection.search.annealer import SitingAnnealer
from milpwaste.models.collection.search.preparation import prepare
from milpwaste.models.collection.search.split import split_plan

SWEEPS = (200, 2000)
"""The longer round is for sites so tight that the first finds no plan."""


def route(run: Run[Collection]) -> None:
    instance, sites = run.instance, np.flatnonzero(run.instance.sites.must_open)
    sources = np.flatnonzero(instance.amount > 0)
    cost = instance.service_cost()[sources]
    is_short = exceeds(instance.amount.sum(), instance.sites.room.sum()) or np.isinf(cost).all(axis=1).any()
    if is_short or not instance.min_sites <= len(sites) <= instance.max_sites:
        run.prove(np.inf, ARITHMETIC)
    elif run.offer(instance.plan(sources, cost.argmin(axis=1))).feasible:  # each source has its cheapest site
        run.prove(run.best_cost, ARITHMETIC)
    elif instance.single_source and len(sources):
        _anneal(run, len(sites))
    elif len(sources) and (plan := split_plan(instance, sites, run.seconds_left)):
        run.offer(plan)


def _anneal(run: Run[Collection], count: int) -> None:
    prepared = prepare(run.instance)
    annealer = SitingAnnealer(prepared.problem, count, run.rng())
    for sweeps in SWEEPS:
        found = annealer.cool(sweeps, count, lambda: run.should_stop)
        if found.cost < np.inf and run.offer(prepared.plan(found.site)).feasible:
            return
