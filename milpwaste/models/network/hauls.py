"""The hauls that a plan could make, with their rates. The formulation uses them; the checker reads the rules itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.network.instance import Network
from milpwaste.models.network.tables import SOURCES


class Lane(NamedTuple):
    """The hauls of one material from the sources, or from the plants of one technology, to those of another."""

    sender: str
    material: str
    receiver: str
    origin: Ints
    """Positions among the sources, or among the sites."""
    destination: Ints
    cost: Floats
    emissions: Floats
    """Both for each unit hauled."""


def lanes(instance: Network) -> Iterator[Lane]:
    position = {site: at for at, site in enumerate(instance.site_ids)}
    sites: dict[str, list[int]] = {}
    for (site, technology), sizes in instance.sizes.items():
        if any(plant.status != "closed" for plant in sizes):
            sites.setdefault(technology, []).append(position[site])
    sent = [(SOURCES, material) for material in instance.amounts]
    sent += [(technology, made) for (technology, _), shares in instance.outputs.items() for made in shares]
    accepted = dict.fromkeys((technology, material) for technology, material, _ in instance.processes)
    for sender, material in dict.fromkeys(sent):
        origins = range(len(instance.source_ids)) if sender == SOURCES else sites.get(sender, [])
        for receiver, taken in accepted:
            if taken == material and receiver != sender and origins and receiver in sites:
                yield _lane(instance, (sender, material, receiver), np.array(origins), np.array(sites[receiver]))


def _lane(instance: Network, names: tuple[str, str, str], origins: Ints, destinations: Ints) -> Lane:
    (sender, material, receiver), data = names, instance.data
    length = (instance.source_lengths if sender == SOURCES else instance.site_lengths)[np.ix_(origins, destinations)]
    usual = (data.number("transport_cost"), data.number("transport_emissions"), data.number("max_distance"), 1.0)
    figures = [np.full(length.shape, figure) for figure in usual]
    for rule in instance.haul_rules:
        if rule.source and sender != SOURCES:
            continue
        if rule.sender in (None, sender) and rule.receiver in (None, receiver) and rule.material in (None, material):
            rows = instance.source_ids.index(rule.source) if rule.source else slice(None)
            columns = destinations == instance.site_ids.index(rule.site) if rule.site else slice(None)
            for figure, given in zip(figures, (rule.transport_cost, rule.emissions, rule.max_distance, rule.allowed)):
                if given is not None:
                    figure[rows, columns] = given
    rate, emissions, farthest, allowed = figures
    usable = (allowed > 0) & np.isfinite(length) & (length <= farthest * (1 + 1e-12))
    start, end = np.nonzero(usable)
    return Lane(
        *names, origins[start], destinations[end], rate[usable] * length[usable], emissions[usable] * length[usable]
    )


def most_received(instance: Network, all_lanes: list[Lane], period: int, scenario: int) -> dict[tuple[str, str], float]:
    """By technology and material, the most that all its plants together can receive in a year. Only what is above 0."""
    name, everything = instance.periods[period].id, instance.total_amount(period, scenario)
    usable = [
        lane for lane in all_lanes if len(lane.origin) and (lane.receiver, lane.material, name) in instance.processes
    ]
    most: dict[tuple[str, str], float] = {}
    for _ in range(len({lane.receiver for lane in usable})):  # the hauls make no circle, so no chain is longer
        sent = {
            (SOURCES, material): float(amount[period, scenario].sum()) for material, amount in instance.amounts.items()
        }
        for (technology, material), amount in most.items():
            for made, share in instance.outputs.get((technology, material), {}).items():
                sent[technology, made] = sent.get((technology, made), 0.0) + share * amount
        most = {}
        for lane in usable:
            if amount := sent.get((lane.sender, lane.material), 0.0):
                key = lane.receiver, lane.material
                most[key] = min(most.get(key, 0.0) + amount, everything)
    return most
