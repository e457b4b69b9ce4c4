"""The set-partitioning program: choose clusters so that each source is in exactly one."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Ints
from milpwaste.models.collection.bounds.clusters import Clusters
from milpwaste.models.collection.bounds.relaxation import OPEN, RegionRelaxation
from milpwaste.models.collection.bounds.subset_row_cuts import cut_coefficients
from milpwaste.solvers.builder import ProgramBuilder


class PartitionRows(NamedTuple):
    sources: Ints
    sites: Ints
    number: Ints
    triples: Ints


def partition(relaxation: RegionRelaxation, clusters: Clusters, triples: Ints) -> tuple[ProgramBuilder, PartitionRows]:
    """Its first columns are the clusters. Implied limits are left out, as their duals would distort the others."""
    problem, region, _ = relaxation
    builder, sources = ProgramBuilder(), len(problem.amount)
    chosen = builder.columns(clusters.costs(problem), high=np.inf, integer=True)
    rows = PartitionRows(
        builder.rows(np.ones(sources), 1),
        builder.rows(np.where(region.status == OPEN, 1, -np.inf), 1),
        builder.rows(region.fewest or -np.inf, region.most),
        builder.rows(high=np.ones(len(triples))),
    )
    incidence = clusters.incidence(sources)
    cuts = cut_coefficients(triples, incidence)
    for block, matrix in ((rows.sources, incidence.tocoo()), (rows.triples, cuts.tocoo())):
        builder.put(block[matrix.row], chosen[matrix.col])
    builder.put(rows.sites[clusters.site], chosen)
    builder.put(rows.number, chosen)
    return builder, rows


def merged(clusters: Clusters, more: Clusters) -> tuple[Clusters, Ints]:
    """The two lists as one, with each cluster once; and where those of `more` stand in it."""
    rows, place = np.unique(np.vstack([np.column_stack(more), np.column_stack(clusters)]), axis=0, return_inverse=True)
    return Clusters(rows[:, 0], rows[:, 1:]), place[: len(more.site)]
