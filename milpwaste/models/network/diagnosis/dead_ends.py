"""Waste that has nowhere to go, whatever the capacities: at its source, or once a plant has made something of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, flagged
from milpwaste.core.checking.obstacles import at_a_distance
from milpwaste.core.wording import figure, listing
from milpwaste.models.network.diagnosis.reach import PeriodReach
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import when
from milpwaste.models.network.tables import SOURCES

MOST_REASONS = 3
"""For each material. The sources that lie furthest out come first."""


class Consignment(NamedTuple):
    sender: str
    material: str
    origin: int
    """A position among the sources, or among the sites."""


def dead_ends(reaches: list[PeriodReach]) -> Iterator[str]:
    """For each material, in the first period that has any."""
    instance = reaches[0].instance
    for material, amounts in instance.amounts.items():
        for reach in reaches:
            if len(stuck := flagged(amounts[reach.at].any(axis=0) & ~reach.can_send(SOURCES, material))):
                names = listing(instance.source_ids[at] for at in stuck)
                verb = "has nowhere to send its" if len(stuck) == 1 else "have nowhere to send their"
                yield f"{names} {verb} {material}{when(reach.period.id)}."
                sites = [site for site, _ in _takers(reach, SOURCES, material)]
                nearest = instance.source_lengths[:, sites].min(axis=1, initial=np.inf)
                for at in sorted(stuck, key=lambda at: -nearest[at])[:MOST_REASONS]:
                    yield from _reasons(reach, Consignment(SOURCES, material, at))
                break


def _takers(reach: PeriodReach, sender: str, material: str) -> list[tuple[int, str]]:
    """The sites and technologies that could take it, hauls aside."""
    technologies = [each for each in reach.capacity if each != sender and reach.accepts(each, material)]
    return [(site, technology) for technology in technologies for site in flagged(reach.capacity[technology] > 0)]


def _lengths(instance: Network, load: Consignment) -> Floats:
    return np.asarray((instance.source_lengths if load.sender == SOURCES else instance.site_lengths)[load.origin])


def _reasons(reach: PeriodReach, load: Consignment) -> Iterator[str]:
    """Follows the nearest haul that is allowed, down to the step at which there is none."""
    instance, lengths = reach.instance, _lengths(reach.instance, load)
    takers = sorted(_takers(reach, load.sender, load.material), key=lambda taker: lengths[taker[0]])
    hauls = {
        (site, lane.receiver)
        for lane in reach.lanes[load.sender, load.material]
        for site in lane.destination[lane.origin == load.origin].tolist()
    }
    if not takers:
        yield _why_no_taker(reach, load)
    elif within_reach := [taker for taker in takers if taker in hauls]:
        site, technology = within_reach[0]
        outputs = instance.outputs[technology, load.material]
        output = next(each for each in outputs if not reach.can_send(technology, each)[site])
        plant = f"{technology} at {instance.site_ids[site]}"
        yield f"The {load.material} could go to {plant}, but the {output} that comes out there has nowhere to go."
        yield from _reasons(reach, Consignment(technology, output, site))
    else:
        yield _why_no_haul(instance, load, [taker for taker in takers if np.isfinite(lengths[taker[0]])])


def _why_no_taker(reach: PeriodReach, load: Consignment) -> str:
    accepting = dict.fromkeys(key[0] for key in reach.instance.processes if reach.accepts(key[0], load.material))
    period = when(reach.period.id)
    if others := [technology for technology in accepting if technology != load.sender]:
        return (
            f"No {' or '.join(others)} plant may be open with room for {load.material}{period}: "
            "see status, capacity, first_period and last_period in the table plants."
        )
    return f"No {'other ' * bool(accepting)}technology accepts {load.material}{period}: see the table processes."


def _why_no_haul(instance: Network, load: Consignment, takers: list[tuple[int, str]]) -> str:
    """`takers` are those to which a route leads, the nearest first."""
    is_source = load.sender == SOURCES
    start = instance.source_ids[load.origin] if is_source else f"{load.sender} at {instance.site_ids[load.origin]}"
    if not takers:
        return f"No route leads from {start} to a plant that accepts {load.material}."
    rows, rules = instance.data["hauls"].row_numbers, instance.haul_rules
    rulings = {taker: _ruling(instance, load, taker, "allowed") for taker in takers}
    bans = {taker: rows[at] for taker, at in rulings.items() if at is not None and not rules[at].allowed}
    if len(bans) == len(takers):
        named = sorted(set(bans.values()))
        return (
            f"Every haul of {load.material} from {start} is banned "
            f"(hauls, row{'s' * (len(named) > 1)} {listing(map(str, named))})."
        )
    site, technology = nearest = next(taker for taker in takers if taker not in bans)
    at = _ruling(instance, load, nearest, "max_distance")
    limit = instance.data.number("max_distance") if at is None else rules[at].max_distance or 0.0
    return (
        f"The nearest site to {start} that may take its {load.material} is {instance.site_ids[site]} ({technology}), "
        f"{at_a_distance(instance.data, _lengths(instance, load)[site])}, but max_distance is {figure(limit)}"
        f"{'' if at is None else f' (hauls, row {rows[at]})'}."
    )


def _ruling(instance: Network, load: Consignment, taker: tuple[int, str], column: str) -> int | None:
    """The position of the last row of `hauls` that matches this haul and fills the column."""
    source = instance.source_ids[load.origin] if load.sender == SOURCES else None
    haul = (load.sender, taker[1], load.material, source, instance.site_ids[taker[0]])
    matching = (
        at
        for at, rule in enumerate(instance.haul_rules)
        if getattr(rule, column) is not None and all(wanted in (None, name) for wanted, name in zip(rule, haul))
    )
    return max(matching, default=None)
