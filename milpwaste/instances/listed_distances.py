"""Distances from the `distances` table."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from milpwaste.errors import unknown
from milpwaste.instances.findings import Findings
from milpwaste.instances.places import namesake_faults, namesakes, place_tables
from milpwaste.instances.tables import unknown_ids
from milpwaste.problems.arrays import Flags, Floats, Ints
from milpwaste.problems.dataset import Dataset
from milpwaste.problems.instance import Distances
from milpwaste.problems.schema import Leg


def listed_distances(data: Dataset, findings: Findings) -> Distances:
    findings.faults.extend(_unknown_ends(data))
    if data.setting("symmetric"):
        findings.faults.extend(namesake_faults(data, "symmetric=yes"))
    findings.faults.extend(_ambiguous_rows(data))
    matrices = {leg: _matrix(data, leg) for leg in data.schema.legs}
    for (start, end), matrix in matrices.items():
        if matrix.size and np.isinf(matrix).all() and np.isfinite(_one_way(data, (end, start))).any():
            findings.warnings.append(
                f"{data['distances'].origin} leads from {end} to {start}, but waste moves the other way. "
                "If a distance holds both ways, set symmetric=yes."
            )
    return matrices


def _matrix(data: Dataset, leg: Leg) -> Floats:
    matrix = _one_way(data, leg)
    if data.setting("symmetric"):
        matrix = np.where(np.isinf(matrix), _one_way(data, (leg[1], leg[0])).T, matrix)
        starts, ends = (np.array(data[table].texts("id"), dtype=object) for table in leg)
        matrix[np.isinf(matrix) & (starts[:, None] == ends)] = 0
    return matrix


def _one_way(data: Dataset, leg: Leg) -> Floats:
    listed = data["distances"]
    starts, ends = _positions(data, "from", leg[0]), _positions(data, "to", leg[1])
    lengths = np.nan_to_num(listed.numbers("distance"), nan=np.inf)
    tables_named = _names_table(data, "from").astype(int) + _names_table(data, "to")
    matrix = np.full((len(data[leg[0]]), len(data[leg[1]])), np.inf)
    for named in range(3):  # a row that names its tables overrules one that does not
        rows = (starts >= 0) & (ends >= 0) & (tables_named == named)
        matrix[starts[rows], ends[rows]] = lengths[rows]
    return matrix


def _positions(data: Dataset, end: str, table: str) -> Ints:
    """Where one end of each row stands in a table of places; -1 if it is not there."""
    index = {name: position for position, name in enumerate(data[table].texts("id"))}
    cells = zip(data["distances"].texts(end), data["distances"].texts(f"{end}_table"))
    return np.array([index.get(name, -1) if meant in ("", table) else -1 for name, meant in cells], dtype=np.int64)


def _names_table(data: Dataset, end: str) -> Flags:
    return np.array([bool(name) for name in data["distances"].texts(f"{end}_table")], dtype=np.bool_)


def _unknown_ends(data: Dataset) -> Iterator[str]:
    listed = data["distances"]
    ids = {table.spec.name: set(table.texts("id")) for table in place_tables(data)}
    for end in ("from", "to"):
        yield from unknown_ids(listed, end, set().union(*ids.values()), "any table of places")
        for row, (name, table) in enumerate(zip(listed.texts(end), listed.texts(f"{end}_table"))):
            if table and table not in ids:
                yield f"{listed.where(row, f'{end}_table')}: {unknown('table', table, ids)}"
            elif table and name not in ids[table]:
                yield f"{listed.where(row, end)}: '{name}' is not an id of {table}."


def _ambiguous_rows(data: Dataset) -> Iterator[str]:
    """Rows that would serve two legs, though an id of theirs is not the same place on both."""
    listed = data["distances"]
    for one, other in combinations(data.schema.legs, 2):
        clashes = [namesakes(data[here], data[there]) for here, there in zip(one, other)]
        if not any(clashes):
            continue
        on_one, on_other = ([_positions(data, *end) for end in zip(("from", "to"), leg)] for leg in (one, other))
        serves_both = (np.min([*on_one, *on_other], axis=0) >= 0) & np.isfinite(listed.numbers("distance"))
        differs = np.isin(on_other[0], clashes[0]) | np.isin(on_other[1], clashes[1])
        for row in np.flatnonzero(serves_both & differs)[:3].tolist():
            yield (
                f"{listed.where(row, 'from')}: the distance from '{listed.cells['from'][row]}' to "
                f"'{listed.cells['to'][row]}' would serve both {' to '.join(one)} and {' to '.join(other)}, whose "
                "places have different coordinates. Add the columns from_table and to_table."
            )
