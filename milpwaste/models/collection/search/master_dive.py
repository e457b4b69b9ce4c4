"""A dive on the master problem: the clusters that it takes most of are fixed, and the rest is solved again."""

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.clusters import NO_SOURCE, Clusters
from milpwaste.models.collection.bounds.column_generation import ClusterMaster

FIXED_SHARE, NEARLY_WHOLE = 0.08, 0.9
"""A step fixes this share of the clusters that a plan still needs, and all that have this much."""
NOISE = 0.2
"""As a part of a cluster's share, so that no two dives are the same."""
ROUNDS_A_STEP = 2


def dive_on_master(run: Run[Collection], master: ClusterMaster, rng: np.random.Generator) -> bool:
    """Tells whether it found a new best plan. It ends as soon as its bound shows that it cannot."""
    sources, before = np.flatnonzero(run.instance.amount > 0), run.best_cost
    site, paid = np.full(len(sources), -1), master.relaxation.problem.offset
    while not (run.should_stop or master.has_failed) and paid + master.best.bound < run.best_cost:
        fixed, left = _fullest(master.pool, master.shares, rng), np.flatnonzero(site < 0)
        if not len(fixed.site):
            return False
        site[left[fixed.holds(len(left))]] = fixed.assignment(np.ones(len(fixed.site), np.bool_))
        if (site >= 0).all():
            run.offer(run.instance.plan(sources, site))
            return run.best_cost < before
        paid += fixed.costs(master.relaxation.problem).sum()
        master = master.without(fixed)
        for _ in range(ROUNDS_A_STEP):
            master.advance(rng)
    return False


def _fullest(pool: Clusters, shares: Floats, rng: np.random.Generator) -> Clusters:
    """Clusters with large shares, and no site or source in common."""
    ranked = np.argsort(-shares * (1 + NOISE * rng.random(len(shares))))
    is_wanted = (np.arange(len(ranked)) < FIXED_SHARE * shares.sum()) | (shares[ranked] >= NEARLY_WHOLE)
    chosen, sites, sources = [], set[int](), set[int]()
    for cluster in ranked[is_wanted]:
        members: Ints = pool.members[cluster][pool.members[cluster] != NO_SOURCE]
        if pool.site[cluster] not in sites and sources.isdisjoint(members):
            chosen.append(cluster)
            sites.add(pool.site[cluster])
            sources.update(members)
    return pool.only(np.array(chosen, dtype=np.int64))
