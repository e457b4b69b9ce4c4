"""The compiled loops of the search: a greedy first solution, and annealing at one temperature."""

import math
from typing import NamedTuple

from milpwaste.algorithms.kernels import RandomState, copy_into, lean_kernel, random_below, small_kernel, uniform
from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.collection.search.moves import arrival_cost, may_use, rebuild, relocate, shift, swap
from milpwaste.models.collection.search.solution import (
    COST,
    NONE,
    VIOLATIONS,
    SitingProblem,
    SitingSolution,
    feasible_cost,
    is_open,
    load_violation,
    move,
    recount,
)

MOVES_A_SOURCE = 8


class SweepSettings(NamedTuple):
    temperature: float
    rise: float
    """After each sweep, the penalty weight of a site outside its load limits is multiplied by this."""
    fall: float
    """And that of any other open site by this."""
    lowest_weight: float
    highest_weight: float


class SweepWorkspace(NamedTuple):
    best: Ints
    """The sites of the cheapest feasible solution."""
    best_cost: Floats
    """Its cost, as the one entry."""
    log: Ints
    """The moves of a `rebuild`, so that they can be undone."""
    thresholds: Floats
    """Quantiles of the exponential distribution. Drawing with `cooling.allowed_rise` makes a sweep 20% slower."""


@lean_kernel
def assign_greedily(problem: SitingProblem, solution: SitingSolution, order: Ints) -> None:
    """Each source in turn goes where it adds the least."""
    for source in order:
        best, least = NONE, math.inf
        for site in range(len(solution.load)):
            extra = arrival_cost(problem, solution, source, site)
            if extra < least and may_use(problem, solution, site):
                best, least = site, extra
        move(problem, solution, source, best)


@lean_kernel
def assign_all(problem: SitingProblem, solution: SitingSolution, sites: Ints) -> None:
    for source in range(len(sites)):
        move(problem, solution, source, sites[source])


@lean_kernel
def sweep(
    problem: SitingProblem,
    solution: SitingSolution,
    workspace: SweepWorkspace,
    settings: SweepSettings,
    sweeps: int,
    random: RandomState,
) -> None:
    """A sweep tries a few moves for each source, then adjusts the penalty weights."""
    sources = len(solution.site)
    recount(problem, solution)
    for _ in range(sweeps):
        for turn in range(MOVES_A_SOURCE * sources):
            target = workspace.best_cost[0] * (1 - 1e-10)
            if solution.totals[VIOLATIONS] == 0 and solution.totals[COST] < target:
                _keep_if_best(problem, solution, workspace, target)
            threshold = settings.temperature * workspace.thresholds[random_below(random, len(workspace.thresholds))]
            if turn == 0:
                _try_rebuild(problem, solution, random, threshold, workspace.log)
            else:
                _try_move(problem, solution, turn // MOVES_A_SOURCE, turn % MOVES_A_SOURCE, random, threshold)
        _adjust_penalty_weights(problem, solution, settings)


@small_kernel
def _keep_if_best(problem: SitingProblem, solution: SitingSolution, workspace: SweepWorkspace, target: float) -> None:
    """Keep the solution if it is under the target even with the empty sites that it needs."""
    cost = feasible_cost(problem, solution)
    if cost < target:
        workspace.best_cost[0] = cost
        copy_into(solution.site, workspace.best)


@small_kernel
def _try_move(
    problem: SitingProblem, solution: SitingSolution, source: int, kind: int, random: RandomState, threshold: float
) -> None:
    """Kind 0 shifts to a near source's site, 1 to 5 swap with a near source, and 6 and 7 go to a near site."""
    closeness = uniform(random)
    closeness *= 0.3 + 0.7 * closeness  # the nearest are tried most often
    if kind < 6:
        other = problem.near_sources[source, int(closeness * problem.near_sources.shape[1])]
        if kind == 0:
            shift(problem, solution, source, solution.site[other], threshold)
        else:
            partner = solution.after[source] if kind == 3 or kind == 5 else NONE
            swap(problem, solution, source, partner, other, solution.after[other] if kind >= 4 else NONE, threshold)
    else:
        site = problem.near_sites[source, int(closeness * problem.near_sites.shape[1])]
        if kind == 6 or is_open(problem, solution, site):
            shift(problem, solution, source, site, threshold)
        elif solution.size[solution.site[source]] * uniform(random) < 4:  # it takes long at a large site
            relocate(problem, solution, solution.site[source], site, threshold)


@lean_kernel
def _try_rebuild(
    problem: SitingProblem, solution: SitingSolution, random: RandomState, threshold: float, log: Ints
) -> None:
    source = random_below(random, len(solution.site))
    site = problem.near_sites[source, int(uniform(random) ** 2 * problem.near_sites.shape[1])]
    kind = uniform(random)
    closing = solution.site[source if kind < 0.5 else random_below(random, len(solution.site))] if kind < 0.8 else NONE
    rebuild(problem, solution, closing, NONE if is_open(problem, solution, site) else site, threshold, log)


@lean_kernel
def _adjust_penalty_weights(problem: SitingProblem, solution: SitingSolution, settings: SweepSettings) -> None:
    weights, total, count = solution.penalty_weight, 0.0, 0
    for site in range(len(solution.load)):
        if is_open(problem, solution, site):
            factor = settings.rise if load_violation(problem, site, solution.load[site]) > 0 else settings.fall
            weights[site] = min(max(weights[site] * factor, settings.lowest_weight), settings.highest_weight)
            total, count = total + weights[site], count + 1
    for site in range(len(solution.load)):
        if not is_open(problem, solution, site):
            weights[site] = total / count
    recount(problem, solution)
