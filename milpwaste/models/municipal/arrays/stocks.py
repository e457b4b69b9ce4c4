"""The five tiers in one shape. A stock is waste of one material at one place, waiting for a facility of one tier."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import capacity_for_bound
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.network import STREAMS, families_of, haul_rates, limits_of

STATIONS, OPTIONS, CENTRES, LANDFILLS, HAZARDOUS_LANDFILLS = range(5)
ORDINARY = 0
"""Waste has a kind. The hazardous waste types are the kinds from 1 on; everything else is of this one."""


class Candidates(NamedTuple):
    """Every facility, tier after tier. A design has a flag for each."""

    tier: Ints
    family: Ints
    """Those of one tier and technology can take each other's place."""
    fixed_cost: Floats
    unit_cost: Floats
    room: Floats
    minimum: Floats
    must_open: Flags
    free: Flags
    """A design may open it or not."""


class Stocks(NamedTuple):
    """Upstream first."""

    tier: Ints
    kind: Ints
    origin: Ints
    """The facility that gives rise to it; -1 at a source."""
    amount: Floats
    """Of a source."""
    share: Floats
    """By stock and kind: how much arises from a unit of that kind received at the origin."""
    haul: Floats
    """By stock and facility: the cost of a unit; infinity where there is no route."""
    most: Floats
    """By stock and facility: the most that a plan can haul."""


@dataclass(frozen=True)
class _StreamStocks:
    """The stocks of one stream of the model."""

    name: str
    tier: int
    origins: Ints
    keys: list[tuple[str, ...]]
    share: Floats
    most: Floats
    haul: Floats
    kind: int = ORDINARY


def stocks_of(instance: Municipal) -> tuple[Candidates, Stocks, list[tuple[str, ...]]]:
    """The facilities, the stocks, and each stock's name: its stream, then the start of its routes' keys."""
    most, room = limits_of(instance)
    candidates = _candidates(instance, room)
    streams = _streams(instance, candidates, most)
    sizes = [len(stream.keys) for stream in streams]
    limit, haul = np.zeros((sum(sizes), len(candidates.tier))), np.full((sum(sizes), len(candidates.tier)), np.inf)
    for stream, rows in zip(streams, np.split(np.arange(sum(sizes)), np.cumsum(sizes))):
        cells = np.ix_(rows, candidates.tier == stream.tier)
        limit[cells], haul[cells] = stream.most, np.where(stream.most > 0, stream.haul, np.inf)
    stocks = Stocks(
        tier=np.repeat([stream.tier for stream in streams], sizes),
        kind=np.repeat([stream.kind for stream in streams], sizes),
        origin=np.concatenate([stream.origins for stream in streams]),
        amount=np.pad(instance.amount, (0, sum(sizes[1:]))),
        share=np.concatenate([stream.share for stream in streams]),
        haul=haul,
        most=limit,
    )
    return candidates, stocks, [(stream.name, *key) for stream in streams for key in stream.keys]


def _candidates(instance: Municipal, rooms: dict[str, Floats]) -> Candidates:
    tiers = instance.tiers
    fixed_cost, unit_cost, minimum, must_open = (
        np.concatenate([getattr(tier, name) for tier in tiers])
        for name in ("fixed_cost", "unit_cost", "minimum", "must_open")
    )
    room = np.concatenate([rooms[tier.table] for tier in tiers])
    return Candidates(
        tier=np.repeat(np.arange(len(tiers)), [len(tier) for tier in tiers]),
        family=families_of(instance),
        fixed_cost=fixed_cost,
        unit_cost=unit_cost,
        room=room,
        minimum=minimum,
        must_open=must_open,
        free=~must_open & (room > 0) & (minimum <= capacity_for_bound(room)),
    )


def _streams(instance: Municipal, candidates: Candidates, most: dict[str, Floats]) -> list[_StreamStocks]:
    kinds, site = np.eye(1 + len(instance.waste_types)), instance.option_site
    haul = {name: haul_rates(instance, name) for name in STREAMS}

    def leaving(tier: int) -> tuple[Ints, list[tuple[str, ...]]]:
        return np.flatnonzero(candidates.tier == tier), [(name,) for name in instance.tiers[tier].ids]

    def sorted_out(name: str, start: int, end: int, share: Floats) -> _StreamStocks:
        return _StreamStocks(name, end, *leaving(start), np.outer(share, kinds[ORDINARY]), most[name], haul[name])

    def hazardous(at: int) -> _StreamStocks:
        origins, keys = leaving(STATIONS)
        keys = [(instance.waste_types[at], *key) for key in keys]
        share = np.outer(instance.hazardous_share[at], kinds[ORDINARY])
        limit = np.minimum(most["hazardous"][at][:, site], most["treated"][at])
        return _StreamStocks("hazardous", OPTIONS, origins, keys, share, limit, haul["hazardous"][:, site], 1 + at)

    def treated(name: str, end: int, share: Floats) -> _StreamStocks:
        output = share.max(axis=0, initial=0) * candidates.room[candidates.tier == OPTIONS]
        limit = np.minimum(most[name][site], output[:, None])
        return _StreamStocks(name, end, *leaving(OPTIONS), share.T @ kinds[1:], limit, haul[name][site])

    sources: list[tuple[str, ...]] = [(name,) for name in instance.source_ids]
    nowhere, nothing = np.full(len(sources), -1), np.zeros((len(sources), len(kinds)))
    return [
        _StreamStocks("waste", STATIONS, nowhere, sources, nothing, most["waste"], haul["waste"]),
        *map(hazardous, range(len(instance.waste_types))),
        sorted_out("recyclables", STATIONS, CENTRES, instance.recyclable_share),
        treated("recovered", CENTRES, instance.recovered_share),
        sorted_out("garbage", STATIONS, LANDFILLS, instance.garbage_share),
        sorted_out("residue", CENTRES, LANDFILLS, instance.residue_share),
        treated("hazardous_residue", HAZARDOUS_LANDFILLS, instance.hazardous_residue_share),
    ]
