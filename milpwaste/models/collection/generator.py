"""The test instances of Kim, Choi and Lee (2009)."""

import math
from dataclasses import dataclass

import numpy as np

from milpwaste.core.parameters import parameter
from milpwaste.modelling.random_places import places, rows

CAPACITIES = {"tight": 40, "medium": 80, "loose": 120}


@dataclass(frozen=True)
class CollectionRecipe:
    size: int = parameter(30, "Sources. The paper has 10 to 500.", low=1)
    sites: int | None = parameter(None, "Candidate sites, if not one at each source.", low=1)
    capacity: str = parameter("medium", "40, 80 or 120 for each site.", choices=tuple(CAPACITIES))


def draw(recipe: CollectionRecipe, rng: np.random.Generator) -> dict[str, object]:
    sources = places("N", recipe.size, rng)
    amounts = rng.integers(10, 40, recipe.size, endpoint=True)
    count = recipe.sites or recipe.size
    sites = sources if count == recipe.size else places("S", count, rng)
    # With fewer sites than sources each is larger, so that the same share of them must open.
    capacity = math.ceil(CAPACITIES[recipe.capacity] * max(1, recipe.size / count))
    name = f"collection-{recipe.size}-{recipe.capacity}"
    return {
        "settings": {"model": "collection", "name": name, "metric": "rounded", "transport_cost": 10},
        "sources": rows(**sources, amount=amounts),
        "sites": rows(
            **sites,
            fixed_cost=rng.integers(12_000, 15_000, count, endpoint=True),
            capacity=[capacity] * count,
        ),
    }


RECIPE = CollectionRecipe
