"""Our own search for bulky waste: a local search over the installed options, from a greedy design."""

from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np

from milpwaste.algorithms.iterated_local_search import OpeningProblem, iterated_local_search
from milpwaste.core.arrays import Flags, flagged
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.search.pricing import DesignPricer
from milpwaste.models.bulky.search.start import first_design

PATIENCE = 5
"""The search ends after this many perturbations in a row that gain nothing."""


def search(run: Run[Bulky]) -> None:
    pricer, rng = DesignPricer(run.instance), run.rng()
    design = first_design(pricer.router)
    _offer(run, pricer, design)
    for patience in (0, PATIENCE):
        if run.should_stop:
            return
        design = improve(pricer, design, rng, lambda: run.should_stop, patience)
        _offer(run, pricer, design)


def route(run: Run[Bulky]) -> None:
    """The flows for options that are all chosen already."""
    _offer(run, DesignPricer(run.instance), run.instance.options.must_open)


def offer_first_design(run: Run[Bulky]) -> None:
    pricer = DesignPricer(run.instance)
    _offer(run, pricer, first_design(pricer.router))


def improve(
    pricer: DesignPricer, design: Flags, rng: np.random.Generator, stop: Callable[[], bool], patience: int
) -> Flags:
    """Change single options, then whole sites, until neither gains anything."""
    instance = pricer.instance
    free = instance.installable() & ~instance.options.must_open
    problem = OpeningProblem(pricer.penalised_cost, free, instance.option_procedure)
    while True:
        design = iterated_local_search(problem, design, rng, stop, patience)
        to_beat = pricer.penalised_cost(design) * (1 - 1e-9)
        for moved in _relocations(instance, design, free):
            if stop():
                return design
            if pricer.penalised_cost(moved) < to_beat:
                design = moved
                break
        else:
            return design


def _relocations(instance: Bulky, design: Flags, free: Flags) -> Iterator[Flags]:
    """All of one site's options move to another. No single move can save a site's own fixed cost."""
    options, sites = instance.options, instance.sites
    for old, new in permutations(range(len(sites)), 2):
        leaving = design & free & (instance.option_site == old)
        if sites.fixed_cost[old] > 0 and leaving.any():
            moved = design & ~leaving
            for option in flagged(leaving):
                twin = options.index.get((sites.ids[new], options.options[option]))
                if twin is not None and free[twin]:
                    moved[twin] = True
            yield moved


def _offer(run: Run[Bulky], pricer: DesignPricer, design: Flags) -> None:
    if run.state.best is None or pricer.cost(design) < run.best_cost * (1 - 1e-12):
        run.offer(pricer.plan(design))
