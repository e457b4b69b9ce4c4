"""PFL-G, and the tabu search and annealing that start from its plan."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from milpwaste.algorithms.kernels import RandomState, kernel
from milpwaste.algorithms.metaheuristics.annealing import Schedule, anneal
from milpwaste.algorithms.metaheuristics.annealing import make_moves as annealing_moves
from milpwaste.algorithms.metaheuristics.steps import Step, follow
from milpwaste.algorithms.metaheuristics.tabu import Tabu, TabuList, search_with_tabu_list
from milpwaste.algorithms.metaheuristics.tabu import make_moves as tabu_moves
from milpwaste.core.arrays import Floats
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.published.neighbourhoods import (
    ADD,
    RECLUSTER,
    REINSERT,
    PflgSearchState,
    accept,
    keep,
    propose,
    signature,
    state_from,
)
from milpwaste.models.collection.published.parameters import (
    CollectionAnnealingParameters,
    CollectionTabuParameters,
    PflgParameters,
    PflgSearchParameters,
)
from milpwaste.models.collection.published.pflg import locate
from milpwaste.models.collection.published.problem import plan_of, problem_of

NEIGHBOURHOODS = {"recluster": RECLUSTER, "add": ADD, "reinsert": REINSERT}


def pfl_g(run: Run[Collection], parameters: PflgParameters) -> None:
    _follow(run, locate(problem_of(run.instance), parameters))


def tabu_search(neighbourhood: int, run: Run[Collection], parameters: CollectionTabuParameters) -> None:
    _follow(run, _from_pfl_g(run, neighbourhood, parameters, partial(tabu_steps, parameters, run.rng())))


def annealing(neighbourhood: int, run: Run[Collection], parameters: CollectionAnnealingParameters) -> None:
    _follow(run, _from_pfl_g(run, neighbourhood, parameters, partial(annealing_steps, parameters, run.rng())))


def tabu_steps(
    parameters: CollectionTabuParameters, rng: np.random.Generator, state: PflgSearchState, cost: float
) -> Iterator[Step]:
    settings = Tabu(parameters.list_size, parameters.patience, parameters.neighbours)
    return search_with_tabu_list(settings, _advance_tabu, state, (cost, signature(state)), state.best, rng)


def annealing_steps(
    parameters: CollectionAnnealingParameters, rng: np.random.Generator, state: PflgSearchState, cost: float
) -> Iterator[Step]:
    schedule = Schedule(parameters.temperature, parameters.epoch, parameters.cooling, patience=parameters.patience)
    return anneal(schedule, _advance_annealing, state, cost, state.best, rng)


def _from_pfl_g(
    run: Run[Collection],
    neighbourhood: int,
    parameters: PflgSearchParameters,
    search: Callable[[PflgSearchState, float], Iterator[Step]],
) -> Iterator[Step]:
    """The start is iteration 0, so that iterations count moves."""
    problem, offered = problem_of(run.instance), math.inf
    for start in locate(problem, parameters):
        if offered == math.inf and start.cost < math.inf:  # so that there is a plan even after a hard stop
            offered = run.offer(plan_of(run.instance, start.best)).objective
        if run.seconds_left == 0:
            break
    yield start._replace(iteration=0)
    if start.cost < math.inf and len(start.best):
        yield from search(state_from(problem, neighbourhood, start.best, parameters.reallocate), start.cost)


def _follow(run: Run[Collection], steps: Iterator[Step]) -> None:
    if not run.instance.single_source:
        run.say(f"{run.options.method} never splits a source's waste, though single_source=no allows it.")
    follow(run, steps, partial(plan_of, run.instance))
    if run.state.best is None:
        run.say(f"{run.options.method} found no plan: no choice of sites that PFL-G tried keeps every rule.")


@kernel
def _advance_tabu(state: PflgSearchState, tabu_list: TabuList, random: RandomState, moves: int) -> bool:
    return tabu_moves(state, propose, accept, keep, signature, tabu_list, random, moves)


@kernel
def _advance_annealing(
    state: PflgSearchState, schedule: Schedule, progress: Floats, random: RandomState, moves: int
) -> bool:
    return annealing_moves(state, propose, accept, keep, schedule, progress, random, moves)
