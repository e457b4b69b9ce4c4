"""Finding a good tariff: the duals of a linear program over clusters, to which clusters and cuts are added."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.clusters import Clusters
from milpwaste.models.collection.bounds.pricing import Tariff, cheapest_clusters, priced
from milpwaste.models.collection.bounds.relaxation import Network, Region, Work, choose_sites, evaluate
from milpwaste.models.collection.bounds.set_partitioning import merged, partition
from milpwaste.models.collection.bounds.subset_row_cuts import NO_TRIPLES, violated
from milpwaste.solvers.linear import interior_solution

POOL_A_SOURCE = 12
STEP = 0.1
"""The most that a reward may move in a round, as a share of the mean reward. Free duals swing wildly."""
PATIENCE, PRECISION = 6, 0.03
"""It ends once this many rounds have closed less than this share of the gap."""


class Appraisal(NamedTuple):
    bound: float
    tariff: Tariff
    site_value: Floats


def appraise(network: Network, region: Region, reward: Floats, work: Work) -> Appraisal:
    """With no cuts."""
    bound = evaluate(network, region, reward, work)
    return Appraisal(bound, Tariff(reward, NO_TRIPLES, np.zeros(0)), work.value.copy())


def tighten(
    network: Network, region: Region, best: Appraisal, work: Work, cutoff: float, on_bound: Callable[[float], bool]
) -> Appraisal:
    """The best appraisal met. Stops at `cutoff`, when `on_bound` says so, or when the bound ceases to rise."""
    size = POOL_A_SOURCE * len(network.amount)
    pool, _ = cheapest_clusters(network, region, best.tariff, best.site_value, work, cutoff, size)
    master, bounds = _Master(network, region, work, pool, best.tariff.reward), [best.bound]
    while best.bound < cutoff and not on_bound(best.bound) and (latest := master.advance()):
        best = max(best, latest, key=lambda each: each.bound)
        bounds.append(best.bound)
        if len(bounds) > PATIENCE + 1 and bounds[-1] - bounds[-1 - PATIENCE] < PRECISION * (cutoff - bounds[0]):
            break
    return best


class _Master:
    def __init__(self, network: Network, region: Region, work: Work, pool: Clusters, centre: Floats) -> None:
        self._network, self._region, self._work = network, region, work
        self._pool, self._centre, self._triples = pool, centre, NO_TRIPLES
        self._step = STEP * float(np.abs(centre).mean())

    def advance(self) -> Appraisal | None:
        """One round. None if it could not be done."""
        network, region, sources = self._network, self._region, len(self._centre)
        builder, rows = partition(network, region, self._pool, self._triples)
        for sign in (1, -1):  # a source may be over- or under-collected at a price, which holds its dual in a box
            builder.put(rows.sources, builder.columns(sign * self._centre + self._step, high=np.inf), sign)
        program = builder.program()
        if (solution := interior_solution(program)) is None:
            return None
        shares, duals = solution
        tariff = Tariff(duals[rows.sources], self._triples, np.maximum(-duals[rows.triples], 0))
        worth = duals[rows.sites] + duals[rows.number]
        if (found := priced(network, region, tariff, self._work, worth + 0.1 * self._step)) is None:
            return None
        bound = tariff.constant + choose_sites(network, region, found.site_value, self._work.sack, self._work.chosen)

        if program.objective(shares) - bound < 1e-3 * abs(bound):  # the pool is nearly complete, so cuts are due
            new = violated(self._pool.incidence(sources), shares[: len(self._pool.site)])
            self._centre, self._triples = (
                tariff.reward,
                np.vstack([self._triples[tariff.toll > 0.002 * self._step], new]),
            )
        dearness = (program.cost - duals @ program.matrix)[: len(self._pool.site)]
        kept = self._pool.only(np.argsort(dearness)[: POOL_A_SOURCE * sources])
        added = found.clusters.only(np.argsort(found.values - worth[found.clusters.site])[: 3 * sources])
        self._pool, _ = merged(kept, added)
        return Appraisal(bound, tariff, found.site_value)
