"""Where each link leads, and the loads that follow. A move is made as a trial, and then kept or taken back."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.disaster.search.network import RESIDUE_PIECES, LinkNetwork

COST, TRIAL_COST = 0, 1
BROKEN, TRIAL_BROKEN, TOUCHED, MOVED = 0, 1, 2, 3


class LinkState(NamedTuple):
    choice: Ints
    """By link."""
    load: Floats
    penalty_weight: Floats
    """By node, for each unit outside its limits."""
    count_weight: Floats
    """By tier, for each site too many."""
    open_count: Ints
    trial_open_count: Ints
    money: Floats
    """At COST: the cost without penalties. At TRIAL_COST: what the trial adds to it."""
    tally: Ints
    """Counts: the broken limits, how many the trial adds, and the nodes and links that it has changed."""
    # The movable links that lead to each node are stored together in `members`. A trial leaves them as they were.
    members: Ints
    members_from: Ints
    member_count: Ints
    slot: Ints
    # What the trial has changed.
    is_touched: Flags
    touched: Ints
    old_load: Floats
    moved: Ints
    old_choice: Ints
    # Workspace.
    stack: Ints
    stacked_amount: Floats


def new_state(network: LinkNetwork, choice: Ints) -> LinkState:
    nodes, links, tiers = len(network.supply), len(choice), len(network.most_open)
    room = np.bincount(network.node, minlength=nodes) * len(RESIDUE_PIECES)

    def whole(size: int) -> Ints:
        return np.zeros(size, dtype=np.int64)

    return LinkState(
        choice=choice,
        load=np.zeros(nodes),
        penalty_weight=np.zeros(nodes),
        count_weight=np.zeros(tiers),
        open_count=whole(tiers),
        trial_open_count=whole(tiers),
        money=np.zeros(2),
        tally=whole(4),
        members=whole(room.sum()),
        members_from=np.cumsum(room) - room,
        member_count=whole(nodes),
        slot=whole(links),
        is_touched=np.zeros(nodes, dtype=np.bool_),
        touched=whole(nodes),
        old_load=np.zeros(nodes),
        moved=whole(links),
        old_choice=whole(links),
        stack=whole(links + 1),
        stacked_amount=np.zeros(links + 1),
    )


@small_kernel
def is_open(network: LinkNetwork, node: int, load: float) -> bool:
    return bool(load > network.least_load or network.must_open[node])


@small_kernel
def violation(network: LinkNetwork, node: int, load: float) -> float:
    """How far a load lies outside the node's limits."""
    outside = max(load - network.capacity[node], network.minimum[node] - load)
    return outside if outside > 0 and is_open(network, node, load) else 0.0


@small_kernel
def _add_load(network: LinkNetwork, state: LinkState, node: int, amount: float) -> None:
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
            choice, carried = state.choice[link], amount * network.share[link]
            cost += carried * network.rate[choice]
            state.stack[depth], state.stacked_amount[depth] = network.node[choice], carried
            depth += 1
    state.money[TRIAL_COST] += cost


@small_kernel
def redirect(network: LinkNetwork, state: LinkState, link: int, choice: int) -> None:
    """Part of a trial. No link is redirected twice in one."""
    before = state.choice[link]
    state.moved[state.tally[MOVED]], state.old_choice[state.tally[MOVED]] = link, before
    state.tally[MOVED] += 1
    state.choice[link] = choice
    load = state.load[network.owner[link]]
    if load > network.least_load:
        amount = load * network.share[link]
        state.money[TRIAL_COST] += amount * (network.rate[choice] - network.rate[before])
        _add_load(network, state, network.node[before], -amount)
        _add_load(network, state, network.node[choice], amount)


@small_kernel
def trial_cost(network: LinkNetwork, state: LinkState) -> float:
    """Ends a trial. Returns what it adds to the cost, with the penalties for broken limits."""
    penalty, broken = 0.0, 0
    for tier in range(len(state.open_count)):
        state.trial_open_count[tier] = state.open_count[tier]
    for at in range(state.tally[TOUCHED]):
        node = state.touched[at]
        old, new = state.old_load[node], state.load[node]
        opened = int(is_open(network, node, new)) - int(is_open(network, node, old))
        state.money[TRIAL_COST] += opened * network.fixed_cost[node]
        if network.tier[node] >= 0:
            state.trial_open_count[network.tier[node]] += opened
        old, new = violation(network, node, old), violation(network, node, new)
        penalty += state.penalty_weight[node] * (new - old)
        broken += int(new > 0) - int(old > 0)
    for tier in range(len(state.open_count)):
        old = max(0.0, state.open_count[tier] - network.most_open[tier])
        new = max(0.0, state.trial_open_count[tier] - network.most_open[tier])
        penalty += state.count_weight[tier] * (new - old)
        broken += int(new > 0) - int(old > 0)
    state.tally[TRIAL_BROKEN] = broken
    return float(state.money[TRIAL_COST] + penalty)


@small_kernel
def _add_member(network: LinkNetwork, state: LinkState, link: int) -> None:
    node = network.node[state.choice[link]]
    state.slot[link] = state.members_from[node] + state.member_count[node]
    state.members[state.slot[link]] = link
    state.member_count[node] += 1


@small_kernel
def _remove_member(state: LinkState, link: int, node: int) -> None:
    state.member_count[node] -= 1
    last = state.members[state.members_from[node] + state.member_count[node]]
    state.members[state.slot[link]], state.slot[last] = last, state.slot[link]


@small_kernel
def _clear_trial(state: LinkState) -> None:
    for at in range(state.tally[TOUCHED]):
        state.is_touched[state.touched[at]] = False
    state.tally[TOUCHED], state.tally[MOVED], state.money[TRIAL_COST] = 0, 0, 0.0


@small_kernel
def keep(network: LinkNetwork, state: LinkState) -> None:
    for at in range(state.tally[MOVED]):
        _remove_member(state, state.moved[at], network.node[state.old_choice[at]])
        _add_member(network, state, state.moved[at])
    for tier in range(len(state.open_count)):
        state.open_count[tier] = state.trial_open_count[tier]
    state.money[COST] += state.money[TRIAL_COST]
    state.tally[BROKEN] += state.tally[TRIAL_BROKEN]
    _clear_trial(state)


@small_kernel
def take_back(state: LinkState) -> None:
    for at in range(state.tally[MOVED]):
        state.choice[state.moved[at]] = state.old_choice[at]
    for at in range(state.tally[TOUCHED]):
        state.load[state.touched[at]] = state.old_load[state.touched[at]]
    _clear_trial(state)


@small_kernel
def recount(network: LinkNetwork, state: LinkState) -> None:
    """Work everything out from the choices alone, which also clears the rounding that moves leave behind."""
    state.money[COST], state.tally[BROKEN] = 0.0, 0
    for tier in range(len(state.open_count)):
        state.open_count[tier] = 0
    for node in range(len(state.load)):
        state.load[node], state.member_count[node] = 0.0, 0
        if network.must_open[node]:
            state.money[COST] += network.fixed_cost[node]
            state.tally[BROKEN] += int(violation(network, node, 0.0) > 0)
            if network.tier[node] >= 0:
                state.open_count[network.tier[node]] += 1
    for link in network.movable:
        _add_member(network, state, link)
    for node in range(len(state.load)):
        if network.supply[node] > 0:
            _add_load(network, state, node, network.supply[node])
    trial_cost(network, state)
    keep(network, state)
