"""PFL-G: cluster the sources, choose a site for each cluster, and allocate by MTHG."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.algorithms.metaheuristics.steps import Step
from milpwaste.core.arrays import Floats, Ints, flagged
from milpwaste.models.collection.published.allocation import NOWHERE, allocate
from milpwaste.models.collection.published.parameters import PflgParameters
from milpwaste.models.collection.published.problem import PflgProblem, total_cost


def clusters_of(problem: PflgProblem) -> list[Ints]:
    """The sources of each cluster, the heaviest cluster first."""
    own_site = problem.nearest_sites[:, 0]
    pair_cost = problem.cost[:, own_site].ravel()
    pairs = np.argsort(pair_cost, kind="stable")[: np.isfinite(pair_cost).sum()]
    cluster, weight = np.arange(len(own_site)), problem.amount.copy()
    _merge(pairs, cluster, weight, problem.capacity[own_site])
    labels = sorted(np.unique(cluster), key=lambda label: -weight[label])
    return [np.flatnonzero(cluster == label) for label in labels]


@lean_kernel
def _merge(pairs: Ints, cluster: Ints, weight: Floats, capacity: Floats) -> None:
    count = len(cluster)
    for pair in pairs:
        sender, host = pair // count, pair % count
        joining, joined = cluster[sender], cluster[host]
        if joining != joined and weight[joining] + weight[joined] <= capacity[host]:
            weight[joined] += weight[joining]
            for source in range(count):
                if cluster[source] == joining:
                    cluster[source] = joined


def locate(problem: PflgProblem, parameters: PflgParameters) -> Iterator[Step]:
    """A step for each choice of sites: all of them if there are at most `alternatives`, else as `site_choices` says."""
    if not len(problem.amount):
        no_sources = np.zeros(0, np.int64)
        yield Step(0, total_cost(problem, no_sources, np.zeros_like(problem.capacity)), no_sources)
        return
    clusters = clusters_of(problem)
    options = [_options(problem, members) for members in clusters]
    choice = _first_choice(problem, clusters, options)
    options = [list(dict.fromkeys([site, *others])) for site, others in zip(choice, options)]
    cluster_of = np.zeros(len(problem.amount), np.int64)
    for position, members in enumerate(clusters):
        cluster_of[members] = position
    best = Step(0, *_allocated(problem, cluster_of, choice, parameters))
    yield best
    in_order = parameters.site_choices == "in-order" or math.prod(map(len, options)) <= parameters.alternatives
    repeats = parameters.site_choices == "descent" and not in_order
    again = True
    while again:
        again = False
        first_ones = itertools.islice(itertools.product(*options), parameters.alternatives)
        for trial in first_ones if in_order else _one_changed(choice, options):
            cost, site_of = _allocated(problem, cluster_of, list(trial), parameters)
            if cost < best.cost:
                best, again, choice[:] = Step(best.iteration, cost, site_of), repeats, trial
            yield (best := best._replace(iteration=best.iteration + 1))


def _options(problem: PflgProblem, members: Ints) -> list[int]:
    """The sites within a cluster."""
    return flagged(problem.stands_at[members].sum(axis=0) > 0)


def _first_choice(problem: PflgProblem, clusters: list[Ints], options: list[list[int]]) -> list[int]:
    """Each cluster takes the free site that serves it cheapest, from within if it can, while sites may open."""
    taken, choice = np.zeros_like(problem.must_open), []
    for members, within in zip(clusters, options):
        cost = problem.cost[members].sum(axis=0) + np.where(problem.must_open, 0, problem.fixed_cost)
        cost[taken | (problem.capacity < problem.amount[members].sum())] = np.inf
        if (taken | problem.must_open).sum() >= problem.max_sites:
            cost[~problem.must_open] = np.inf
        site = min([at for at in within if cost[at] < np.inf] or [int(cost.argmin())], key=lambda at: cost[at])
        choice.append(site if cost[site] < np.inf else NOWHERE)
        taken[site] |= cost[site] < np.inf
    return choice


def _one_changed(choice: list[int], options: list[list[int]]) -> Iterator[tuple[int, ...]]:
    """It reads `choice` afresh each time, so an improvement counts at once."""
    for position, sites in enumerate(options):
        for site in sites:
            if site != choice[position]:
                yield (*choice[:position], site, *choice[position + 1 :])


def _allocated(
    problem: PflgProblem, cluster_of: Ints, choice: list[int], parameters: PflgParameters
) -> tuple[float, Ints]:
    sites, chosen = np.array(choice), problem.must_open.copy()
    chosen[sites[sites != NOWHERE]] = True
    spares = problem.spares[~chosen[problem.spares]]
    chosen[spares[: max(problem.min_sites - int(chosen.sum()), 0)]] = True
    return allocate(problem, chosen, sites[cluster_of], parameters)
