"""What the generators share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

Rows = list[dict[str, Any]]


def rows(**columns: Iterable[Any]) -> Rows:
    """A table from its columns."""
    return [dict(zip(columns, cells)) for cells in zip(*columns.values(), strict=True)]


def places(prefix: str, count: int, rng: np.random.Generator) -> dict[str, Any]:
    """The columns of `count` numbered places, at whole points of the 100 by 100 square."""
    x, y = rng.integers(0, 100, (2, count), endpoint=True)
    return {"id": [f"{prefix}{number}" for number in range(1, count + 1)], "x": x, "y": y}
