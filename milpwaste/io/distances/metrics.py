"""Distances between coordinates. Each metric takes two arrays of points, and gives every pair's."""

from collections.abc import Callable

import numpy as np

from milpwaste.core.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def euclidean(starts: Floats, ends: Floats) -> Floats:
    return np.asarray(np.hypot(*_differences(starts, ends)))


def rounded(starts: Floats, ends: Floats) -> Floats:
    return np.floor(euclidean(starts, ends) + 0.5)  # np.round would take a half to the even side


def manhattan(starts: Floats, ends: Floats) -> Floats:
    across, up = _differences(starts, ends)
    return np.abs(across) + np.abs(up)


def haversine(starts: Floats, ends: Floats) -> Floats:
    """Points are (lat, lon) in degrees; distances are km."""
    starts, ends = np.radians(starts), np.radians(ends)
    north, east = _differences(starts, ends)
    cosines = np.outer(np.cos(starts[:, 0]), np.cos(ends[:, 0]))
    half_chord = np.sqrt(np.sin(north / 2) ** 2 + cosines * np.sin(east / 2) ** 2)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(half_chord, 1)))


def _differences(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    return np.subtract.outer(starts[:, 0], ends[:, 0]), np.subtract.outer(starts[:, 1], ends[:, 1])


BY_NAME: dict[str, Callable[[Floats, Floats], Floats]] = {
    metric.__name__: metric for metric in (euclidean, rounded, manhattan, haversine)
}
