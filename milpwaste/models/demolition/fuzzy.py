"""Fuzzy random numbers, made crisp by closed forms or by simulation (Xu and Wei 2012, Appendix B)."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats

INNER_DRAWS = 16
"""Levels, and thresholds, for each drawn peak. The estimate has no bias, so more peaks make up for few of these."""


class FuzzyRandom(NamedTuple):
    """A triangle from `low` to `high`, whose peak is normally distributed."""

    low: float
    mean: float
    sd: float
    high: float

    def expected(self) -> float:
        return (self.low + 2 * self.mean + self.high) / 4

    def cover(self, possibility: float, probability: float) -> float:
        """The least amount that keeps the chance constraint Pr(Pos(amount >= this) >= possibility) >= probability."""
        peak = self.mean + self.sd * NormalDist().inv_cdf(probability)
        return (1 - possibility) * self.low + possibility * peak

    def simulated_expected(self, draws: int, rng: np.random.Generator) -> float:
        """For each drawn peak, the credibility of reaching a threshold, integrated over random thresholds."""
        peaks = rng.normal(self.mean, self.sd, (draws, 1))
        ends = np.hstack(self._level_set(peaks, rng.random((draws, INNER_DRAWS))))
        least, span = ends.min(axis=1), np.ptp(ends, axis=1)
        thresholds = least + span * rng.random((INNER_DRAWS, draws))
        # Upper ends that reach a threshold measure its possibility, lower ends its necessity: credibility is the mean.
        credibility = np.mean([(ends >= threshold[:, None]).mean(axis=1) for threshold in thresholds], axis=0)
        return float(np.mean(least + span * credibility))

    def simulated_cover(self, possibility: float, probability: float, draws: int, rng: np.random.Generator) -> float:
        """For each drawn peak, an amount passes if it reaches any of `draws` points of the level set."""
        lower, upper = self._level_set(rng.normal(self.mean, self.sd, draws), possibility)
        # Only the least of those uniform points matters, and it has this beta distribution.
        passing = lower + (upper - lower) * rng.beta(1, draws, draws)
        return float(np.quantile(passing, probability, method="inverted_cdf"))

    def _level_set(self, peaks: Floats, level: Floats | float) -> tuple[Floats, Floats]:
        """A peak outside [low, high] stays as drawn: to clip or redraw it would shift the estimates."""
        return self.low + level * (peaks - self.low), self.high + level * (peaks - self.high)
