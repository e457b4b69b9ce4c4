"""Cutting and simplifying lines and rings, which are kept as in `window.py`. matplotlib does the geometry."""

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

from milpwaste.core.arrays import Flags, Floats
from milpwaste.reports.basemap.window import Window


def as_path(lines: Floats) -> Path:
    is_corner = ~np.isnan(lines[:, 0])
    codes = np.where(np.roll(is_corner, 1), Path.LINETO, Path.MOVETO)
    return Path(lines[is_corner], codes[is_corner])


def _as_lines(path: Path) -> Floats:
    if not len(path):
        return np.empty((0, 2))
    corners, codes = np.asarray(path.vertices, dtype=float), np.asarray(path.codes)
    corners, codes = corners[codes != Path.STOP], codes[codes != Path.STOP]
    lines: Floats = np.insert(corners, [*np.flatnonzero(codes == Path.MOVETO)[1:], len(codes)], np.nan, axis=0)
    return np.compress((lines != np.roll(lines, 1, axis=0)).any(axis=1), lines, axis=0)  # without repeated corners


def rings_within(rings: Floats, window: Window) -> Floats:
    """A ring that leaves the window is closed along its edge."""
    (starts, counts), parts = _pieces(rings), [np.empty((0, 2))]
    low, high = np.fmin.reduceat(rings, starts), np.fmax.reduceat(rings, starts)
    for turn in window.turns():
        box = Bbox.from_extents(window.west - turn, window.south, window.east - turn, window.north)
        is_near = ((low < box.max) & (high > box.min)).all(axis=1)
        for start, count in zip(starts[is_near], counts[is_near]):  # clipped together, they would be joined up
            parts.append(_as_lines(Path(rings[start : start + count - 1]).clip_to_bbox(box)) + np.array([turn, 0]))
    return np.concatenate(parts)


def simplified(lines: Floats, tolerance: float, aspect: float) -> Floats:
    """Without the bends that are smaller than the tolerance, and the pieces that are hardly larger."""
    if not len(lines):
        return lines
    path, scale = as_path(lines), Affine2D().scale(1 / tolerance, aspect / tolerance)
    path.simplify_threshold = 1.0
    lines = _as_lines(path.cleaned(scale, simplify=True))
    starts, counts = _pieces(lines)
    sizes = (np.fmax.reduceat(lines, starts) - np.fmin.reduceat(lines, starts)).max(axis=1)
    kept: Floats = lines[np.repeat(sizes >= 1, counts)] * (tolerance, tolerance / aspect)
    return kept


def longest(lines: Floats, most_corners: int) -> Floats:
    """As many of the pieces as have so many corners between them."""
    if len(lines) <= most_corners:
        return lines
    starts, counts = _pieces(lines)
    lengths = np.add.reduceat(np.nan_to_num(np.hypot(*np.diff(lines, axis=0).T)), starts)
    order, is_kept = np.argsort(-lengths, kind="stable"), np.zeros(len(starts), dtype=bool)
    is_kept[order] = np.cumsum(counts[order]) <= most_corners
    return np.compress(np.repeat(is_kept, counts), lines, axis=0)


def _pieces(lines: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each, and its number of rows."""
    ends = np.flatnonzero(np.isnan(lines[:, 0])) + 1
    counts = np.diff(ends, prepend=0)
    return ends - counts, counts


def inside(rings: Floats, points: Floats) -> Flags:
    """Of any of the rings."""
    return as_path(rings).contains_points(points) if len(rings) and len(points) else np.zeros(len(points), dtype=bool)
