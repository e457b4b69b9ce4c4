"""The distance matrix of each leg, from whichever the instance has: a table, roads or coordinates."""

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Distances
from milpwaste.io.cells.findings import Findings
from milpwaste.io.distances import metrics
from milpwaste.io.distances.listed import listed_distances
from milpwaste.io.distances.no_route import given_values
from milpwaste.io.distances.places import FLAT, GLOBE, metric_of, place_tables, points
from milpwaste.io.distances.roads import road_distances
from milpwaste.io.warnings.implausible import axis_warnings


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
    scale = data.number("distance_scale")
    return {leg: matrix if scale == 1 else scale * matrix for leg, matrix in distances.items()}


def without_unpriced(data: Dataset, lengths: Distances) -> Distances:
    """Without the routes whose listed cost is the mark for no route."""
    priced = data.schema.priced_by
    if priced is None or priced not in data.tables or "no_route" not in data.settings:
        return lengths
    ((leg, matrix),) = lengths.items()
    columns, is_marked = data[priced].spec.columns, np.isinf(given_values(data, priced))
    starts, ends = (data[priced].positions(end.name, data[table].texts("id")) for end, table in zip(columns, leg))
    matrix = matrix.copy()
    matrix[starts[is_marked], ends[is_marked]] = np.inf
    return {leg: matrix}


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
    name = metric_of(data)
    located = {table.spec.name: _located(data, table, name, findings) for table in place_tables(data)}
    if "metric" not in data.settings and name == "euclidean" and not findings.faults:
        findings.warnings.extend(axis_warnings(data))
    metric, nowhere = metrics.BY_NAME[name], np.empty((0, 2))
    return {leg: metric(*(located.get(table, nowhere) for table in leg)) for leg in data.schema.legs}


def _located(data: Dataset, table: Table, metric: str, findings: Findings) -> Floats:
    axes = GLOBE if metric == "haversine" else FLAT
    has_degrees_as_xy = np.isnan(points(table, GLOBE)).all() and (np.abs(points(table, FLAT)) <= (180, 90)).all()
    if data.setting("metric") == "haversine" and has_degrees_as_xy:
        return points(table, ("y", "x"))
    for axis in axes:
        if axis not in table.cells:
            findings.faults.append(
                f"{table.origin}: the column '{axis}' is missing. The metric {metric} needs {','.join(axes)}; "
                "places may have x,y or lat,lon, or the instance a table of distances or roads."
            )
            break
        for row in np.flatnonzero(np.isnan(table.numbers(axis))):
            findings.faults.append(f"{table.where(int(row), axis)}: it is blank, but needs a value.")
    return points(table, axes)
