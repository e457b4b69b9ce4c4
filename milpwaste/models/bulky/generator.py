"""The test instances of Chang and Yang (2013), from their Tables 2 to 8."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milpwaste.core.parameters import parameter
from milpwaste.modelling.random_places import Rows, places, rows


class PaperProcedure(NamedTuple):
    low_amount: int
    land: int
    installation: int
    minimum: int
    capacity: int
    unit_costs: tuple[int, ...]


PROCEDURES = {
    "furniture": PaperProcedure(700, 3_000_000, 1_000_000, 2000, 30_000, (565, 552, 565, 558)),
    "bicycles": PaperProcedure(40, 4_000_000, 500_000, 200, 3000, (323, 354, 360, 345)),
    "mattresses": PaperProcedure(160, 5_000_000, 1_000_000, 800, 15_000, (139, 123, 133, 104)),
    "appliances": PaperProcedure(200, 6_000_000, 1_000_000, 1000, 15_000, (300, 303, 307, 318)),
    "wood": PaperProcedure(900, 7_000_000, 20_000_000, 4000, 85_000, (130, 145, 126, 169)),
}
YIELDS = {
    "furniture": {"reused": 0.9, "residue": 0.1},
    "bicycles": {"reused": 0.72, "metal": 0.18, "residue": 0.1},
    "mattresses": {"metal": 0.75, "residue": 0.25},
    "appliances": {"reused": 0.45, "motors": 0.27, "metal": 0.18, "residue": 0.1},
    "wood": {"metal": 0.09, "wood_parts": 0.27, "wood_chips": 0.54, "residue": 0.1},
}
OUTLETS = {
    "motors": ((30, 40), (30, 20), (50, 80)),
    "metal": ((30, 41), (80, 80), (95, 60)),
    "wood_parts": ((42, 73), (60, 60), (67, 80)),
    "wood_chips": ((43, 43), (48, 20), (98, 96)),
    "residue": ((43, 43), (30, 46), (57, 80)),
}
SITES = {
    3: ((15, 35), (47, 56), (37, 86)),
    4: ((41, 42), (28, 25), (49, 90), (81, 23)),
    5: ((15, 35), (47, 56), (88, 99), (81, 23), (42, 41)),
    6: ((41, 42), (28, 25), (49, 90), (81, 23), (55, 88), (62, 90)),
    7: ((25, 45), (27, 26), (47, 96), (82, 13), (75, 61), (62, 90), (95, 91)),
}
LEVELS = {"none": 0.5, "low": 0.25, "high": 0.25}
"""A level's position is how many times the low amount it brings."""
SITE_LAND, OPTION_LAND = 2_000_000, 1_000_000
"""Table 5, read by the number of procedures at a site."""


@dataclass(frozen=True)
class BulkyRecipe:
    size: int = parameter(50, "Points. The paper has 50, 100, 150 and 200.", low=1)
    sites: int = parameter(7, "Candidate sites. The paper has 3 to 7; further ones are placed at random.", low=1)
    scenarios: int = parameter(5, "Scenarios to draw. With 0 the instance has the levels instead.")
    land: str = parameter("procedure", "What a land cost is paid for.", choices=("procedure", "shared"))
    penalty_per: str = parameter("unit", "What a penalty is paid for.", choices=("unit", "violation"))


def draw(recipe: BulkyRecipe, rng: np.random.Generator) -> dict[str, object]:
    points, sites = places("B", recipe.size, rng), places("S", recipe.sites, rng)
    known = np.array(SITES[min(max(recipe.sites, 3), 7)][: recipe.sites])
    sites["x"][: len(known)], sites["y"][: len(known)] = known.T
    shared = recipe.land == "shared"
    return {
        "settings": {
            "model": "bulky",
            "name": f"bulky-{recipe.size}",
            "transport_cost": 15,
            "overflow_penalty": 1e9,
            "shortfall_penalty": 1000,
            **({} if recipe.penalty_per == "unit" else {"penalty_per": recipe.penalty_per}),
        },
        "points": rows(**points),
        "sites": rows(**sites, fixed_cost=[SITE_LAND * shared] * recipe.sites),
        "options": _options(sites["id"], shared),
        "yields": [
            {"procedure": procedure, "product": product, "share": share}
            for procedure, shares in YIELDS.items()
            for product, share in shares.items()
        ],
        "outlets": [
            {"id": f"{product}{number}", "product": product, "x": x, "y": y}
            for product, spots in OUTLETS.items()
            for number, (x, y) in enumerate(spots, 1)
        ],
        **({"scenarios": _scenarios(points["id"], recipe.scenarios, rng)} if recipe.scenarios else _levels()),
    }


def _options(sites: list[str], shared: bool) -> Rows:
    return [
        {
            "site": site,
            "procedure": name,
            "fixed_cost": procedure.installation + (OPTION_LAND if shared else procedure.land),
            "minimum": procedure.minimum,
            "capacity": procedure.capacity,
            "unit_cost": procedure.unit_costs[position % len(procedure.unit_costs)],
        }
        for position, site in enumerate(sites)
        for name, procedure in PROCEDURES.items()
    ]


def _amounts(times: int, **key: object) -> Rows:
    return [{**key, "procedure": name, "amount": times * row.low_amount} for name, row in PROCEDURES.items()]


def _levels() -> dict[str, Rows]:
    quantities = [row for level, name in enumerate(LEVELS) if level for row in _amounts(level, level=name)]
    return {"levels": rows(id=LEVELS, probability=LEVELS.values()), "quantities": quantities}


def _scenarios(points: list[str], count: int, rng: np.random.Generator) -> Rows:
    listed: Rows = []
    for scenario, levels in enumerate(rng.choice(len(LEVELS), (count, len(points)), p=list(LEVELS.values())), 1):
        # An empty scenario exists only through its rows of zeros.
        for at in np.flatnonzero(levels) if levels.any() else [0]:
            listed += _amounts(int(levels[at]), scenario=str(scenario), point=points[at])
    return listed


RECIPE = BulkyRecipe
