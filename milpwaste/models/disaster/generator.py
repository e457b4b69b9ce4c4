"""Random instances in the sizes of Boonmee, Arimura and Asada (2018), whose own data is unpublished."""

from dataclasses import dataclass

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.parameters import parameter
from milpwaste.modelling.random_places import Rows, places, rows

SIZES = (
    (10, 2, 2, 2, 2, 2),
    (15, 3, 3, 2, 2, 3),
    (20, 3, 4, 3, 2, 2),
    (32, 4, 4, 4, 3, 3),
    (40, 7, 5, 5, 4, 3),
    (50, 10, 5, 5, 5, 3),
    (64, 10, 8, 5, 5, 3),
    (70, 15, 10, 8, 6, 4),
    (80, 18, 12, 9, 9, 4),
    (96, 20, 15, 10, 8, 3),
    (100, 20, 10, 5, 10, 3),
    (123, 25, 15, 10, 8, 3),
    (208, 32, 10, 10, 10, 4),
    (325, 40, 18, 13, 12, 3),
    (427, 47, 20, 18, 15, 4),
    (500, 50, 30, 20, 20, 3),
    (632, 60, 30, 30, 30, 4),
    (785, 65, 25, 30, 27, 4),
    (890, 78, 32, 36, 30, 5),
    (1000, 100, 50, 45, 30, 5),
)
"""The paper's Table 4, in the order of the recipe's counts."""

TREATMENTS = (("grinding", 0.1, 0.65), ("crushing", 0.15, 0.8), ("incineration", 0.1, 0.0), ("composting", 0.2, 0.4))
"""Each with its landfill share and sale share."""


@dataclass(frozen=True)
class DisasterRecipe:
    size: int = parameter(2, "The paper's case, from 1 to 20. It sets each count that is not given.", low=1, high=20)
    limits: bool = parameter(False, "Half of the collection sites may open, and 0.6 of the other sites.")
    zones: int | None = parameter(None, "Zones.", low=1)
    collection_sites: int | None = parameter(None, "Candidate collection sites.", low=1)
    processing_sites: int | None = parameter(None, "Candidate processing sites.", low=1)
    landfills: int | None = parameter(None, "Candidate landfills.", low=1)
    markets: int | None = parameter(None, "Markets.", low=1)
    technologies: int | None = parameter(None, "Technologies, with sorting.", low=2)


def draw(recipe: DisasterRecipe, rng: np.random.Generator) -> dict[str, object]:
    given = (
        recipe.zones,
        recipe.collection_sites,
        recipe.processing_sites,
        recipe.landfills,
        recipe.markets,
        recipe.technologies,
    )
    zones, collection, processing, landfills, markets, kinds = (
        count or usual for count, usual in zip(given, SIZES[recipe.size - 1])
    )
    amounts = _whole(rng, 1000, 3000, zones)
    total, technologies, plants = float(amounts.sum()), _technologies(kinds, rng), places("P", processing, rng)
    settings: dict[str, object] = {
        "model": "disaster",
        "name": f"disaster-{f'{zones}-zones' if any(given) else recipe.size}{'-limits' * recipe.limits}",
        "transport_penalty": 0.2,
        "operating_penalty": 0.2,
    }
    if recipe.limits:  # rounded up, in whole numbers
        settings["max_collection_sites"] = -(-collection // 2)
        settings["max_processing_sites"] = -(-3 * processing // 5)
        settings["max_landfills"] = -(-3 * landfills // 5)
    return {
        "settings": settings,
        "zones": rows(**places("Z", zones, rng), amount=amounts),
        "collection_sites": rows(
            **places("C", collection, rng), **_facilities(rng, collection, (5000, 10_000), (5, 10), 1.6 * total)
        ),
        "processing_sites": rows(**plants, fixed_cost=_whole(rng, 8000, 15_000, processing)),
        "technologies": technologies,
        "processing_options": _options(plants["id"], technologies, total, rng),
        "landfills": rows(
            **places("L", landfills, rng), **_facilities(rng, landfills, (8000, 15_000), (10, 20), 2.2 * 0.42 * total)
        ),
        "markets": rows(**places("M", markets, rng), price=rng.uniform(15, 30, markets).round(2)),
    }


def _whole(rng: np.random.Generator, low: int, high: int, count: int) -> Ints:
    return rng.integers(low, high, count, endpoint=True)


def _facilities(
    rng: np.random.Generator, count: int, fixed: tuple[int, int], unit: tuple[int, int], room: float
) -> dict[str, Ints | Floats]:
    return {
        "fixed_cost": _whole(rng, *fixed, count),
        "capacity": np.ceil(room / count * rng.uniform(0.7, 1.3, count)),
        "unit_cost": rng.uniform(*unit, count).round(2),
    }


def _technologies(count: int, rng: np.random.Generator) -> Rows:
    table: Rows = [{"id": "sorting", "share": None, "landfill_share": 0.7, "sale_share": 0.3}]
    for number, share in enumerate(0.55 / (count - 1) * rng.uniform(0.7, 1.3, count - 1)):
        lap, kind = divmod(number, len(TREATMENTS))
        name, buried, sold = TREATMENTS[kind]
        name = f"{name}_{lap + 1}" if lap else name
        table.append({"id": name, "share": float(f"{share:.2g}"), "landfill_share": buried, "sale_share": sold})
    return table


def _options(sites: list[str], technologies: Rows, total: float, rng: np.random.Generator) -> Rows:
    by_technology = []
    for technology in technologies:
        share = technology["share"]
        unit, room = ((5, 10), 1.4 * total) if share is None else ((8, 20), 2.2 * share * total)
        columns = _facilities(rng, len(sites), (3000, 8000), unit, room)
        by_technology.append(rows(site=sites, technology=[technology["id"]] * len(sites), **columns))
    return [option for at_site in zip(*by_technology) for option in at_site]


RECIPE = DisasterRecipe
