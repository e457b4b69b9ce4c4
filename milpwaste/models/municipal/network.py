"""The routes that a plan could use, with their costs and limits, for the solvers. The checker knows none of this."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.instance import Facilities
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.core.schema import Leg
from milpwaste.models.municipal import tables
from milpwaste.models.municipal.instance import Municipal
from milpwaste.models.municipal.tonnage import tier_ranges

Amounts = Mapping[str, Mapping[tuple[str, ...], float]]
"""By the name of a stream and its route. `treated` is by waste type, site and technology."""


class WasteStream(NamedTuple):
    leg: Leg
    material: str | None
    """None for hazardous waste, whose routes start with the waste type."""
    hazardous: bool = False


STREAMS = {
    "waste": WasteStream(tables.TO_STATIONS, "waste"),
    "hazardous": WasteStream(tables.TO_TREATMENT, None, hazardous=True),
    "recyclables": WasteStream(tables.TO_RECYCLING, "recyclables"),
    "garbage": WasteStream(tables.TO_LANDFILLS, "garbage"),
    "recovered": WasteStream(tables.TREATED_TO_RECYCLING, "recyclables"),
    "hazardous_residue": WasteStream(tables.TREATED_TO_LANDFILLS, "hazardous_residue", hazardous=True),
    "residue": WasteStream(tables.RESIDUE_TO_LANDFILLS, "residue"),
}


@dataclass(frozen=True)
class StreamRoutes:
    """The usable routes of a stream."""

    keys: list[tuple[str, ...]]
    """Origin and destination, after the waste type if it has one."""
    limit: Floats
    """The most that a plan can haul."""
    cost: Floats
    """Of hauling a unit."""


@dataclass(frozen=True)
class MunicipalNetwork:
    routes: dict[str, StreamRoutes]
    """By stream; and `treated`, from a waste type to an option."""
    room: dict[str, Floats]
    """By table: each facility's capacity, or what can reach it if that is less."""


def network_of(instance: Municipal) -> MunicipalNetwork:
    most, room = limits_of(instance)
    routes = {name: _routes(instance, name, most[name]) for name in STREAMS}
    options = instance.options
    pairs = np.argwhere(most["treated"]).tolist()
    keys: list[tuple[str, ...]] = [
        (instance.waste_types[kind], options.ids[at], str(options.options[at])) for kind, at in pairs
    ]
    treated = StreamRoutes(keys, most["treated"][most["treated"] > 0], np.zeros(len(keys)))
    return MunicipalNetwork({**routes, "treated": treated}, room)


def limits_of(instance: Municipal) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """By stream, the most that each route can carry (0 if no plan uses it); and by table, each facility's room."""
    tier_most = {tier.table: tonnage.most for tier, tonnage in zip(instance.tiers, tier_ranges(instance))}
    most: dict[str, Floats] = {}
    room: dict[str, Floats] = {}

    def offered(name: str, supply: Floats) -> Floats:
        return np.where(np.isfinite(instance.distances[STREAMS[name].leg]), supply[..., None], 0.0)

    def enter(tier: Facilities, offers: dict[str, Floats]) -> Floats:
        arriving = np.sum([offer.sum(axis=0) for offer in offers.values()], axis=0)
        room[tier.table] = tier.may_open * np.minimum(tier.capacity, np.minimum(arriving, tier_most[tier.table]))
        most.update({name: np.minimum(offer, room[tier.table]) for name, offer in offers.items()})
        return room[tier.table]

    def supply(tier: Facilities, **supplies: Floats) -> Floats:
        return enter(tier, {name: offered(name, amounts) for name, amounts in supplies.items()})

    sorting = supply(instance.stations, waste=instance.amount)
    hazardous = offered("hazardous", instance.hazardous_share * sorting)
    at_site = np.eye(len(instance.site_ids))[instance.option_site]
    enter(instance.options, {"treated": hazardous.sum(axis=1)[:, instance.option_site] * instance.compatible})
    most["hazardous"] = np.minimum(hazardous, (most["treated"] @ at_site)[:, None, :])
    recovered, hazardous_residue = (
        (most["treated"] * share).sum(axis=0) @ at_site
        for share in (instance.recovered_share, instance.hazardous_residue_share)
    )
    recycling = supply(instance.centres, recyclables=instance.recyclable_share * sorting, recovered=recovered)
    supply(instance.landfills, garbage=instance.garbage_share * sorting, residue=instance.residue_share * recycling)
    supply(instance.hazardous_landfills, hazardous_residue=hazardous_residue)
    return most, room


def families_of(instance: Municipal) -> Ints:
    """A number for each facility, tier after tier. It is the same for those of one tier and technology."""
    names = [(tier.table, option) for tier in instance.tiers for option in tier.options]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return np.array([numbers[name] for name in names], dtype=np.int64)


def haul_rates(instance: Municipal, name: str) -> Floats:
    """The cost of a unit of a stream, by origin and destination; 0 where there is no route."""
    data, stream = instance.data, STREAMS[name]
    rate = data.number("transport_cost") * (data.number("hazard_factor") if stream.hazardous else 1.0)
    return rate * np.nan_to_num(instance.distances[stream.leg], posinf=0.0)


def _routes(instance: Municipal, name: str, most: Floats) -> StreamRoutes:
    data, stream, used = instance.data, STREAMS[name], np.nonzero(most)
    axes = [instance.waste_types, *(data[table].texts("id") for table in stream.leg)][-most.ndim :]
    keys = list(zip(*([names[at] for at in positions.tolist()] for names, positions in zip(axes, used))))
    return StreamRoutes(keys, most[used], haul_rates(instance, name)[used[-2:]])


def plan_of(opened: list[Opening], amounts: Amounts) -> Plan:
    """Leaves out the tiny flows that a solver's tolerance lets through closed facilities."""
    is_open = {row[:3] for row in opened}
    in_use = {("treatment_sites" if row.option else row.table, row.id) for row in opened}
    treated: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for (waste_type, site, technology), amount in amounts["treated"].items():
        if ("treatment_options", site, technology) in is_open:
            treated[waste_type, site][technology] = amount
    flows = (
        flow
        for name, stream in STREAMS.items()
        for route, amount in amounts[name].items()
        if all(end[0] == "sources" or end in in_use for end in zip(stream.leg, route[-2:]))
        for flow in _flows(stream, route, amount, treated)
    )
    return Plan.of(opened, flows)


def _flows(
    stream: WasteStream, route: tuple[str, ...], amount: float, treated: Mapping[tuple[str, str], Mapping[str, float]]
) -> Iterator[Flow]:
    """A haul of hazardous waste is split among the site's technologies, in proportion to what each treats."""
    ends = stream.leg[0], route[-2], stream.leg[1], route[-1]
    if stream.material:
        yield Flow(*ends, stream.material, amount)
        return
    parts = treated[route[0], route[-1]]
    for technology, part in parts.items():
        yield Flow(*ends, route[0], amount * (part / sum(parts.values())), option=technology)
