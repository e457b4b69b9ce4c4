"""PFL-G, and the tabu search and annealing that start from its plan."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from milpwaste.algorithms.kernels import RandomState, kernel
from milpwaste.algorithms.metaheuristics.annealing import Schedule, anneal
from milpwaste.algorithms.metaheuristics.annealing import make_moves as annealing_moves
from milpwaste.algorithms.metaheuristics.steps import Step, follow
from milpwaste.algorithms.metaheuristics.tabu import Memory, Tabu, roam
from milpwaste.algorithms.metaheuristics.tabu import make_moves as tabu_moves
from milpwaste.core.arrays import Floats
from milpwaste.core.parameters import parameter
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.published.neighbourhoods import (
    ADD,
    RECLUSTER,
    REINSERT,
    Walk,
    accept,
    keep,
    propose,
    signature,
    walk_from,
)
from milpwaste.models.collection.published.pflg import locate
from milpwaste.models.collection.published.problem import Network, network_of, plan_of

NEIGHBOURHOODS = {"recluster": RECLUSTER, "add": ADD, "reinsert": REINSERT}


@dataclass(frozen=True)
class PflgParameters:
    alternatives: int = parameter(1000, "PFL-G tries every choice of sites if there are no more than this.")


@dataclass(frozen=True)
class SearchParameters(PflgParameters):
    patience: int = parameter(200_000, "It stops after this many moves without a new best.", low=1)


@dataclass(frozen=True)
class TabuParameters(SearchParameters):
    list_size: int = parameter(50, "The solutions last visited that are tabu.", low=1, high=100_000)


@dataclass(frozen=True)
class AnnealingParameters(SearchParameters):
    temperature: float = parameter(1.0, "The first temperature, in units of cost.")
    epoch: int = parameter(20, "Moves at each temperature.", low=1)
    cooling: float = parameter(0.997, "Each temperature is the last times this.", high=1)


def pfl_g(run: Run[Collection], parameters: PflgParameters) -> None:
    _follow(run, locate(network_of(run.instance), parameters.alternatives))


def tabu_search(neighbourhood: int, run: Run[Collection], parameters: TabuParameters) -> None:
    def search(walk: Walk, cost: float) -> Iterator[Step]:
        tabu = Tabu(parameters.list_size, parameters.patience)
        return roam(tabu, _advance_tabu, walk, (cost, signature(walk)), walk.best, run.rng())

    _follow(run, _from_pfl_g(run, network_of(run.instance), neighbourhood, parameters, search))


def annealing(neighbourhood: int, run: Run[Collection], parameters: AnnealingParameters) -> None:
    def search(walk: Walk, cost: float) -> Iterator[Step]:
        schedule = Schedule(parameters.temperature, parameters.epoch, parameters.cooling, patience=parameters.patience)
        return anneal(schedule, _advance_annealing, walk, cost, walk.best, run.rng())

    _follow(run, _from_pfl_g(run, network_of(run.instance), neighbourhood, parameters, search))


def _from_pfl_g(
    run: Run[Collection],
    network: Network,
    neighbourhood: int,
    parameters: PflgParameters,
    search: Callable[[Walk, float], Iterator[Step]],
) -> Iterator[Step]:
    """The start is iteration 0, so that iterations count moves."""
    offered = math.inf
    for start in locate(network, parameters.alternatives):
        if offered == math.inf > start.cost:  # a hard stop must not lose every plan
            offered = run.offer(plan_of(run.instance, start.best)).objective
        if run.seconds_left == 0:
            break
    yield start._replace(iteration=0)
    if start.cost < math.inf and len(start.best):
        yield from search(walk_from(network, neighbourhood, start.best), start.cost)


def _follow(run: Run[Collection], steps: Iterator[Step]) -> None:
    if not run.instance.single_source:
        run.say(f"{run.options.method} never splits a source's waste, though single_source=no allows it.")
    follow(run, steps, partial(plan_of, run.instance))
    if run.state.best is None:
        run.say(f"{run.options.method} found no plan: no choice of sites that PFL-G tried keeps every rule.")


@kernel
def _advance_tabu(walk: Walk, memory: Memory, random: RandomState, moves: int) -> bool:
    return tabu_moves(walk, propose, accept, keep, signature, memory, random, moves)


@kernel
def _advance_annealing(walk: Walk, schedule: Schedule, progress: Floats, random: RandomState, moves: int) -> bool:
    return annealing_moves(walk, propose, accept, keep, schedule, progress, random, moves)
