"""Distances from the `distances` table."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances
from milpwaste.core.schema import Leg
from milpwaste.errors import unknown
from milpwaste.io.cells.findings import Findings
from milpwaste.io.distances.pairs import Pairs
from milpwaste.io.distances.places import namesake_faults, namesakes, place_tables, same_ids
from milpwaste.io.tables.reading import unknown_ids
from milpwaste.io.warnings.distances import distance_warnings


def listed_distances(data: Dataset, findings: Findings) -> Distances:
    pairs = Pairs(data)
    findings.faults.extend(_unknown_ends(data))
    if data.setting("symmetric"):
        findings.faults.extend(namesake_faults(data, "symmetric=yes"))
    findings.faults.extend(_ambiguous_rows(data, pairs))
    if not findings.faults:
        findings.warnings.extend(distance_warnings(data, pairs))
    return {leg: _matrix(data, pairs, leg) for leg in data.schema.legs}


def _matrix(data: Dataset, pairs: Pairs, leg: Leg) -> Floats:
    matrix = pairs.there(leg)
    if data.setting("symmetric"):
        matrix = np.where(np.isinf(matrix), pairs.back(leg), matrix)
        matrix[np.isinf(matrix) & same_ids(data[leg[0]], data[leg[1]])] = 0
    if leg[0] == leg[1]:  # nothing is hauled within a place
        np.fill_diagonal(matrix, 0)
    return matrix


def _unknown_ends(data: Dataset) -> Iterator[str]:
    listed = data["distances"]
    ids = {table.spec.name: set(table.texts("id")) for table in place_tables(data)}
    for end in ("from", "to"):
        yield from unknown_ids(listed, end, set().union(*ids.values()), "any table of places")
        if f"{end}_table" not in listed.cells:
            continue
        for row, (name, table) in enumerate(zip(listed.texts(end), listed.texts(f"{end}_table"))):
            if table and table not in ids:
                yield f"{listed.where(row, f'{end}_table')}: {unknown('table', table, ids)}"
            elif table and name not in ids[table]:
                yield f"{listed.where(row, end)}: '{name}' is not an id of {table}."


def _ambiguous_rows(data: Dataset, pairs: Pairs) -> Iterator[str]:
    """Rows that would serve two legs, though an id of theirs is not the same place on both."""
    listed = data["distances"]
    for one, other in combinations(data.used_legs, 2):
        clashes = [namesakes(data[here], data[there]) for here, there in zip(one, other)]
        if not any(clashes):
            continue
        serves_both = pairs.on(one) & pairs.on(other) & np.isfinite(pairs.lengths)
        starts, ends = pairs.positions(other)
        differs = np.isin(starts, clashes[0]) | np.isin(ends, clashes[1])
        for row in np.flatnonzero(serves_both & differs)[:3].tolist():
            yield (
                f"{listed.where(row, 'from')}: the distance from '{listed.cells['from'][row]}' to "
                f"'{listed.cells['to'][row]}' would serve both {' to '.join(one)} and {' to '.join(other)}, whose "
                "places have different coordinates. Add the columns from_table and to_table."
            )
