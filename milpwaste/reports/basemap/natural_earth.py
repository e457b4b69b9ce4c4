"""The world's land, water and borders, from Natural Earth at 1:10 million, which is in the public domain.

docs/write_basemap.py makes the file.
"""

from functools import cache
from importlib.resources import files

import numpy as np

from milpwaste.core.arrays import Floats

CREDIT = "Natural Earth"
AREAS = ("land", "lakes", "islands")
"""Each lies on the one before: these islands are those in lakes."""
LINES = ("rivers", "provinces", "countries")


@cache
def world(layer: str) -> Floats:
    """Longitudes and latitudes, with a row of NaN after each line or ring."""
    with (files(__package__) / "natural_earth.npz").open("rb") as file, np.load(file) as arrays:
        starts, counts, steps = (arrays[f"{layer}_{part}"] for part in ("starts", "counts", "steps"))
        steps_a_degree = arrays["steps_a_degree"]
    ends = np.cumsum(counts)
    walked = np.insert(steps, ends - counts - np.arange(len(counts)), 0, axis=0).cumsum(axis=0, dtype=np.int64)
    corners: Floats = (walked + np.repeat(starts - walked[ends - counts], counts, axis=0)) / steps_a_degree
    return np.insert(corners, ends, np.nan, axis=0)
