"""Distances as the shortest paths over the `roads` table."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances
from milpwaste.errors import did_you_mean
from milpwaste.io.cells.findings import Findings
from milpwaste.io.distances.no_route import given_values
from milpwaste.io.distances.places import namesake_faults, place_tables

BATCH_CELLS = 4_000_000
"""A search gives the distance to every junction. Searches go in batches, so that this takes 32 MB at most."""


def road_distances(data: Dataset, findings: Findings) -> Distances:
    findings.faults.extend(namesake_faults(data, "a table of roads"))
    findings.warnings.extend(_off_road(data))
    places = (name for table in place_tables(data) for name in table.texts("id"))
    nodes = list(dict.fromkeys((*places, *data["roads"].texts("from"), *data["roads"].texts("to"))))
    roads = data["roads"]
    starts, ends = (roads.positions(end, nodes) for end in ("from", "to"))
    # Each road points backwards, so that searches start from the destinations: there are fewer of those.
    graph = road_graph(ends, starts, given_values(data, "roads"), roads.numbers("one_way") == 0, len(nodes))
    return {
        (start, end): np.ascontiguousarray(
            shortest_paths(graph, data[end].positions("id", nodes), data[start].positions("id", nodes)).T
        )
        for start, end in data.schema.legs
    }


def road_graph(starts: Ints, ends: Ints, lengths: Floats, is_two_way: Flags, node_count: int) -> Any:
    from scipy.sparse import csr_array  # slow to import, and most instances have no roads

    edges = np.hstack([[starts, ends], [ends[is_two_way], starts[is_two_way]]])
    lengths = np.concatenate([lengths, lengths[is_two_way]])
    # scipy would add up parallel roads, so only the shortest is kept. It takes a stored 0 as a road of no length.
    by_length = np.argsort(lengths)[: np.isfinite(lengths).sum()]
    kept = by_length[np.unique(edges[0, by_length] * node_count + edges[1, by_length], return_index=True)[1]]
    return csr_array((lengths[kept], tuple(edges[:, kept].astype(np.int32))), shape=(node_count, node_count))


def shortest_paths(
    graph: Any, starts: Ints, ends: Ints, progress: Callable[[int, int], None] = lambda *_: None
) -> Floats:
    """One search from each start. `progress` is told how many of them are done."""
    from scipy.sparse.csgraph import dijkstra

    lengths, size = np.empty((len(starts), len(ends))), max(1, BATCH_CELLS // graph.shape[0])
    for first in range(0, len(starts), size):
        lengths[first : first + size] = dijkstra(graph, indices=starts[first : first + size])[:, ends]
        progress(min(first + size, len(starts)), len(starts))
    return lengths


def _off_road(data: Dataset) -> Iterator[str]:
    """A misspelt place is taken for a junction, and would drop out of the study unseen."""
    ends = {*data["roads"].texts("from"), *data["roads"].texts("to")}
    junctions = sorted(ends.difference(*(table.texts("id") for table in place_tables(data))))
    for table in place_tables(data):
        missing = [(row, name) for row, name in enumerate(table.texts("id")) if name not in ends]
        for row, name in missing[:10]:
            yield f"{table.where(row, 'id')}: no road leads to or from '{name}'.{did_you_mean(name, junctions)}"
        if len(missing) > 10:
            yield f"{table.origin}: {len(missing) - 10:,} more places are on no road."
