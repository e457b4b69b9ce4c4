"""Plants that are too small for the waste, landfills that fill up, and minimums that too little waste can reach."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.core.checking.bottlenecks import bottlenecks
from milpwaste.core.wording import figure, listing
from milpwaste.models.network.diagnosis.reach import MARGIN, PeriodReach, counting, is_over
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant, when
from milpwaste.models.network.tables import SOURCES

Group = tuple[str, ...]
"""Technologies that stand in for one another."""

MOST_NAMED = 3


def too_little_capacity(reaches: list[PeriodReach]) -> Iterator[str]:
    """A material by itself where that is enough for the proof, and else all that a group must take."""
    instance, told = reaches[0].instance, list[Group]()
    questions: list[tuple[Group, str | None]] = [(group, each) for each, group in _outlets(instance).items()]
    for group, material in questions + [(group, None) for group in _groups(instance)]:
        if material or not any(set(earlier) <= set(group) for earlier in told):
            found = [shortfall for reach in reaches if (shortfall := _shortfall(reach, group, material))]
            if found:
                told.append(group)
                yield from dict.fromkeys((found[0][1], max(found)[1]))  # the first period, and the worst


def _outlets(instance: Network) -> dict[str, Group]:
    """By material, the technologies that accept it and do not just pass it on."""
    outlets: dict[str, Group] = defaultdict(tuple)
    for technology, material in sorted({key[:2] for key in instance.processes}):
        if instance.outputs.get((technology, material), {}).get(material, 0.0) < 1:
            outlets[material] += (technology,)
    return outlets


def _groups(instance: Network) -> list[Group]:
    """Each technology, each material's outlets, and all outlets together. The smallest come first."""
    outlets = _outlets(instance).values()
    together = tuple(sorted({technology for group in outlets for technology in group}))
    groups = {*(key[:1] for key in instance.processes), *outlets, together}
    return sorted(groups, key=lambda group: (len(group), group))


def _shortfall(reach: PeriodReach, group: Group, material: str | None) -> tuple[float, str] | None:
    """In the worst scenario."""
    if (room := reach.room(group)) == math.inf:
        return None
    needs = reach.least(counting(group, material))
    if not is_over(need := float(needs.max()), room):
        return None
    accepted = sorted({key[1] for key in reach.instance.processes if key[0] in group and key[2] == reach.period.id})
    what = material or " or ".join(accepted)
    technologies = " or ".join(technology for technology in group if reach.room([technology]))
    return need - room, (
        f"At least {figure(need)} t of {what} a year must go to {technologies}{reach.when(int(needs.argmax()))}, "
        f"but those plants can take {figure(room)} t: {figure(need - room)} t short."
    )


def filled_up(reaches: list[PeriodReach]) -> Iterator[str]:
    """The first period by whose end a group must have taken more than its `total_capacity` allows."""
    instance, told = reaches[0].instance, list[Group]()
    limited = {plant.technology for plant in instance.plants if plant.total_capacity < math.inf}
    for group in _groups(instance):
        is_new = limited.intersection(group) and not any(set(earlier) <= set(group) for earlier in told)
        if is_new and (sentence := _first_full(reaches, group)):
            told.append(group)
            yield sentence


def _first_full(reaches: list[PeriodReach], group: Group) -> str | None:
    instance = reaches[0].instance
    needs, by_capacity = np.zeros(len(instance.futures)), defaultdict[tuple[str, str], float](float)
    used: dict[tuple[str, str], set[Plant]] = defaultdict(set)
    for reach in reaches:
        needs += reach.period.years * reach.least(counting(group))
        for place, sizes in reach.sizes.items():
            if place[1] in group:
                by_capacity[place] += reach.period.years * max(plant.capacity for plant in sizes)
                used[place].update(sizes)
        totals = {place: _most_in_all(instance, sizes) for place, sizes in used.items()}
        full = [f"{place[1]} at {place[0]}" for place in used if totals[place] < by_capacity[place]]
        need, room = float(needs.max()), sum(min(totals[place], by_capacity[place]) for place in used)
        if full and is_over(need, room):
            end = f"the period {reach.period.id}" if reach.period.id else "the year"
            return (
                f"The total_capacity of {listing(full)} is used up before {end} ends"
                f"{when('', instance.futures[needs.argmax()].id)}. By then at least {figure(need)} t must go to "
                f"{' or '.join(group)}, but there is room for {figure(room)} t: {figure(need - room)} t short."
            )
    return None


def _most_in_all(instance: Network, sizes: set[Plant]) -> float:
    """What these sizes of one technology at one site can receive over all periods, at most."""
    extended = {plant.extends for plant in sizes}
    last = sorted(plant for plant in sizes if plant.size not in extended)
    limits = [sum(each.total_capacity for each in instance.extension_chain(plant)) for plant in last]
    return sum(limits) if any(extended) else max(limits)


def too_little_within_reach(reaches: list[PeriodReach]) -> Iterator[str]:
    """Sources that together have more than the plants within their reach can take, or alone under `single_source`."""
    for material in reaches[0].instance.amounts:
        cases = (sentences for reach in reaches for sentences in _local_shortages(reach, material) if sentences)
        yield from next(cases, ())


def _local_shortages(reach: PeriodReach, material: str) -> Iterator[list[str]]:
    """For each scenario, the heaviest first."""
    instance, amounts = reach.instance, reach.instance.amounts[material][reach.at]
    if not amounts.any():
        return
    names, capacity, hauls = _first_stops(reach, material)
    within_reach = np.where(hauls, capacity, 0.0)
    room, largest = within_reach.sum(axis=1), within_reach.max(axis=1)
    for case in np.argsort(-amounts.sum(axis=1), kind="stable").tolist():
        amount, what = amounts[case], f"{material} a year{reach.when(case)}"
        if instance.single_source and len(large := flagged(amount > largest * (1 + MARGIN))):
            yield [
                f"{instance.source_ids[at]} has {figure(amount[at])} t of {what}, and single_source sends it all to "
                f"one plant. The largest within reach, {names[within_reach[at].argmax()]}, takes "
                f"{figure(largest[at])} t: {figure(amount[at] - largest[at])} t short."
                for at in sorted(large, key=lambda at: largest[at] - amount[at])[:MOST_NAMED]
            ]
        elif (at_risk := room < amount.sum()).any():  # the others have room for everyone's waste
            yield list(bottlenecks(instance.source_ids, amount * at_risk, hauls, names, capacity, what))


def _first_stops(reach: PeriodReach, material: str) -> tuple[list[str], Floats, Flags]:
    """The plants that can take it from a source: their names, their capacities, and by source which it can reach."""
    instance, lanes = reach.instance, reach.lanes[SOURCES, material]
    hauls = np.zeros((len(instance.source_ids), len(lanes), len(instance.site_ids)), dtype=np.bool_)
    for number, lane in enumerate(lanes):
        hauls[lane.origin, number, lane.destination] = reach.can_receive(lane.receiver, material)[lane.destination]
    names = [f"{lane.receiver} at {site}" for lane in lanes for site in instance.site_ids]
    return names, np.concatenate([reach.capacity[lane.receiver] for lane in lanes]), hauls.reshape(len(hauls), -1)


def unmet_minimums(reaches: list[PeriodReach]) -> Iterator[str]:
    """Plants that must be open, in the first period in which too little can reach one, or all of a technology."""
    for reach in reaches:
        forced: dict[str, list[Plant]] = defaultdict(list)
        for plant, *_ in reach.sizes.values():
            if plant.status == "open" and plant.minimum:
                forced[plant.technology].append(plant)
        if found := [sentence for plants in forced.values() for sentence in _starved(reach, plants)]:
            yield from found
            return


def _starved(reach: PeriodReach, plants: list[Plant]) -> list[str]:
    """They are of one technology."""
    direct, position = _straight_from_sources(reach, plants[0].technology), reach.instance.site_ids.index
    doubtful = (plant for plant in plants if direct[position(plant.site)] < plant.minimum)
    if alone := [sentence for plant in doubtful for sentence in _short_of_minimum(reach, [plant])]:
        return alone[:MOST_NAMED]
    return list(_short_of_minimum(reach, plants))


def _straight_from_sources(reach: PeriodReach, technology: str) -> Floats:
    """By site, what can reach it in any scenario. This quick sum clears most plants."""
    arriving = np.zeros(len(reach.instance.site_ids))
    for material, amounts in reach.instance.amounts.items():
        for lane in reach.lanes[SOURCES, material]:
            if lane.receiver == technology:
                offered = np.bincount(lane.destination, amounts[reach.at].min(axis=0)[lane.origin], len(arriving))
                arriving += offered * reach.can_receive(technology, material)
    return arriving


def _short_of_minimum(reach: PeriodReach, plants: list[Plant]) -> Iterator[str]:
    sites = np.isin(reach.instance.site_ids, [plant.site for plant in plants]).astype(np.float64)
    arriving = reach.most(lambda technology, _: sites * (technology == plants[0].technology))
    if is_over(need := sum(plant.minimum for plant in plants), most := float(arriving.min())):
        minimum, them = ("its minimum is", "it") if len(plants) == 1 else ("their minimums total", "them")
        yield (
            f"The status of {listing(plant.name for plant in plants)} is open, and {minimum} {figure(need)} t a year. "
            f"But at most {figure(most)} t can reach {them}{reach.when(int(arriving.argmin()))}."
        )
