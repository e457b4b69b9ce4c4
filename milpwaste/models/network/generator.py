"""Random regions: clustered towns, three streams, and five technologies in three sizes. The figures are assumed.

Amounts are tonnes a year, distances kilometres, and emissions tonnes of CO2.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.parameters import parameter
from milpwaste.modelling.random_places import Rows, rows


class Technology(NamedTuple):
    site_share: float
    """Of all sites, those where it may stand."""
    capacity: float
    build_cost: float
    """Both of the medium size."""
    least_use: float


TECHNOLOGIES = {
    "transfer": Technology(1.0, 40_000, 1.4e6, 0.0),
    "sorting": Technology(0.5, 40_000, 9e6, 0.3),
    "composting": Technology(0.6, 25_000, 5e6, 0.0),
    "digestion": Technology(0.4, 45_000, 19e6, 0.5),
    "incinerator": Technology(0.25, 160_000, 110e6, 0.6),
}
SIZES = {"small": 0.4, "medium": 1.0, "large": 2.5}
ECONOMY_OF_SCALE = 0.7
STREAMS = {"residual": 0.5, "organics": 0.28, "recyclables": 0.22}
PERIOD_YEARS, PERIOD_GROWTH, SCENARIO_SPREAD = 5, 1.07, 0.15
PROCESSES = [
    dict(zip(("technology", "material", "unit_cost", "emissions"), row))
    for row in (
        ("transfer", "residual", 7, 0.003),
        ("transfer", "organics", 8, 0.003),
        ("sorting", "recyclables", 55, 0.02),
        ("composting", "organics", 32, 0.08),
        ("digestion", "organics", 12, -0.09),
        ("incinerator", "residual", 14, 0.33),
        ("landfill", "residual", 62, 0.62),
        ("landfill", "organics", 75, 1.1),
        ("landfill", "ash", 55, 0.01),
        ("market", "bales", -60, -0.8),
        *(("export", stream, 400, 0.7) for stream in STREAMS),
    )
]
OUTPUTS = [
    dict(zip(("technology", "material", "output", "share"), row))
    for row in (
        ("transfer", "residual", "residual", 1),
        ("transfer", "organics", "organics", 1),
        ("sorting", "recyclables", "bales", 0.8),
        ("sorting", "recyclables", "residual", 0.2),
        ("composting", "organics", "residual", 0.1),
        ("digestion", "organics", "residual", 0.12),
        ("incinerator", "residual", "ash", 0.22),
    )
]
HAULS: Rows = [
    {"from": "sources", "transport_cost": 0.42, "emissions": 0.00025},
    {"to": "transfer", "allowed": "no"},
    {"from": "sources", "to": "transfer", "max_distance": 60, "allowed": "yes"},
]


@dataclass(frozen=True)
class NetworkRecipe:
    size: int = parameter(12, "Towns.", low=1, high=100_000)
    sites: int | None = parameter(None, "Sites; if not given, 5 for 12 towns, and 20 for 100.", 1, 5_000)
    periods: int = parameter(1, "Periods of five years, with a landfill target; 1 is a single year.", low=1, high=20)
    scenarios: int = parameter(1, "Scenarios, from 15% less waste to 15% more.", low=1, high=1_000)
    single_source: bool = parameter(False, "A town sends each material to one plant.")


def draw(recipe: NetworkRecipe, rng: np.random.Generator) -> dict[str, object]:
    count = recipe.sites or max(2, round(0.8 * recipe.size**0.7))
    towns, sites = ([f"{letter}{at + 1}" for at in range(n)] for letter, n in (("T", recipe.size), ("S", count)))
    points, waste = _town_points(recipe.size, rng), rng.lognormal(math.log(3_500), 1.1, recipe.size) + 100
    waste *= max(1.0, 200_000 / waste.sum())  # a smaller region could not keep a plant of each kind busy
    amounts = {name: (share * waste * rng.uniform(0.85, 1.15, recipe.size)).round(1) for name, share in STREAMS.items()}
    near = points[rng.choice(recipe.size, count, p=np.sqrt(waste) / np.sqrt(waste).sum())]
    x, y = (near + rng.normal(0, 6, near.shape)).round(2).T
    years = recipe.periods * PERIOD_YEARS if recipe.periods > 1 else 1
    settings = {"transport_cost": 0.11, "transport_emissions": 0.00008, "discount_rate": 0.04}
    return {
        "settings": {"model": "network", "name": f"network-{recipe.size}", **settings}
        | ({"single_source": "yes"} if recipe.single_source else {}),
        "sources": rows(id=towns, x=points[:, 0], y=points[:, 1]),
        "sites": rows(id=sites, x=x, y=y),
        "amounts": [
            {"source": town, "material": name, "amount": amounts[name][at]}
            for at, town in enumerate(towns)
            for name in STREAMS
        ],
        "processes": PROCESSES,
        "outputs": OUTPUTS,
        "hauls": HAULS,
        "plants": [*_plants(sites, rng), *_outlets(sites, years * float(waste.sum()), rng)],
        **_periods(recipe.periods),
        **_scenarios(recipe.scenarios),
    }


def _town_points(count: int, rng: np.random.Generator) -> Floats:
    """Around a few centres, in an area that grows with the number of towns."""
    side = 20 * math.sqrt(count)
    centres = rng.uniform(0, side, (max(2, round(math.sqrt(count) / 1.5)), 2))
    points: Floats = centres[rng.integers(len(centres), size=count)] + rng.normal(0, side / 8, (count, 2))
    return points.round(2)


def _some(sites: list[str], share: float, least: int, rng: np.random.Generator) -> list[str]:
    count = min(len(sites), max(least, round(share * len(sites))))
    return [sites[at] for at in sorted(rng.choice(len(sites), count, replace=False))]


def _plants(sites: list[str], rng: np.random.Generator) -> Rows:
    plants: Rows = []
    for name, technology in TECHNOLOGIES.items():
        for site in _some(sites, technology.site_share, 2, rng):
            dearness = rng.uniform(0.85, 1.15)
            for size, scale in SIZES.items():
                capacity = scale * technology.capacity
                build_cost = round(technology.build_cost * dearness * scale**ECONOMY_OF_SCALE, -3)
                plants.append(
                    {"site": site, "technology": name, "size": size, "capacity": capacity}
                    | {"minimum": technology.least_use * capacity or None, "fixed_cost": round(0.04 * build_cost, -2)}
                    | {"build_cost": build_cost, "payoff_years": 20}
                )
    return plants


def _outlets(sites: list[str], all_waste: float, rng: np.random.Generator) -> Rows:
    """Landfills that fill, half of them there already; markets; and a dear way out, so that a plan always exists."""
    landfills = _some(sites, 0.2, 2, rng)
    return [
        *(
            {"site": site, "technology": "landfill", "fixed_cost": 300_000, "unit_cost": rng.integers(1, 11)}
            | {"total_capacity": round(0.55 * all_waste / len(landfills) * rng.uniform(0.7, 1.3), -3)}
            | ({"build_cost": 9e6, "payoff_years": 20} if at % 2 else {"status": "existing"})
            for at, site in enumerate(landfills)
        ),
        *(
            {"site": site, "technology": "market", "unit_cost": -rng.integers(0, 16), "status": "open"}
            for site in _some(sites, 0.08, 1, rng)
        ),
        {"site": sites[0], "technology": "export", "fixed_cost": 100_000},
    ]


def _periods(count: int) -> dict[str, Rows]:
    names = [str(2030 + PERIOD_YEARS * at) for at in range(count)]
    growth = (PERIOD_GROWTH ** np.arange(count)).round(4)
    limit = {"measure": "share", "technology": "landfill", "material": "residual", "maximum": 0.1}
    targets = [{**limit, "period": name} for name in names[count // 2 :]]
    return (
        {"periods": rows(id=names, years=[PERIOD_YEARS] * count, growth=growth), "targets": targets}
        if count > 1
        else {}
    )


def _scenarios(count: int) -> dict[str, Rows]:
    names = [f"case{at + 1}" for at in range(count)]
    factors = np.linspace(1 - SCENARIO_SPREAD, 1 + SCENARIO_SPREAD, count).round(4)
    return {"scenarios": rows(id=names, probability=[1 / count] * count, factor=factors)} if count > 1 else {}


RECIPE = NetworkRecipe
