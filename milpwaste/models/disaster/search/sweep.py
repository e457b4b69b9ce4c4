"""Annealing at one temperature, and the prices that steer it back within the limits."""

import math

from milpwaste.algorithms.kernels import RandomState, lean_kernel, uniform
from milpwaste.core.arrays import Ints
from milpwaste.models.disaster.search.moves import resite, shift
from milpwaste.models.disaster.search.network import Network
from milpwaste.models.disaster.search.state import (
    BROKEN,
    COST,
    MOVED,
    State,
    appraise,
    keep,
    misfit,
    recount,
    take_back,
)

RESITES_A_SWEEP = 2.0
"""One takes about as long as a shift of every tenth link."""


@lean_kernel
def walk(
    network: Network, state: State, random: RandomState, steps: int, temperature: float, record: float, best: Ints
) -> float:
    """Returns the record: the least cost within all limits so far, whose choices are in `best`."""
    recount(network, state)
    resite_share = min(0.05, RESITES_A_SWEEP / max(1, len(network.movable))) if len(network.sites) else 0.0
    for _ in range(steps + 1):
        if state.tally[BROKEN] == 0 and state.money[COST] + 1e-10 * abs(state.money[COST]) < record:
            record = state.money[COST]
            for link in range(len(best)):
                best[link] = state.choice[link]
        if len(network.movable) == 0:
            break
        if uniform(random) < resite_share:
            resite(network, state, random)
        else:
            shift(network, state, random)
        if state.tally[MOVED] == 0:
            continue
        if appraise(network, state) <= -temperature * math.log(1.0 - uniform(random)):
            keep(network, state)
        else:
            take_back(state)
    return record


@lean_kernel
def reprice(network: Network, state: State, usual: float, rise: float, fall: float) -> None:
    """Each broken limit gets dearer, and each kept one cheaper."""
    for node in range(len(state.price)):
        factor = rise if misfit(network, node, state.load[node]) > 0 else fall
        state.price[node] = min(max(state.price[node] * factor, 0.02 * usual), 1e6 * usual)
    largest = 0.0
    for supply in network.supply:
        largest = max(largest, supply * usual)
    for tier in range(len(state.count_price)):
        factor = rise if state.open_count[tier] > network.most_open[tier] else fall
        state.count_price[tier] = min(max(state.count_price[tier] * factor, 0.02 * largest), 1e9 * largest)
