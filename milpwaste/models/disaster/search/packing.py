"""A first set of choices by first-fit decreasing: the largest zone first, each to its best site that has room."""

import numpy as np

from milpwaste.algorithms.kernels import lean_kernel, small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints, totals
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.search.network import LinkNetwork, choices_by_merit


def packed_choices(graph: DebrisGraph, network: LinkNetwork) -> Ints:
    """Off-site sorting needs room in every technology of one site. If zones are left over, it is tried first."""
    allowed = _largest_sites(network)[network.site]
    direct = allowed.copy()
    direct[graph.collection] = False
    choice, left_over = _packed(graph, network, [allowed])
    if left_over:
        other, still_left = _packed(graph, network, [direct, allowed])
        return other if still_left < left_over else choice
    return choice


def _packed(graph: DebrisGraph, network: LinkNetwork, passes: list[Flags]) -> tuple[Ints, int]:
    """Each pass flags the nodes that it may use. Returns the choices, and the number of zones that fit nowhere."""
    choice, load = choices_by_merit(network, passes[-1][network.node]), network.supply.copy()

    def pack(senders: Ints) -> int:
        links = np.flatnonzero(np.isin(network.sender, senders))
        links = links[np.argsort(-load[network.owner[links]] * network.share[links], kind="stable")]
        for allowed in passes:
            links = links[: _pack(network, links, allowed, load, choice)]
        return len(links)

    left_over = pack(graph.zones)
    load[graph.facility_count :][: len(graph.heaps)] = graph.instance.technologies.residue @ load[graph.options]
    pack(graph.heaps)
    return choice, left_over


def _largest_sites(network: LinkNetwork) -> Flags:
    """As many as the limits on counts allow."""
    usable = np.flatnonzero(np.bincount(network.node[network.route >= 0]))
    size = totals(network.site[usable], np.minimum(network.capacity[usable], network.supply.sum()), len(network.site))
    allowed = network.tier < 0
    for tier, limit in enumerate(network.most_open):
        sites = np.flatnonzero(network.tier == tier)
        ranking = sites[np.lexsort((-size[sites], ~network.must_open[sites]))]
        allowed[ranking[: int(min(limit, len(sites)))]] = True
    return allowed


@lean_kernel
def _pack(network: LinkNetwork, links: Ints, allowed: Flags, load: Floats, choice: Ints) -> int:
    """Returns how many found no room. Those are moved to the front of `links`."""
    left_over = 0
    for link in links:
        amount = load[network.owner[link]] * network.share[link]
        for option in range(network.first[link], network.first[link] + network.choices[link]):
            node = network.node[option]
            if allowed[node] and _make_room(network, node, amount, allowed, load, choice):
                choice[link] = option
                load[node] += amount
                for onward in range(network.links_from[node], network.links_from[node + 1]):
                    load[network.node[choice[onward]]] += amount * network.share[onward]
                break
        else:
            links[left_over] = link
            left_over += 1
    return left_over


@small_kernel
def _make_room(network: LinkNetwork, node: int, amount: float, allowed: Flags, load: Floats, choice: Ints) -> bool:
    """Whether the node and its receivers can take more. A stream that would overflow is first led elsewhere."""
    if load[node] + amount > network.capacity[node]:
        return False
    for link in range(network.links_from[node], network.links_from[node + 1]):
        before, carried, more = (
            network.node[choice[link]],
            load[node] * network.share[link],
            amount * network.share[link],
        )
        if load[before] + more <= network.capacity[before]:
            continue
        for option in range(network.first[link], network.first[link] + network.choices[link]):
            after = network.node[option]
            if allowed[after] and load[after] + carried + more <= network.capacity[after]:
                choice[link] = option
                load[before] -= carried
                load[after] += carried
                break
        else:
            return False
    return True
