"""The set-partitioning program: choose clusters so that each source is in exactly one."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Ints
from milpwaste.models.collection.bounds.clusters import Clusters
from milpwaste.models.collection.bounds.relaxation import OPEN, Network, Region
from milpwaste.models.collection.bounds.subset_row_cuts import hits
from milpwaste.solvers.builder import ProgramBuilder


class Rows(NamedTuple):
    sources: Ints
    sites: Ints
    number: Ints
    triples: Ints


def partition(network: Network, region: Region, clusters: Clusters, triples: Ints) -> tuple[ProgramBuilder, Rows]:
    """Its first columns are the clusters. No limit is stated that others imply: it would take a dual of its own."""
    builder, sources = ProgramBuilder(), len(network.amount)
    chosen = builder.columns(clusters.costs(network), high=np.inf, integer=True)
    rows = Rows(
        builder.rows(np.ones(sources), 1),
        builder.rows(np.where(region.status == OPEN, 1, -np.inf), 1),
        builder.rows(region.fewest or -np.inf, region.most),
        builder.rows(high=np.ones(len(triples))),
    )
    incidence = clusters.incidence(sources)
    for block, matrix in ((rows.sources, incidence.tocoo()), (rows.triples, hits(triples, incidence).tocoo())):
        builder.put(block[matrix.row], chosen[matrix.col])
    builder.put(rows.sites[clusters.site], chosen)
    builder.put(rows.number, chosen)
    return builder, rows


def merged(clusters: Clusters, more: Clusters) -> tuple[Clusters, Ints]:
    """The two lists as one, with each cluster once; and where those of `more` stand in it."""
    rows, place = np.unique(np.vstack([np.column_stack(more), np.column_stack(clusters)]), axis=0, return_inverse=True)
    return Clusters(rows[:, 0], rows[:, 1:]), place[: len(more.site)]
