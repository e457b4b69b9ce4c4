"""Instances in the sizes of Asefi, Lim and Maghrebi (2017). Their data is unpublished, so the recipe is ours."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from milpwaste.core.parameters import parameter
from milpwaste.modelling.random_places import places, rows


class TierCounts(NamedTuple):
    sources: int
    stations: int
    recycling_centres: int
    treatment_sites: int
    landfills: int
    hazardous_landfills: int


SIZES = {
    "1": TierCounts(14, 7, 7, 6, 6, 6),
    "2": TierCounts(16, 8, 8, 7, 6, 6),
    "3": TierCounts(18, 10, 9, 8, 7, 7),
    "4": TierCounts(20, 12, 9, 8, 8, 8),
    "5": TierCounts(21, 16, 15, 13, 12, 12),
    "6": TierCounts(22, 19, 19, 16, 15, 15),
    "7": TierCounts(23, 21, 21, 19, 18, 18),
    "8": TierCounts(24, 23, 23, 22, 22, 22),
    "x4": TierCounts(100, 60, 40, 30, 30, 20),
    "x10": TierCounts(240, 100, 60, 40, 40, 30),
}
WASTE_TYPES = ("flammable", "corrosive", "mixed")
TECHNOLOGIES = ("incineration", "chemical")
TREATMENTS = rows(
    waste_type=["flammable", "corrosive", "mixed", "mixed"],
    technology=["incineration", "chemical", "incineration", "chemical"],
    mass_reduction=[0.8, 0.2, 0.7, 0.15],
    recycled_share=[0, 0.3, 0.05, 0.25],
)


@dataclass(frozen=True)
class MunicipalRecipe:
    size: str = parameter("1", "A row of the paper's Table 1, or a larger size of ours.", choices=tuple(SIZES))
    sources: int | None = parameter(None, "Sources, if not as in that size.", low=1)
    stations: int | None = parameter(None, "Candidate transfer stations, likewise.", low=1)
    recycling_centres: int | None = parameter(None, "Candidate recycling centres; 0 leaves out recycling.")
    treatment_sites: int | None = parameter(None, "Candidate treatment sites; 0 leaves out hazardous waste.")
    landfills: int | None = parameter(None, "Candidate landfills.", low=1)
    hazardous_landfills: int | None = parameter(None, "Candidate hazardous landfills.", low=1)


def draw(recipe: MunicipalRecipe, rng: np.random.Generator) -> dict[str, object]:
    given = {name: count for name in TierCounts._fields if (count := getattr(recipe, name)) is not None}
    counts = SIZES[recipe.size]._replace(**given)
    sources = places("G", counts.sources, rng)
    amounts = rng.integers(200, 1000, counts.sources, endpoint=True)
    waste = float(amounts.sum())
    stations = _tier("K", counts.stations, waste, rng)
    # What a missing tier would have taken goes to the landfills.
    landfilled = 0.58 + (0 if counts.recycling_centres else 0.36) + (0 if counts.treatment_sites else 0.1)
    tables: dict[str, object] = {
        "settings": {"model": "municipal", "name": f"municipal-{'custom' if given else recipe.size}"},
        "sources": rows(**sources, amount=amounts),
        "landfills": rows(**_tier("L", counts.landfills, landfilled * waste, rng)),
    }
    if counts.recycling_centres:
        stations["recyclable_share"] = rng.uniform(0.30, 0.45, counts.stations).round(2)
        recycled = rng.uniform(0.85, 0.95, counts.recycling_centres).round(2)
        centres = _tier("H", counts.recycling_centres, 0.4 * waste, rng)
        tables["recycling_centres"] = rows(**centres, recycled_share=recycled)
    if counts.treatment_sites:
        tables |= _hazardous_tables(counts, stations["id"], waste, rng)
    return {**tables, "transfer_stations": rows(**stations)}


def _hazardous_tables(
    counts: TierCounts, stations: list[str], waste: float, rng: np.random.Generator
) -> dict[str, object]:
    count = counts.treatment_sites
    sites = places("T", count, rng)
    return {
        "hazardous_shares": [
            {"station": station, "waste_type": waste_type, "share": round(rng.uniform(0.02, 0.05), 3)}
            for station in stations
            for waste_type in WASTE_TYPES
        ],
        "treatment_sites": rows(**sites),
        "treatment_options": [
            row
            for name in TECHNOLOGIES
            for row in rows(site=sites["id"], technology=[name] * count, **_limits(count, 0.06 * waste, rng))
        ],
        "treatments": [row if counts.recycling_centres else {**row, "recycled_share": 0} for row in TREATMENTS],
        "hazardous_landfills": rows(**_tier("D", counts.hazardous_landfills, 0.045 * waste, rng)),
    }


def _tier(prefix: str, count: int, flow: float, rng: np.random.Generator) -> dict[str, Any]:
    return {**places(prefix, count, rng), **_limits(count, flow, rng)}


def _limits(count: int, flow: float, rng: np.random.Generator) -> dict[str, Any]:
    """A lone candidate must take the whole flow, which the usual size cannot."""
    typical = flow / max(1.5, count / 4) if count > 1 else 1.5 * flow
    capacity = np.ceil(typical * rng.uniform(0.8, 1.4, count))
    fixed_cost = capacity * rng.uniform(10, 20, count)
    return {"fixed_cost": fixed_cost.round(), "capacity": capacity, "minimum": (0.3 * capacity).round()}


RECIPE = MunicipalRecipe
