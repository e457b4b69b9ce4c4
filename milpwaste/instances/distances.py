"""The distance matrix of each leg, from whichever the instance has: a table, roads or coordinates."""

import numpy as np

from milpwaste.instances import metrics
from milpwaste.instances.findings import Findings
from milpwaste.instances.listed_distances import listed_distances
from milpwaste.instances.places import FLAT, GLOBE, place_tables, points
from milpwaste.instances.roads import road_distances
from milpwaste.problems.dataset import Dataset
from milpwaste.problems.instance import Distances


def leg_distances(data: Dataset, findings: Findings) -> Distances:
    """Meaningless if it adds a fault to the findings."""
    if "distances" in data.tables and "roads" in data.tables:
        findings.faults.append(f"{data['distances'].origin} and {data['roads'].origin} both give distances: keep one.")
        return {}
    if "distances" in data.tables:
        distances = listed_distances(data, findings)
    elif "roads" in data.tables:
        distances = road_distances(data, findings)
    elif data.schema.priced_by in data.tables and "max_distance" not in data.settings:
        distances = {(start, end): np.zeros((len(data[start]), len(data[end]))) for start, end in data.schema.legs}
    else:
        distances = _measured(data, findings)
    return distances


def within_reach(lengths: Distances, most: float) -> Distances:
    """A route of exactly `most` stays, though a square root or a sum may have rounded it up."""
    distances = {
        leg: matrix if most == np.inf else np.where(matrix > most * (1 + 1e-12), np.inf, matrix)
        for leg, matrix in lengths.items()
    }
    for matrix in (*lengths.values(), *distances.values()):
        matrix.flags.writeable = False
    return distances


def _measured(data: Dataset, findings: Findings) -> Distances:
    name = str(data.setting("metric") or _default_metric(data))
    axes = GLOBE if name == "haversine" else FLAT
    for table in place_tables(data):
        for axis in axes:
            if axis not in table.cells:
                findings.faults.append(
                    f"{table.origin}: the column '{axis}' is missing. The metric {name} needs {','.join(axes)}; "
                    "places may have x,y or lat,lon, or the instance a table of distances or roads."
                )
                break
            for row in np.flatnonzero(np.isnan(table.numbers(axis))):
                findings.faults.append(f"{table.where(int(row), axis)}: it is blank, but needs a value.")
    metric = metrics.BY_NAME[name]
    return {(start, end): metric(points(data[start], axes), points(data[end], axes)) for start, end in data.schema.legs}


def _default_metric(data: Dataset) -> str:
    on_map, on_globe = (
        sum(int(np.isfinite(points(table, axes)).sum()) for table in place_tables(data)) for axes in (FLAT, GLOBE)
    )
    return "haversine" if on_globe > on_map else "euclidean"
