"""A base map, packed for a page."""

from typing import Any

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.reports.basemap.backdrop import STYLES, Backdrop
from milpwaste.reports.basemap.window import Window

MOST_CORNERS = 30_000
"""At about 6 bytes each, the world and the user's file together add at most 0.4 MB to a page."""
STEPS = 8000
"""Corners are rounded to a grid with so many steps across the study."""


def packed(backdrop: Backdrop, window: Window) -> dict[str, Any]:
    step = window.extent / STEPS
    layers = [
        {"name": name, **STYLES[name]._asdict(), "pieces": _steps((corners - (window.west, window.south)) / step)}
        for name, corners in backdrop.layers.items()
        if len(corners)
    ]
    return {"origin": [window.west, window.south], "step": step, "layers": layers}


def _steps(corners: Floats) -> str:
    """Each piece as whole steps across and up, from the corner before: `3,-1,0,2;5,5,1,0`."""
    is_break = np.isnan(corners[:, 0])
    steps = np.diff(np.rint(corners[~is_break]).astype(int), axis=0, prepend=0)
    ends = np.flatnonzero(is_break) - np.arange(is_break.sum())
    return ";".join(",".join(map(str, piece.ravel().tolist())) for piece in np.split(steps, ends[:-1]))
