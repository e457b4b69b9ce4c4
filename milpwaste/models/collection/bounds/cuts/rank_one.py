"""Rank-1 cuts on clusters (Pecin, Pessoa, Poggi, Uchoa and Santos 2017).

A cut gives a few sources a weight under 1. A cluster counts in it with the weight of its sources, rounded down. The
clusters of a plan hold each source once, so their counts add up to no more than the whole weight, rounded down.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from milpwaste.algorithms.kernels import small_kernel
from milpwaste.core.arrays import Flags, Floats, Ints

PARTS = 12
"""Weights are kept as whole numbers of twelfths, so that rounding them down is exact."""


class RankOneCuts(NamedTuple):
    weight: csr_array
    """By cut and source."""

    @classmethod
    def none(cls, sources: int) -> "RankOneCuts":
        return cls(csr_array((0, sources), dtype=np.int64))

    @property
    def limits(self) -> Ints:
        return np.asarray(self.weight.sum(axis=1) // PARTS)

    def coefficients(self, incidence: csc_array) -> csr_array:
        """By cut and cluster: what it counts. `incidence` is by source and cluster."""
        counts = self.weight @ incidence
        counts.data //= PARTS
        counts.eliminate_zeros()
        return counts

    def only(self, which: Flags) -> "RankOneCuts":
        return RankOneCuts(self.weight[which])

    def joined(self, more: "RankOneCuts") -> "RankOneCuts":
        return RankOneCuts(vstack([self.weight, more.weight], format="csr"))


class CutCharges(NamedTuple):
    """For pricing the cuts while a cluster is put together. The first three are the weights, source by source."""

    start: Ints
    cut: Ints
    weight: Ints
    multiplier: Floats
    held: Ints
    """By cut: the weight of the cluster so far."""


def new_charges(cuts: RankOneCuts, multipliers: Floats) -> CutCharges:
    by_source = cuts.weight.tocsc()
    start, cut, weight = (each.astype(np.int64) for each in (by_source.indptr, by_source.indices, by_source.data))
    return CutCharges(start, cut, weight, multipliers, np.zeros(len(multipliers), np.int64))


@small_kernel
def charge(charges: CutCharges, source: int, sign: int) -> float:
    """Adds a source to the cluster (1) or takes it out (-1). Returns the change in what the cuts add to its value."""
    change = 0.0
    for entry in range(charges.start[source], charges.start[source + 1]):
        cut = charges.cut[entry]
        before = charges.held[cut]
        charges.held[cut] = after = before + sign * charges.weight[entry]
        change += charges.multiplier[cut] * (after // PARTS - before // PARTS)
    return change
