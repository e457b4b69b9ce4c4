"""The tree for a study of another model that has been rewritten as a network. That model prices the designs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.ascent import Effort
from milpwaste.models.network.bounds.tree import CountTree, NodeEffort
from milpwaste.models.network.instance import Network

ONE_PERIOD = NodeEffort(Effort(0.04, 150), totals_rest=12)
"""With one period and no side rows, the multipliers settle soon after a branch. So more nodes beat longer ascents."""


def plant_tree(study: Network, run: Run[Any], price: Callable[[Flags], object]) -> "PlantTree | None":
    if study.is_small or not (region := Region.of(study)).places:
        return None
    return PlantTree(region, run, price)


class PlantTree:
    """A `BorrowedTree` for a study with one period. Its designs go by the rows of the table `plants`."""

    def __init__(self, region: Region, run: Run[Any], price: Callable[[Flags], object]) -> None:
        row_of = {plant.key: row for row, plant in enumerate(region.instance.plants)}
        self._rows = np.array([row_of[plant.key] for plant in region.plants.records], dtype=np.int64)
        self._size = len(row_of)
        self._tree = CountTree(run, region, lambda design: price(self._by_row(design) > 0), ONE_PERIOD)

    def grow(self, run: Run[Any], seconds: float = math.inf) -> None:
        self._tree.grow(run, seconds)

    def openness(self) -> Floats | None:
        node = self._tree.latest()
        return None if node is None else self._by_row(node.design)

    def _by_row(self, design: Flags | Floats) -> Floats:
        values = np.zeros(self._size)
        values[self._rows] = design[0]
        return values
