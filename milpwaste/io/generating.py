"""Random instances by the papers' recipes. A model's `generator.py` has `RECIPE`, a dataclass, and `draw`."""

from collections.abc import Mapping

import numpy as np

from milpwaste.core.catalogue import module_of
from milpwaste.core.instance import Instance
from milpwaste.core.parameters import filled
from milpwaste.errors import InputError
from milpwaste.io.assembly import from_tables


def recipe_of(model: str) -> type:
    recipe: type = module_of(model, "generator").RECIPE
    return recipe


def generate(model: str, seed: int, options: Mapping[str, object]) -> Instance:
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    tables = module_of(model, "generator").draw(filled(recipe_of(model), options), np.random.default_rng(seed))
    return from_tables(tables)
