"""The neighbourhoods of the annealing: ejection chains of links, and the opening and closing of sites."""

from milpwaste.algorithms.kernels import RandomState, lean_kernel, random_below, small_kernel, uniform
from milpwaste.models.disaster.search.network import LinkNetwork
from milpwaste.models.disaster.search.state import LinkState, is_open, redirect

NOWHERE = -1
LONGEST_CHAIN = 4


@small_kernel
def _has_room(network: LinkNetwork, state: LinkState, node: int, amount: float) -> bool:
    """At the node, and at the technologies that its load must pass at the same site."""
    for link in range(network.links_from[node], network.links_from[node + 1]):
        after = network.node[state.choice[link]]
        is_full = state.load[after] + amount * network.share[link] > network.capacity[after]
        if is_full and network.site[after] == network.site[node]:
            return False
    return bool(state.load[node] + amount <= network.capacity[node])


@lean_kernel
def _best_open_choice(network: LinkNetwork, state: LinkState, link: int, closing: int, opening: int) -> int:
    """The best choice at an open site, with room if any has it."""
    amount, crowded = state.load[network.owner[link]] * network.share[link], NOWHERE
    for choice in range(network.first[link], network.first[link] + network.choices[link]):
        site = network.site[network.node[choice]]
        if site != closing and (site == opening or is_open(network, site, state.load[site])):
            if _has_room(network, state, network.node[choice], amount):
                return choice
            crowded = choice if crowded == NOWHERE else crowded
    return crowded


@small_kernel
def _choice_at(network: LinkNetwork, link: int, site: int, end: int) -> int:
    """The link's choice at a site, if that comes before `end`."""
    for choice in range(network.first[link], end):
        if network.site[network.node[choice]] == site:
            return choice
    return NOWHERE


@small_kernel
def _another_choice(network: LinkNetwork, state: LinkState, link: int, random: RandomState) -> int:
    """A random one other than the present one. Promising choices are the likelier."""
    draw = uniform(random)
    choice = network.first[link] + int(float(network.choices[link]) ** draw) - 1
    return int(choice + (choice >= state.choice[link]))


@small_kernel
def shift(network: LinkNetwork, state: LinkState, random: RandomState) -> None:
    """An ejection chain: redirect a link, perhaps push out one that is there, and so on, back to the first site."""
    link = network.movable[random_below(random, len(network.movable))]
    vacated = network.site[network.node[state.choice[link]]]
    idle = state.load[network.owner[link]] <= network.least_load
    if idle and uniform(random) < 0.8:  # its owner is closed: give it a good choice for when that opens
        choice = _best_open_choice(network, state, link, NOWHERE, NOWHERE)
    else:
        choice = _another_choice(network, state, link, random)
    for _ in range(LONGEST_CHAIN):
        if choice in (NOWHERE, state.choice[link]):
            return
        redirect(network, state, link, choice)
        node = network.node[choice]
        makes_way = uniform(random) < (0.9 if state.load[node] > network.capacity[node] else 0.3)
        if idle or not makes_way or network.site[node] == vacated or state.member_count[node] == 0:
            return
        link = state.members[state.members_from[node] + random_below(random, state.member_count[node])]
        if network.node[state.choice[link]] != node:  # it has moved already
            return
        choice = NOWHERE
        if uniform(random) < 0.7:
            choice = _choice_at(network, link, vacated, network.first[link] + network.choices[link])
        if choice == NOWHERE:
            choice = _another_choice(network, state, link, random)


@lean_kernel
def relocate(network: LinkNetwork, state: LinkState, random: RandomState) -> None:
    """Close a site, open one, or both at once."""
    closing = network.sites[random_below(random, len(network.sites))]
    opening = NOWHERE
    if not is_open(network, closing, state.load[closing]):
        closing, opening = NOWHERE, closing
    if opening != NOWHERE and uniform(random) < 0.7:
        for _ in range(20):
            site = network.sites[random_below(random, len(network.sites))]
            if network.tier[site] == network.tier[opening] and state.load[site] > network.least_load:
                closing = site
                break
    for link in network.movable:
        amount, choice = state.load[network.owner[link]] * network.share[link], NOWHERE
        if network.site[network.node[state.choice[link]]] == closing:
            choice = _best_open_choice(network, state, link, closing, opening)
        elif opening != NOWHERE and amount > network.least_load:
            choice = _choice_at(network, link, opening, state.choice[link])
            choice = (
                choice if choice != NOWHERE and _has_room(network, state, network.node[choice], amount) else NOWHERE
            )
        if choice != NOWHERE:
            redirect(network, state, link, choice)
