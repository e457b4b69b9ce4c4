"""Distances as the shortest paths over the `roads` table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances
from milpwaste.errors import did_you_mean
from milpwaste.io.cells.findings import Findings
from milpwaste.io.distances.no_route import given_values
from milpwaste.io.distances.places import namesake_faults, place_tables


def road_distances(data: Dataset, findings: Findings) -> Distances:
    import networkx as nx  # slow to import, and most instances have no roads

    findings.faults.extend(namesake_faults(data, "a table of roads"))
    backwards = nx.DiGraph()  # one search a destination: there are fewer of those than of origins
    backwards.add_nodes_from(name for table in place_tables(data) for name in table.texts("id"))
    roads = data["roads"]
    edges = zip(roads.texts("from"), roads.texts("to"), given_values(data, "roads"), roads.values("one_way"))
    for start, end, length, one_way in edges:
        if length == np.inf:
            continue
        _add_shortest(backwards, end, start, length)
        if not one_way:
            _add_shortest(backwards, start, end, length)

    findings.warnings.extend(_off_road(data))

    def matrix(starts: tuple[str, ...], ends: tuple[str, ...]) -> Floats:
        lengths = np.empty((len(starts), len(ends)))
        for column, end in enumerate(ends):
            reached = nx.single_source_dijkstra_path_length(backwards, end)
            lengths[:, column] = [reached.get(start, np.inf) for start in starts]
        return lengths

    return {(start, end): matrix(data[start].texts("id"), data[end].texts("id")) for start, end in data.schema.legs}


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


def _add_shortest(graph: Any, start: str, end: str, length: float) -> None:
    """Of two roads between the same ends, the shorter counts."""
    known = graph.get_edge_data(start, end, default={"weight": np.inf})["weight"]
    graph.add_edge(start, end, weight=min(known, length))
