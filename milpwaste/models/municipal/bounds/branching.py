"""What the tree branches on: the station that the cuts lean on most, unless a count or another facility gains more."""

import numpy as np

from milpwaste.algorithms.pseudocosts import Pseudocosts, StrongBranch
from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.municipal.arrays.stocks import STATIONS, Candidates

STATION_WEIGHT = 10.0
"""Fixing a station also tightens the cuts of every later tier, which strong branching does not show."""
ANY_STATION = 0
"""The stations come first among the variables. They share the pseudocosts of the first one."""


class BranchingRule:
    """The variables are what is open, and then each family's count."""

    def __init__(self, candidates: Candidates) -> None:
        counts = candidates.family.max() + 1
        families = np.concatenate([candidates.family, counts + np.arange(counts)])
        self._stations = int(np.sum(candidates.tier == STATIONS))
        weights = np.where(np.arange(len(families)) < self._stations, STATION_WEIGHT, 1.0)
        self._pseudocosts = Pseudocosts(len(families), families, weights)

    def record(self, variable: int, side: int, distance: float, gain: float) -> None:
        self._pseudocosts.record(ANY_STATION if variable < self._stations else variable, side, distance, gain)

    def choose(self, among: Ints, fractions: Floats, cut_prices: Floats, gap: float, trial: StrongBranch) -> int:
        """`among` are the fractional variables. Only one of the stations competes, which spares most trials."""
        stations, others = among[among < self._stations], among[among >= self._stations]
        if not len(stations):
            return self._pseudocosts.choose(others, fractions, gap, trial)
        # Closing a station gains less than opening it, so those that are two thirds open part a node most evenly.
        share, fractions = fractions[stations], fractions.copy()
        station = int(stations[np.argmax(share**2 * (1 - share) * (cut_prices[stations] + 1e-9 * gap))])
        fractions[ANY_STATION] = fractions[station]
        chosen = self._pseudocosts.choose(
            np.append(ANY_STATION, others), fractions, gap, lambda at: trial(station if at == ANY_STATION else at)
        )
        return station if chosen == ANY_STATION else chosen
