"""The part of the world that a map shows.

Lines and rings are kept in one array: a row for each corner, east and north, and a row of NaN after each.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from milpwaste.core.arrays import Floats

KM_A_DEGREE = 111.2
LEAST_DEGREES = 0.01
"""The extent of a study whose places are all in one spot: about a kilometre."""


class Window(NamedTuple):
    west: float
    south: float
    east: float
    north: float
    is_globe: bool

    @classmethod
    def around(cls, points: Floats, is_globe: bool) -> Self:
        (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return cls(west, south, east, north, is_globe)

    @property
    def aspect(self) -> float:
        """How much longer a unit is upwards than across."""
        return 1 / max(0.05, math.cos(math.radians((self.south + self.north) / 2))) if self.is_globe else 1.0

    @property
    def extent(self) -> float:
        """Its longer side, in the units that go across."""
        longer = max(self.east - self.west, (self.north - self.south) * self.aspect)
        return longer or (LEAST_DEGREES if self.is_globe else 1.0)

    @property
    def km_a_unit(self) -> float:
        """Across, at its middle."""
        return KM_A_DEGREE / self.aspect

    def widened(self, share: float) -> Self:
        """By this share of its extent, on every side."""
        across, up = share * self.extent, share * self.extent / self.aspect
        return type(self)(self.west - across, self.south - up, self.east + across, self.north + up, self.is_globe)

    def ring(self) -> Floats:
        west, south, east, north, _ = self
        return np.array([(west, south), (east, south), (east, north), (west, north), (west, south), (np.nan, np.nan)])

    def turns(self) -> list[float]:
        """What to add to longitudes, so that the world repeats beyond the date line."""
        if not self.is_globe:
            return [0.0]
        return [turn for turn in (-360.0, 0.0, 360.0) if turn - 180 < self.east and turn + 360 > self.west]

    def crossing(self, lines: Floats) -> Floats:
        """The stretches of these lines that may be in it."""
        low, high = np.minimum(lines[:-1], lines[1:]), np.maximum(lines[:-1], lines[1:])
        is_level = (low[:, 1] <= self.north) & (high[:, 1] >= self.south)
        if self.is_globe:  # a step from 179 to -179 does not go round the world
            is_level &= high[:, 0] - low[:, 0] <= 180
        found = [np.empty((0, 2))]
        for turn in self.turns():
            steps = np.flatnonzero(is_level & (low[:, 0] + turn <= self.east) & (high[:, 0] + turn >= self.west))
            lasts = np.flatnonzero(np.diff(steps, append=-1) != 1)
            ends = np.stack([lines[steps[lasts] + 1], np.full((len(lasts), 2), np.nan)], axis=1).reshape(-1, 2)
            found.append(np.insert(lines[steps], np.repeat(lasts + 1, 2), ends, axis=0) + np.array([turn, 0]))
        return np.concatenate(found)


def across_the_date_line(points: Floats) -> Floats:
    """With longitudes from 0 to 360, if the points lie closer together that way."""
    shifted = np.column_stack([points[:, 0] % 360, points[:, 1]])
    return shifted if np.ptp(shifted[:, 0]) < np.ptp(points[:, 0]) - 1 else points
