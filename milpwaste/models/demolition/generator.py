"""Test instances for the model of Xu and Wei (2012), who publish one case and no recipe."""

import math
from dataclasses import dataclass

import numpy as np

from milpwaste.core.parameters import parameter
from milpwaste.modelling.random_places import places, rows

SIZES = {1: (8, 5, 8), 2: (15, 6, 10), 3: (30, 10, 20)}
"""Projects, depots and centres."""


@dataclass(frozen=True)
class DemolitionRecipe:
    size: int = parameter(1, "1, 2 or 3: 8, 15 or 30 projects; 5, 6 or 10 depots; 8, 10 or 20 centres.", low=1, high=3)
    projects: int | None = parameter(None, "Projects, if not as the size says.", low=1)
    depots: int | None = parameter(None, "Depots, likewise.", low=1)
    centres: int | None = parameter(None, "Candidate centres, likewise.", low=1)


def draw(recipe: DemolitionRecipe, rng: np.random.Generator) -> dict[str, object]:
    chosen = (recipe.projects, recipe.depots, recipe.centres)
    projects, depots, centres = (own or usual for own, usual in zip(chosen, SIZES[recipe.size]))
    demand = rng.integers(180, 300, projects, endpoint=True)
    below, above = rng.integers(15, 30, (2, projects), endpoint=True)
    return {
        "settings": {
            "model": "demolition",
            "name": f"demolition-{projects}-{depots}-{centres}",
            "depot_loss": 0.3,
            "centre_gain": 0.234,
            "possibility": 0.9,
            "probability": 0.9,
            "max_centres": math.ceil(3 * centres / 5),
        },
        "projects": rows(
            **places("J", projects, rng),
            demand_low=demand - below,
            demand_mean=demand,
            demand_high=demand + above,
            demand_sd=rng.integers(3, 6, projects, endpoint=True),
        ),
        "depots": rows(
            **places("R", depots, rng),
            capacity=np.round(2.4 * demand.sum() / depots * rng.uniform(0.8, 1.2, depots)),
            unit_cost=rng.integers(10, 150, depots, endpoint=True),
        ),
        "centres": rows(
            **places("P", centres, rng),
            fixed_cost=1000 * rng.integers(60, 140, centres, endpoint=True),
            capacity=np.round(2.6 * demand.sum() / centres * rng.uniform(0.7, 1.3, centres)),
            unit_cost=rng.integers(15, 200, centres, endpoint=True),
        ),
        # The rates of the paper's Table 1B.
        "transport": rows(
            leg=["project_to_depot", "depot_to_centre", "centre_to_project"],
            low=[8, 12, 8],
            mean=[10, 14, 10],
            sd=[4, 2.646, 5],
            high=[13, 16, 12],
        ),
    }


RECIPE = DemolitionRecipe
