"""Where each link leads and the loads that follow, with a trial that is then kept or taken back."""

from typing import NamedTuple

import numpy as np

from milpwaste.heuristics.disaster.network import Network
from milpwaste.problems.arrays import Flags, Floats, Ints
from milpwaste.runtime.kernels import lean_kernel

COST, TRIAL_COST = 0, 1
BROKEN, TRIAL_BROKEN, TOUCHED, MOVED = 0, 1, 2, 3


class State(NamedTuple):
    target: Ints
    load: Floats
    price: Floats
    """By node, for each unit outside its limits."""
    count_price: Floats
    """By tier, for each site too many."""
    open_count: Ints
    trial_open_count: Ints
    money: Floats
    tally: Ints
    # The links that lead to each node, as linked lists that end in -1. A trial leaves them as they were.
    head: Ints
    following: Ints
    preceding: Ints
    # What the trial has changed.
    is_touched: Flags
    touched: Ints
    old_load: Floats
    moved: Ints
    old_target: Ints
    # Scratch.
    stack: Ints
    stacked_amount: Floats


def new_state(network: Network, target: Ints, price: float) -> State:
    nodes, links, tiers = len(network.supply), len(target), len(network.most_open)

    def whole(size: int) -> Ints:
        return np.zeros(size, dtype=np.int64)

    return State(
        target=target,
        load=np.zeros(nodes),
        price=np.full(nodes, price),
        count_price=np.full(tiers, price * network.supply.max()),
        open_count=whole(tiers),
        trial_open_count=whole(tiers),
        money=np.zeros(2),
        tally=whole(4),
        head=whole(nodes),
        following=whole(links),
        preceding=whole(links),
        is_touched=np.zeros(nodes, dtype=np.bool_),
        touched=whole(nodes),
        old_load=np.zeros(nodes),
        moved=whole(links),
        old_target=whole(links),
        stack=whole(links + 1),
        stacked_amount=np.zeros(links + 1),
    )


@lean_kernel
def entry(network: Network, link: int, node: int) -> int:
    return network.offset[link] + node - network.first[link]  # type: ignore[no-any-return]


@lean_kernel
def is_open(network: Network, node: int, load: float) -> bool:
    return bool(load > network.trace or network.must_open[node])


@lean_kernel
def misfit(network: Network, node: int, load: float) -> float:
    """How far a load lies outside the node's limits."""
    outside = max(load - network.capacity[node], network.minimum[node] - load)
    return outside if outside > network.trace and is_open(network, node, load) else 0.0


@lean_kernel
def _pour(network: Network, state: State, node: int, amount: float) -> None:
    """Add to a node's load, and to all that follows from it."""
    state.stack[0], state.stacked_amount[0] = node, amount
    depth, cost = 1, 0.0
    while depth:
        depth -= 1
        node, amount = state.stack[depth], state.stacked_amount[depth]
        if not state.is_touched[node]:
            state.is_touched[node], state.old_load[node] = True, state.load[node]
            state.touched[state.tally[TOUCHED]] = node
            state.tally[TOUCHED] += 1
        state.load[node] += amount
        cost += amount * network.unit_cost[node]
        for link in range(network.links_from[node], network.links_from[node + 1]):
            target, carried = state.target[link], amount * network.share[link]
            cost += carried * network.rate[network.offset[link] + target - network.first[link]]
            state.stack[depth], state.stacked_amount[depth] = target, carried
            depth += 1
    state.money[TRIAL_COST] += cost


@lean_kernel
def redirect(network: Network, state: State, link: int, node: int) -> None:
    """Part of a trial. No link is redirected twice in one."""
    before = state.target[link]
    state.moved[state.tally[MOVED]], state.old_target[state.tally[MOVED]] = link, before
    state.tally[MOVED] += 1
    state.target[link] = node
    load = state.load[network.owner[link]]
    if load > network.trace:
        amount = load * network.share[link]
        rates = network.rate[entry(network, link, node)] - network.rate[entry(network, link, before)]
        state.money[TRIAL_COST] += amount * rates
        _pour(network, state, before, -amount)
        _pour(network, state, node, amount)


@lean_kernel
def appraise(network: Network, state: State) -> float:
    """Ends a trial. Returns what it adds to the cost, the prices of broken limits included."""
    fines, broken = 0.0, 0
    for tier in range(len(state.open_count)):
        state.trial_open_count[tier] = state.open_count[tier]
    for at in range(state.tally[TOUCHED]):
        node = state.touched[at]
        old, new = state.old_load[node], state.load[node]
        opened = int(is_open(network, node, new)) - int(is_open(network, node, old))
        state.money[TRIAL_COST] += opened * network.fixed_cost[node]
        if network.tier[node] >= 0:
            state.trial_open_count[network.tier[node]] += opened
        old, new = misfit(network, node, old), misfit(network, node, new)
        fines += state.price[node] * (new - old)
        broken += int(new > 0) - int(old > 0)
    for tier in range(len(state.open_count)):
        old = max(0.0, state.open_count[tier] - network.most_open[tier])
        new = max(0.0, state.trial_open_count[tier] - network.most_open[tier])
        fines += state.count_price[tier] * (new - old)
        broken += int(new > 0) - int(old > 0)
    state.tally[TRIAL_BROKEN] = broken
    return float(state.money[TRIAL_COST] + fines)


@lean_kernel
def _enlist(state: State, link: int) -> None:
    node = state.target[link]
    state.preceding[link], state.following[link] = -1, state.head[node]
    if state.head[node] >= 0:
        state.preceding[state.head[node]] = link
    state.head[node] = link


@lean_kernel
def _delist(state: State, link: int, node: int) -> None:
    before, after = state.preceding[link], state.following[link]
    if before >= 0:
        state.following[before] = after
    else:
        state.head[node] = after
    if after >= 0:
        state.preceding[after] = before


@lean_kernel
def _forget(state: State) -> None:
    for at in range(state.tally[TOUCHED]):
        state.is_touched[state.touched[at]] = False
    state.tally[TOUCHED], state.tally[MOVED], state.money[TRIAL_COST] = 0, 0, 0.0


@lean_kernel
def keep(state: State) -> None:
    for at in range(state.tally[MOVED]):
        _delist(state, state.moved[at], state.old_target[at])
        _enlist(state, state.moved[at])
    for tier in range(len(state.open_count)):
        state.open_count[tier] = state.trial_open_count[tier]
    state.money[COST] += state.money[TRIAL_COST]
    state.tally[BROKEN] += state.tally[TRIAL_BROKEN]
    _forget(state)


@lean_kernel
def take_back(state: State) -> None:
    for at in range(state.tally[MOVED]):
        state.target[state.moved[at]] = state.old_target[at]
    for at in range(state.tally[TOUCHED]):
        state.load[state.touched[at]] = state.old_load[state.touched[at]]
    _forget(state)


@lean_kernel
def recount(network: Network, state: State) -> None:
    """Work everything out from the targets alone, which also clears the rounding that moves leave behind."""
    state.money[COST], state.tally[BROKEN] = 0.0, 0
    for tier in range(len(state.open_count)):
        state.open_count[tier] = 0
    for node in range(len(state.load)):
        state.load[node], state.head[node] = 0.0, -1
        if network.must_open[node]:
            state.money[COST] += network.fixed_cost[node]
            state.tally[BROKEN] += int(misfit(network, node, 0.0) > 0)
            if network.tier[node] >= 0:
                state.open_count[network.tier[node]] += 1
    for link in network.movable:
        _enlist(state, link)
    for node in range(len(state.load)):
        if network.supply[node] > 0:
            _pour(network, state, node, network.supply[node])
    appraise(network, state)
    keep(state)
