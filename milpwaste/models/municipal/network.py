"""The routes that a plan could use, with their costs and limits, for the solvers. The checker knows none of this."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.instance import Facilities
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.core.schema import Leg
from milpwaste.models.municipal import tables
from milpwaste.models.municipal.instance import Municipal
from milpwaste.models.municipal.tonnage import tier_spans

Amounts = Mapping[str, Mapping[tuple[str, ...], float]]
"""By the name of a stream and its route. `treated` is by waste type, site and technology."""


class Stream(NamedTuple):
    leg: Leg
    material: str | None
    """None for hazardous waste, whose routes start with the waste type."""
    hazardous: bool = False


STREAMS = {
    "waste": Stream(tables.TO_STATIONS, "waste"),
    "hazardous": Stream(tables.TO_TREATMENT, None, hazardous=True),
    "recyclables": Stream(tables.TO_RECYCLING, "recyclables"),
    "garbage": Stream(tables.TO_LANDFILLS, "garbage"),
    "recovered": Stream(tables.TREATED_TO_RECYCLING, "recyclables"),
    "hazardous_residue": Stream(tables.TREATED_TO_LANDFILLS, "hazardous_residue", hazardous=True),
    "residue": Stream(tables.RESIDUE_TO_LANDFILLS, "residue"),
}


@dataclass(frozen=True)
class Routes:
    """The usable routes of a stream, in the order of `np.nonzero(most)`."""

    most: Floats
    """By origin and destination, after the waste type if it has one. 0 on a route that no plan uses."""
    keys: list[tuple[str, ...]]
    cost: Floats
    """Of hauling a unit."""

    @property
    def limit(self) -> Floats:
        return self.most[self.most > 0]


@dataclass(frozen=True)
class Network:
    routes: dict[str, Routes]
    """By stream; and `treated`, from a waste type to an option."""
    room: dict[str, Floats]
    """By table: each facility's capacity, or what can reach it if that is less."""


def network_of(instance: Municipal) -> Network:
    most, room = limits_of(instance)
    routes = {name: _routes(instance, name, most[name]) for name in STREAMS}
    options = instance.options
    pairs = np.argwhere(most["treated"]).tolist()
    keys: list[tuple[str, ...]] = [
        (instance.waste_types[kind], options.ids[at], str(options.options[at])) for kind, at in pairs
    ]
    return Network({**routes, "treated": Routes(most["treated"], keys, np.zeros(len(keys)))}, room)


def limits_of(instance: Municipal) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """`Routes.most` by stream, and `Network.room`."""
    tier_most = {tier.table: span.most for tier, span in zip(instance.tiers, tier_spans(instance))}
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
    recovered, burnt_out = (
        (most["treated"] * share).sum(axis=0) @ at_site
        for share in (instance.recovered_share, instance.hazardous_residue_share)
    )
    recycling = supply(instance.centres, recyclables=instance.recyclable_share * sorting, recovered=recovered)
    supply(instance.landfills, garbage=instance.garbage_share * sorting, residue=instance.residue_share * recycling)
    supply(instance.hazardous_landfills, hazardous_residue=burnt_out)
    return most, room


def haul_rates(instance: Municipal, name: str) -> Floats:
    """The cost of a unit of a stream, by origin and destination; 0 where there is no route."""
    data, stream = instance.data, STREAMS[name]
    rate = data.number("transport_cost") * (data.number("hazard_factor") if stream.hazardous else 1.0)
    return rate * np.nan_to_num(instance.distances[stream.leg], posinf=0.0)


def _routes(instance: Municipal, name: str, most: Floats) -> Routes:
    data, stream, used = instance.data, STREAMS[name], np.nonzero(most)
    axes = [instance.waste_types, *(data[table].texts("id") for table in stream.leg)][-most.ndim :]
    keys = list(zip(*([names[at] for at in positions.tolist()] for names, positions in zip(axes, used))))
    return Routes(most, keys, haul_rates(instance, name)[used[-2:]])


def plan_of(opened: list[Opening], amounts: Amounts) -> Plan:
    """A sliver that a solver's tolerance lets through a closed facility is no flow."""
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
    stream: Stream, route: tuple[str, ...], amount: float, treated: Mapping[tuple[str, str], Mapping[str, float]]
) -> Iterator[Flow]:
    """A site's technologies share each haul of a waste type as they share all of it."""
    ends = stream.leg[0], route[-2], stream.leg[1], route[-1]
    if stream.material:
        yield Flow(*ends, stream.material, amount)
        return
    parts = treated[route[0], route[-1]]
    for technology, part in parts.items():
        yield Flow(*ends, route[0], amount * (part / sum(parts.values())), option=technology)
