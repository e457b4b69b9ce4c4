"""The trials that the search makes."""

import math

from milpwaste.heuristics.disaster.network import Network
from milpwaste.heuristics.disaster.state import State, entry, is_open, redirect
from milpwaste.runtime.kernels import Dice, below, lean_kernel, uniform

NOWHERE = -1


@lean_kernel
def _carried(network: Network, state: State, link: int) -> float:
    return float(state.load[network.owner[link]] * network.share[link])


@lean_kernel
def _has_room(network: Network, state: State, node: int, amount: float) -> bool:
    """At the node, and at the technologies that its load must pass at the same site."""
    for link in range(network.links_from[node], network.links_from[node + 1]):
        after = state.target[link]
        is_full = state.load[after] + amount * network.share[link] > network.capacity[after]
        if is_full and network.site[after] == network.site[node]:
            return False
    return bool(state.load[node] + amount <= network.capacity[node])


@lean_kernel
def _refuge(network: Network, state: State, link: int, closing: int, opening: int) -> int:
    """The best node at an open site, with room if any has it."""
    amount, crowded = _carried(network, state, link), NOWHERE
    for rank in range(network.choices[link]):
        node = network.ranked[network.offset[link] + rank]
        site = network.site[node]
        if site != closing and (site == opening or is_open(network, site, state.load[site])):
            if _has_room(network, state, node, amount):
                return int(node)
            crowded = node if crowded == NOWHERE else crowded
    return crowded


@lean_kernel
def shift(network: Network, state: State, dice: Dice) -> None:
    """Lead one link elsewhere, mostly nearby; half the time, trade it for one that is there."""
    link = network.movable[below(dice, len(network.movable))]
    before = state.target[link]
    if state.load[network.owner[link]] <= network.trace and uniform(dice) < 0.8:
        # An idle link costs nothing anywhere. Keep it fit for the day that its site opens.
        node = _refuge(network, state, link, NOWHERE, NOWHERE)
        if node != NOWHERE and node != before:
            redirect(network, state, link, node)
        return
    rank = int((network.choices[link] + 1.0) ** uniform(dice)) - 1
    node = network.ranked[network.offset[link] + min(rank, network.choices[link] - 1)]
    if node == before:
        return
    redirect(network, state, link, node)
    if uniform(dice) < 0.5:
        other, count, member = NOWHERE, 0, state.head[node]
        while member >= 0:
            count += 1
            other = member if uniform(dice) * count < 1 else other
            member = state.following[member]
        if other != NOWHERE and network.outlook[entry(network, other, before)] < math.inf:
            redirect(network, state, other, before)


@lean_kernel
def _better_at(network: Network, link: int, site: int, present: int) -> int:
    """The link's choice at a site, if that ranks above its present one."""
    for rank in range(network.choices[link]):
        node = network.ranked[network.offset[link] + rank]
        if node == present:
            break
        if network.site[node] == site:
            return int(node)
    return NOWHERE


@lean_kernel
def resite(network: Network, state: State, dice: Dice) -> None:
    """Close a site, open one, or both at once."""
    closing = network.sites[below(dice, len(network.sites))]
    opening = NOWHERE
    if not is_open(network, closing, state.load[closing]):
        closing, opening = NOWHERE, closing
    if opening != NOWHERE and uniform(dice) < 0.7:
        for _ in range(20):
            site = network.sites[below(dice, len(network.sites))]
            if network.tier[site] == network.tier[opening] and state.load[site] > network.trace:
                closing = site
                break
    for link in network.movable:
        before, amount = state.target[link], _carried(network, state, link)
        node = NOWHERE
        if network.site[before] == closing:
            node = _refuge(network, state, link, closing, opening)
        elif opening != NOWHERE and amount > network.trace:
            node = _better_at(network, link, opening, before)
            node = node if node != NOWHERE and _has_room(network, state, node, amount) else NOWHERE
        if node != NOWHERE:
            redirect(network, state, link, node)
