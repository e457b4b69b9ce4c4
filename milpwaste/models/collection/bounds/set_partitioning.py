"""The set-partitioning program: choose clusters so that each source is in exactly one."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Ints
from milpwaste.models.collection.bounds.clusters import Clusters
from milpwaste.models.collection.bounds.cuts.rank_one import RankOneCuts
from milpwaste.models.collection.bounds.relaxation import OPEN, RegionRelaxation
from milpwaste.solvers.builder import ProgramBuilder


class PartitionRows(NamedTuple):
    sources: Ints
    sites: Ints
    number: Ints
    cuts: Ints


def partition(
    relaxation: RegionRelaxation, clusters: Clusters, cuts: RankOneCuts
) -> tuple[ProgramBuilder, PartitionRows]:
    """Its first columns are the clusters. Implied limits are left out, as their duals would distort the others."""
    problem, region, _ = relaxation
    builder, sources = ProgramBuilder(), len(problem.amount)
    chosen = builder.columns(clusters.costs(problem), high=np.inf, integer=True)
    rows = PartitionRows(
        builder.rows(np.ones(sources), 1),
        builder.rows(np.where(region.status == OPEN, 1, -np.inf), 1),
        builder.rows(region.fewest or -np.inf, region.most),
        builder.rows(high=cuts.limits),
    )
    incidence = clusters.incidence(sources)
    for block, matrix in ((rows.sources, incidence.tocoo()), (rows.cuts, cuts.coefficients(incidence).tocoo())):
        builder.put(block[matrix.row], chosen[matrix.col], matrix.data)
    builder.put(rows.sites[clusters.site], chosen)
    builder.put(rows.number, chosen)
    return builder, rows


def merged(clusters: Clusters, more: Clusters) -> tuple[Clusters, Ints]:
    """The two lists as one, with each cluster once; and where those of `more` stand in it."""
    width = max(clusters.members.shape[1], more.members.shape[1])
    rows, place = np.unique(np.vstack([more.as_rows(width), clusters.as_rows(width)]), axis=0, return_inverse=True)
    return Clusters(rows[:, 0], rows[:, 1:]), place[: len(more.site)]
