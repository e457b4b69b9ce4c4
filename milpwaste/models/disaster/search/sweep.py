"""Annealing at one temperature, and the penalty weights that steer it back within the limits."""

from milpwaste.algorithms.cooling import allowed_rise
from milpwaste.algorithms.kernels import RandomState, lean_kernel, uniform
from milpwaste.core.arrays import Ints
from milpwaste.models.disaster.search.moves import relocate, shift
from milpwaste.models.disaster.search.network import LinkNetwork
from milpwaste.models.disaster.search.state import (
    BROKEN,
    COST,
    MOVED,
    LinkState,
    keep,
    recount,
    take_back,
    trial_cost,
    violation,
)

RELOCATIONS_A_SWEEP = 2.0
"""Moves of whole sites are rare, as one takes about as long as shifting a tenth of all links."""


@lean_kernel
def sweep(
    network: LinkNetwork,
    state: LinkState,
    random: RandomState,
    steps: int,
    temperature: float,
    best_cost: float,
    best: Ints,
) -> float:
    """Returns the least cost so far of choices that keep all limits. Those choices are in `best`."""
    recount(network, state)
    relocation_share = min(0.05, RELOCATIONS_A_SWEEP / max(1, len(network.movable))) if len(network.sites) else 0.0
    for _ in range(steps + 1):
        if state.tally[BROKEN] == 0 and state.money[COST] + 1e-10 * abs(state.money[COST]) < best_cost:
            best_cost = state.money[COST]
            for link in range(len(best)):
                best[link] = state.choice[link]
        if len(network.movable) == 0:
            break
        if uniform(random) < relocation_share:
            relocate(network, state, random)
        else:
            shift(network, state, random)
        if state.tally[MOVED] == 0:
            continue
        if trial_cost(network, state) <= allowed_rise(random, temperature):
            keep(network, state)
        else:
            take_back(state)
    return best_cost


@lean_kernel
def adjust_weights(network: LinkNetwork, state: LinkState, usual: float, rise: float, fall: float) -> None:
    """The weight of each broken limit is multiplied by `rise`, and that of each other limit by `fall`."""
    for node in range(len(state.penalty_weight)):
        factor = rise if violation(network, node, state.load[node]) > 0 else fall
        state.penalty_weight[node] = min(max(state.penalty_weight[node] * factor, 0.02 * usual), 1e6 * usual)
    largest = 0.0
    for supply in network.supply:
        largest = max(largest, supply * usual)
    for tier in range(len(state.count_weight)):
        factor = rise if state.open_count[tier] > network.most_open[tier] else fall
        state.count_weight[tier] = min(max(state.count_weight[tier] * factor, 0.02 * largest), 1e9 * largest)
