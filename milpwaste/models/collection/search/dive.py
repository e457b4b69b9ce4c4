"""A dive: the cluster that the Lagrangian relaxation keeps choosing is fixed, and the rest is solved again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.collection.bounds.relaxation import (
    SiteArrays,
    SiteRegion,
    best_packing,
    part_of_relaxation,
)
from milpwaste.models.collection.bounds.short_ascent import AscentTrail, Steps, ascend_briefly

FIRST_STEPS, LATER_STEPS = Steps(0.02, 80), Steps(0.01, 70)
FIXED_SHARE, STEADY = 0.15, 0.75
"""Beside the steadiest cluster, up to this share of the others are fixed with it, if they are chosen that often."""
NOISE = 0.1
"""As a share of a cluster's score, so that no two dives are the same."""


class Unassigned(NamedTuple):
    """The part of a problem that a dive has yet to settle."""

    sources: Ints
    sites: Ints
    status: Ints
    """By site of this part."""
    most: int
    """Of its sites that may open."""
    multipliers: Floats
    """By source of this part."""


class ClusterDives:
    def __init__(self, problem: SiteArrays, usual: Floats, rng: np.random.Generator) -> None:
        self._problem, self._usual, self._rng = problem, usual, rng

    def clusters(self, left: Unassigned, cutoff: float) -> Iterator[tuple[int, Ints]]:
        """Each site with its sources, as it is fixed. It ends early once the cost is sure to reach the cutoff."""
        steps = FIRST_STEPS
        while len(left.sources) and len(left.sites):
            relaxation = part_of_relaxation(
                self._problem, left.sites, left.sources, SiteRegion(left.status, 0, left.most)
            )
            trail = ascend_briefly(relaxation, left.multipliers, self._usual[left.sources], steps, cutoff)
            bound, multipliers = trail.best
            if bound >= cutoff or not trail.packing.any():
                return
            has_source, has_site = np.ones(len(left.sources), np.bool_), np.ones(len(left.sites), np.bool_)
            for site, step in self._steadiest(trail):
                members = best_packing(relaxation, site, trail.multipliers[step])
                if has_source[members].all():
                    has_source[members] = has_site[site] = False
                    cutoff -= relaxation.problem.fixed_cost[site] + relaxation.problem.cost[site, members].sum()
                    yield int(left.sites[site]), left.sources[members]
            most, steps = left.most - int((~has_site).sum()), LATER_STEPS
            sites, status = left.sites[has_site], left.status[has_site]
            left = Unassigned(left.sources[has_source], sites, status, most, multipliers[has_source])

    def _steadiest(self, trail: AscentTrail) -> list[tuple[int, int]]:
        """Sites, each with a step at which it had its commonest packing."""
        step, site = np.nonzero(trail.packing)
        key = trail.packing[step, site].astype(np.int64) * trail.packing.shape[1] + site
        _, first, kind = np.unique(key, return_index=True, return_inverse=True)
        score = np.bincount(kind, trail.weight[step]) / trail.weight.sum()
        score *= 1 - NOISE * self._rng.random(len(score))
        ranked = np.argsort(-score)[: max(1, int(FIXED_SHARE * len(np.unique(site))))]
        chosen = first[ranked[(score[ranked] > STEADY) | (ranked == ranked[0])]]
        return list(zip(site[chosen].tolist(), step[chosen].tolist()))
