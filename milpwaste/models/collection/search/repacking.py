"""New sites for some of the sources: the relaxation chooses which sites open, and a beam search packs them."""

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.bounds.fixing import keep_routes
from milpwaste.models.collection.bounds.relaxation import (
    OPEN,
    RegionRelaxation,
    SiteArrays,
    SiteRegion,
    part_of_relaxation,
)
from milpwaste.models.collection.bounds.short_ascent import Steps, ascend_briefly
from milpwaste.models.collection.search.beam import Assignment, beam_search
from milpwaste.models.collection.search.dive import Unassigned

SITE_STEPS, PACKING_STEPS = Steps(0.02, 80), Steps(0.01, 100)
BEAM_WIDTH = 1000
NEAR_SITES, USED_SHARE = 6, 0.05
"""A source may go to so many of its cheapest sites, and to any that the relaxation sends this share of it to."""
MOST_SOURCES = 300
"""For the beam search. The others, whose cheapest site leads by the most, go to that site."""
OWN_SHARE = (0.1, 0.3)
"""A source has its turn with the first site that the relaxation sends so much of it to. It is drawn between these."""


class Repacking:
    """Each step gives the sources' sites, if it finds some that cost under the cutoff with their fixed costs."""

    def __init__(self, problem: SiteArrays, usual: Floats, rng: np.random.Generator) -> None:
        self._problem, self._usual, self._rng = problem, usual, rng

    def on_any_sites(self, part: Unassigned, cutoff: float) -> Ints | None:
        """It tries one of the sets of sites that the relaxation opens during an ascent."""
        relaxation = part_of_relaxation(self._problem, part.sites, part.sources, SiteRegion(part.status, 0, part.most))
        trail = ascend_briefly(relaxation, part.multipliers, self._usual[part.sources], SITE_STEPS, cutoff)
        (bound, multipliers), opened = trail.best, trail.opened > 0
        has_room = opened @ relaxation.problem.capacity >= relaxation.problem.amount.sum()
        weight = trail.weight * has_room * (opened.sum(axis=1) <= part.most)
        if bound >= cutoff or not weight.any():
            return None
        sites = part.sites[self._rng.choice(opened, p=weight / weight.sum())]
        return self.on_sites(sites, part.sources, multipliers, cutoff)

    def on_sites(self, sites: Ints, sources: Ints, multipliers: Floats, cutoff: float) -> Ints | None:
        region = SiteRegion(np.full(len(sites), OPEN), 0, len(sites))
        relaxation = part_of_relaxation(self._problem, sites, sources, region)
        trail = ascend_briefly(relaxation, multipliers, self._usual[sources], PACKING_STEPS, cutoff)
        bound, multipliers = trail.best
        if bound >= cutoff:
            return None
        problem, share = relaxation.problem, trail.assigned / trail.weight.sum()
        priced = _priced_routes(relaxation, multipliers, share >= USED_SHARE, cutoff)
        if not np.isfinite(priced.min(axis=0)).all():
            return None
        site, undecided = priced.argmin(axis=0), _undecided(priced)
        order = undecided[self._order(share[:, undecided], problem.amount[undecided])]
        settled = np.setdiff1d(np.arange(len(site)), undecided)
        room = problem.capacity - np.bincount(site[settled], problem.amount[settled], len(sites))
        cutoff -= problem.fixed_cost.sum() + problem.cost[site[settled], settled].sum()
        rest = Assignment(np.where(np.isfinite(priced), problem.cost, np.inf)[:, order], problem.amount[order], room)
        if (found := beam_search(rest, multipliers[order], cutoff, BEAM_WIDTH, self._rng)) is None:
            return None
        site[order] = found
        return np.asarray(sites[site])

    def _order(self, share: Floats, amount: Floats) -> Ints:
        """Site after neighbouring site, so that few are part full at a time; and at each, the heaviest source first."""
        in_common = share @ share.T
        np.fill_diagonal(in_common, 0)
        in_common /= in_common.sum(axis=1, keepdims=True) + 1e-9
        turn, site = np.full(len(share), len(share)), int(self._rng.integers(len(share)))
        for number in range(len(share)):
            turn[site] = number
            site = int(np.where(turn <= number, -1, in_common @ (turn <= number)).argmax())
        is_own = share >= np.minimum(self._rng.uniform(*OWN_SHARE), share.max(axis=0))
        return np.asarray(np.lexsort((-amount, np.where(is_own, turn[:, None], len(turn)).min(axis=0))))


def _priced_routes(relaxation: RegionRelaxation, multipliers: Floats, is_used: Flags, cutoff: float) -> Floats:
    """By site and source: a haul's cost with the price of the room that it takes. Infinity if not worth trying."""
    problem, kept = relaxation.problem, np.zeros(is_used.shape, np.bool_)
    keep_routes(relaxation, multipliers, cutoff, kept)
    priced = problem.cost + np.outer(relaxation.workspace.room_price, problem.amount)
    is_near = priced.argsort(axis=0).argsort(axis=0) < NEAR_SITES
    return np.where(kept & (is_near | is_used), priced, np.inf)


def _undecided(priced: Floats) -> Ints:
    """The sources whose two cheapest sites are closest."""
    ranked = np.sort(np.vstack([priced, np.full(priced.shape[1], np.inf)]), axis=0)
    lead = ranked[1] - ranked[0]
    return np.asarray(np.argsort(lead)[: min(MOST_SOURCES, np.isfinite(lead).sum())])
