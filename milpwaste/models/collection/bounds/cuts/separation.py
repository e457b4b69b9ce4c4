"""Finding rank-1 cuts that a fractional choice of clusters breaks, by a local search around each source."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from milpwaste.algorithms.kernels import RandomState, lean_kernel, new_random_state, random_below, small_kernel, uniform
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.bounds.cuts.rank_one import PARTS, RankOneCuts

DENOMINATORS = (2, 3, 4)
"""The weights of a cut are halves, thirds or quarters."""
FIRST_PICKS = 9
"""A search starts with random weights on up to this many sources. From fewer, it finds only the weaker small cuts."""
NEIGHBOURS = 24
"""A search may give weight to this many sources."""
LEAST_VIOLATION = 0.03
SIZE_PENALTY = 0.01
"""For each source of a cut. Small cuts keep the linear program sparse."""
USES_A_SOURCE = 4
"""In one round. Cuts that are spread over the map raise the bound more than the most violated ones."""
NEGLIGIBLE = 1e-3
"""A share this near to 0 or 1 is whole."""


class _TrialCut(NamedTuple):
    """The clusters with a fractional share, source by source, and the cut that is being tried on them."""

    start: Ints
    cluster: Ints
    share: Floats
    held: Ints
    """By cluster: the weight of its sources."""


def is_fractional(shares: Floats) -> Flags:
    return (shares > NEGLIGIBLE) & (shares < 1 - NEGLIGIBLE)


def violated_cuts(incidence: csc_array, shares: Floats, rng: np.random.Generator) -> RankOneCuts:
    """`incidence` is by source and cluster, and `shares` by cluster."""
    holds, shares = incidence[:, is_fractional(shares)].tocsr(), shares[is_fractional(shares)]
    if not holds.nnz:
        return RankOneCuts.none(holds.shape[0])
    trial = _TrialCut(holds.indptr.astype(np.int64), holds.indices.astype(np.int64), shares, np.zeros(len(shares), int))
    near, random = _neighbourhoods(holds, shares), new_random_state(rng)
    sources, units = np.tile(near, (len(DENOMINATORS), 1)), np.repeat(PARTS // np.array(DENOMINATORS), len(near))
    weights, violations = np.zeros_like(sources), np.zeros(len(sources))
    _search_all(trial, sources, units, random, weights, violations)
    return _spread(sources, weights, violations, holds.shape[0])


def _neighbourhoods(holds: csr_array, shares: Floats) -> Ints:
    """A row for each source of these clusters: itself, then those that it or its partners are most often with."""
    sources = np.flatnonzero(np.diff(holds.indptr))
    together = (holds[sources] * shares) @ holds[sources].T
    together.data = np.minimum(together.data, 1.2 - together.data)  # two that are always together act as one
    nearness = (together + 0.2 * together @ together).toarray()
    np.fill_diagonal(nearness, np.inf)
    return np.asarray(sources[np.argsort(-nearness, axis=1)[:, :NEIGHBOURS]])


def _spread(sources: Ints, weights: Ints, violations: Floats, count: int) -> RankOneCuts:
    """The best of the cuts in these rows, with no source in many of them."""
    score = violations - SIZE_PENALTY * np.count_nonzero(weights, axis=1)
    uses, chosen = [0] * count, dict[frozenset[int], int]()
    for row in np.argsort(-score):
        if violations[row] > LEAST_VIOLATION:
            members = frozenset(sources[row][weights[row] > 0].tolist())
            if members not in chosen and all(uses[source] < USES_A_SOURCE for source in members):
                chosen[members] = row
                for source in members:
                    uses[source] += 1
    rows = np.array([*chosen.values()], dtype=np.int64)
    cut, slot = np.nonzero(weights[rows])
    entries = weights[rows[cut], slot], (cut, sources[rows[cut], slot])
    return RankOneCuts(csr_array(entries, shape=(len(rows), count)))


@lean_kernel
def _search_all(
    trial: _TrialCut, near: Ints, units: Ints, random: RandomState, weights: Ints, violations: Floats
) -> None:
    """Fills a row of `weights` for each row of `near`. They are multiples of its unit, and one short of a whole sum.

    With that sum, rounding the limit down takes off the most.
    """
    for row in range(len(near)):
        sources, weight, unit = near[row], weights[row], units[row]
        for pick in range(FIRST_PICKS):
            at = int(uniform(random) ** 2 * len(sources)) if pick else 0
            _reweigh(trial, sources, weight, at, unit * (1 + random_below(random, PARTS // unit - 1)))
        last = weight.argmin()
        _reweigh(trial, sources, weight, last, (weight[last] - unit - weight.sum()) % PARTS)
        while _improve(trial, sources, weight, unit):
            pass
        violations[row] = -(weight.sum() // PARTS)
        for at in range(len(sources)):
            violations[row] -= _gain(trial, sources[at], -weight[at])
            _add(trial, sources[at], -weight[at])


@small_kernel
def _improve(trial: _TrialCut, sources: Ints, weight: Ints, unit: int) -> bool:
    """Make the best change of two weights that keeps the fraction of their sum. False if none gains."""
    best, move = 1e-6, (-1, 0, 0, 0)
    for one in range(len(sources)):
        for new in range(0, PARTS, unit):
            change = new - weight[one]
            if weight[one] == 0 or change == 0:
                continue
            first_gain = _gain(trial, sources[one], change) + SIZE_PENALTY * (new == 0)
            _add(trial, sources[one], change)
            for other in range(len(sources)):
                other_new = (weight[other] - change) % PARTS
                other_change = other_new - weight[other]
                gain = first_gain + _gain(trial, sources[other], other_change) - (change + other_change) / PARTS
                gain += SIZE_PENALTY * (int(other_new == 0) - int(weight[other] == 0))
                if gain > best and other != one:
                    best, move = gain, (one, new, other, other_new)
            _add(trial, sources[one], -change)
    if move[0] >= 0:
        _reweigh(trial, sources, weight, move[0], move[1])
        _reweigh(trial, sources, weight, move[2], move[3])
    return move[0] >= 0


@small_kernel
def _reweigh(trial: _TrialCut, sources: Ints, weight: Ints, at: int, new: int) -> None:
    _add(trial, sources[at], new - weight[at])
    weight[at] = new


@small_kernel
def _add(trial: _TrialCut, source: int, change: int) -> None:
    for entry in range(trial.start[source], trial.start[source + 1]):
        trial.held[trial.cluster[entry]] += change


@small_kernel
def _gain(trial: _TrialCut, source: int, change: int) -> float:
    """What the clusters would count more in the cut, if the source's weight changed so."""
    gain = 0.0
    for entry in range(trial.start[source], trial.start[source + 1]):
        cluster = trial.cluster[entry]
        gain += trial.share[cluster] * ((trial.held[cluster] + change) // PARTS - trial.held[cluster] // PARTS)
    return gain
