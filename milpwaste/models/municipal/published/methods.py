"""The method `sa`: anneal the choice of facilities, one relocation a move."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from milpwaste.algorithms.kernels import RandomState, copy_into, kernel, lean_kernel, new_random_state
from milpwaste.algorithms.metaheuristics.annealing import Schedule, anneal, make_moves
from milpwaste.algorithms.metaheuristics.steps import follow
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.parameters import parameter
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.published.decoder import LotAllocation, blank_allocation, decode
from milpwaste.models.municipal.published.lots import LotNetwork, lots_of, network_of_lots, plan_from
from milpwaste.models.municipal.published.roulette import RouletteWheel, draw_design, relocate, wheel_of

MOVES_PER_STEP = 50


@dataclass(frozen=True)
class RelocationParameters:
    first_temperature: float = parameter(1000.0, "T0, in the units of cost.", low=1e-12)
    final_temperature: float = parameter(0.001, "It stops once it is this cold.", low=1e-12)
    cooling: float = parameter(0.97, "Each temperature as a share of the last.", high=0.999999)
    boltzmann: float = parameter(0.4, "K: a move that costs d more is taken with probability exp(-d / (K T)).")
    moves_per_temperature: int = parameter(10, "The paper gives no value.", low=1)
    draws: int = parameter(1000, "The most tries at a feasible first solution.", low=1)


class RelocationState(NamedTuple):
    network: LotNetwork
    wheel: RouletteWheel
    allocation: LotAllocation
    current: Flags
    neighbour: Flags
    best: Flags


def sa(run: Run[Municipal], parameters: RelocationParameters) -> None:
    lots = lots_of(run.instance)
    network, wheel = network_of_lots(run.instance, lots), wheel_of(run.instance)
    allocation = blank_allocation(network)
    start = _first_design(run, network, wheel, parameters.draws)
    if start is None:
        run.say("The method sa drew no feasible first solution. That does not prove that there is no plan.")
        return

    def plan_of(design: Flags) -> Plan:
        decode(network, design, allocation)
        return plan_from(run.instance, lots, design, allocation.flow)

    schedule = Schedule(
        parameters.first_temperature,
        parameters.moves_per_temperature,
        parameters.cooling,
        parameters.boltzmann,
        parameters.final_temperature,
    )
    state = RelocationState(network, wheel, allocation, start, start.copy(), start.copy())
    cost = decode(network, start, allocation)
    follow(run, anneal(schedule, _advance, state, cost, state.best, run.rng(1), MOVES_PER_STEP), plan_of)


def _first_design(run: Run[Municipal], network: LotNetwork, wheel: RouletteWheel, draws: int) -> Flags | None:
    allocation, random = blank_allocation(network), new_random_state(run.rng())
    for _ in range(draws):
        design = draw_design(network, wheel, allocation, random)
        if design is not None or run.seconds_left == 0:
            return design
    return None


@kernel
def _propose(state: RelocationState, random: RandomState) -> float:
    copy_into(state.current, state.neighbour)
    if not relocate(state.wheel, state.neighbour, random):
        return math.inf
    return decode(state.network, state.neighbour, state.allocation)


@lean_kernel
def _accept(state: RelocationState) -> None:
    copy_into(state.neighbour, state.current)


@lean_kernel
def _keep(state: RelocationState) -> None:
    copy_into(state.current, state.best)


@kernel
def _advance(state: RelocationState, schedule: Schedule, progress: Floats, random: RandomState, moves: int) -> bool:
    return make_moves(state, _propose, _accept, _keep, schedule, progress, random, moves)
