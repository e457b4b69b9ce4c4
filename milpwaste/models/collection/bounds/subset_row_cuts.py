"""Subset-row cuts: of any three sources, at most one cluster of a plan can hold two or more."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from milpwaste.core.arrays import Floats, Ints

NO_TRIPLES = np.zeros((0, 3), dtype=np.int64)
LEAST_VIOLATION = 0.05
USES_A_SOURCE = 2
"""In one round. Cuts that are spread over the map raise the bound more than the most violated ones."""


def cut_coefficients(triples: Ints, incidence: csc_array) -> csr_array:
    """By triple and cluster: 1 if the cluster holds two or more of it. `incidence` is by source and cluster."""
    entries = np.ones(triples.size), (np.repeat(np.arange(len(triples)), 3), triples.ravel())
    held = csr_array(entries, shape=(len(triples), incidence.shape[0])) @ incidence
    held.data = 1.0 * (held.data > 1.5)
    held.eliminate_zeros()
    return held


def violated_triples(incidence: csc_array, shares: Floats) -> Ints:
    """Triples whose cut these shares of the clusters break."""
    used = shares > 1e-3
    holds, shares = incidence[:, used].toarray(), shares[used]
    together = (holds * shares) @ holds.T
    candidates = []
    for first in range(len(holds)):
        others = first + 1 + np.flatnonzero(together[first, first + 1 :] > LEAST_VIOLATION)
        with_first = holds[np.ix_(others, holds[first] > 0)]
        all_three = (with_first * shares[holds[first] > 0]) @ with_first.T
        pairs = together[first, others][:, None] + together[first, others] + together[np.ix_(others, others)]
        total = np.triu(pairs - 2 * all_three, 1)
        candidates += [(total[a, b], first, others[a], others[b]) for a, b in np.argwhere(total > 1 + LEAST_VIOLATION)]
    uses, chosen = np.zeros(len(holds), dtype=np.int64), []
    for _, *triple in sorted(candidates, reverse=True):
        if uses[triple].max() < USES_A_SOURCE:
            uses[triple] += 1
            chosen.append(triple)
    return np.array(chosen, dtype=np.int64).reshape(-1, 3)
