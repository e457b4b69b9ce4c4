"""The network as the decoder sees it: tier after tier, lots of waste that each need a facility."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.plan import Flow, Plan, openings
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.network import STREAMS

SOURCE = -1
"""The parent of a lot that comes from no facility."""


class WasteLot(NamedTuple):
    """All of one material that leaves one source or facility."""

    stream: str
    origin: int
    """In the table that the stream leaves."""
    parent: int
    share: Floats
    """Of the parent's intake, by kind. For a source, its amount."""
    kind: int = 0
    """The waste type, on the way to treatment."""


class LotNetwork(NamedTuple):
    """Facilities and lots are numbered through all the tiers."""

    first_facility: Ints
    """By tier, with one more entry for the end. So is `first_lot`."""
    first_lot: Ints
    fixed_cost: Floats
    unit_cost: Floats
    capacity: Floats
    minimum: Floats
    parent: Ints
    share: Floats
    kind: Ints
    rate: Floats
    """Of hauling a unit of a lot over a unit of distance."""
    distance: Floats
    """By lot and position in its tier. Infinite where it may not go."""


def lots_of(instance: Municipal) -> list[list[WasteLot]]:
    """By the tier that takes them, in the order in which they are allocated."""
    kinds = max(1, len(instance.waste_types))
    stations, options, centres, *_ = np.cumsum([0, *map(len, instance.tiers)]).tolist()

    def leaving(stream: str, first: int, shares: Floats, kind: int = 0) -> list[WasteLot]:
        return [
            WasteLot(stream, at, first + at, np.full(kinds, share), kind) for at, share in enumerate(shares) if share
        ]

    def treated(stream: str, shares: Floats) -> list[WasteLot]:
        sites = enumerate(instance.option_site.tolist())
        return [WasteLot(stream, site, options + at, shares[:, at]) for at, site in sites if shares[:, at].any()]

    least_choice_first = np.argsort(instance.compatible.sum(axis=1), kind="stable").tolist()
    return [
        [WasteLot("waste", at, SOURCE, np.full(kinds, amount)) for at, amount in enumerate(instance.amount)],
        [
            lot
            for kind in least_choice_first
            for lot in leaving("hazardous", stations, instance.hazardous_share[kind], kind)
        ],
        leaving("recyclables", stations, instance.recyclable_share) + treated("recovered", instance.recovered_share),
        leaving("garbage", stations, instance.garbage_share) + leaving("residue", centres, instance.residue_share),
        treated("hazardous_residue", instance.hazardous_residue_share),
    ]


def network_of_lots(instance: Municipal, lots: list[list[WasteLot]]) -> LotNetwork:
    tiers, every = instance.tiers, [lot for tier in lots for lot in tier]
    distance = np.full((len(every), max(map(len, tiers))), np.inf)
    for row, lot in zip(distance, every):
        reach = instance.distances[STREAMS[lot.stream].leg][lot.origin]
        if lot.stream == "hazardous":
            reach = np.where(instance.compatible[lot.kind], reach[instance.option_site], np.inf)
        row[: len(reach)] = reach
    rate, hazard = instance.data.number("transport_cost"), instance.data.number("hazard_factor")
    return LotNetwork(
        first_facility=np.cumsum([0, *map(len, tiers)], dtype=np.int64),
        first_lot=np.cumsum([0, *map(len, lots)], dtype=np.int64),
        fixed_cost=np.concatenate([tier.fixed_cost for tier in tiers]),
        unit_cost=np.concatenate([tier.unit_cost for tier in tiers]),
        capacity=np.concatenate([tier.capacity for tier in tiers]),
        minimum=np.concatenate([tier.minimum for tier in tiers]),
        parent=np.array([lot.parent for lot in every], dtype=np.int64),
        share=np.array([lot.share for lot in every], dtype=np.float64),
        kind=np.array([lot.kind for lot in every], dtype=np.int64),
        rate=np.array([rate * (hazard if STREAMS[lot.stream].hazardous else 1.0) for lot in every]),
        distance=distance,
    )


def plan_from(instance: Municipal, lots: list[list[WasteLot]], design: Flags, flow: Floats) -> Plan:
    """`flow` is shaped like `LotNetwork.distance`."""
    parts = np.split(design, np.cumsum([len(tier) for tier in instance.tiers])[:-1])
    opened = [row for tier, part in zip(instance.tiers, parts) for row in openings(tier, part)]
    return Plan.of(opened, _hauls(instance, lots, flow))


def _hauls(instance: Municipal, lots: list[list[WasteLot]], flow: Floats) -> Iterator[Flow]:
    """What leaves the technologies of one site travels together."""
    ids = {table: instance.data[table].texts("id") for stream in STREAMS.values() for table in stream.leg}
    every = [(tier, lot) for tier, members in zip(instance.tiers, lots) for lot in members]
    amounts: dict[Flow, float] = defaultdict(float)
    for row, at in np.argwhere(flow).tolist():
        tier, lot = every[row]
        (start, end), material, _ = STREAMS[lot.stream]
        material = material or instance.waste_types[lot.kind]
        route = Flow(start, ids[start][lot.origin], end, tier.ids[at], material, 0.0, option=tier.options[at])
        amounts[route] += float(flow[row, at])
    return (route._replace(amount=amount) for route, amount in amounts.items())
