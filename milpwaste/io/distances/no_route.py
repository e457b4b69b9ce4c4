"""Words and numbers that stand for "no route", in distances, roads and assignment costs."""

import re
from collections.abc import Iterator, Sequence
from numbers import Real

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.wording import counted, figure
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.parsing import LARGEST
from milpwaste.io.cells.raw import Unreadable

_WORD = re.compile(
    r"<?null>?|none|nil|nan|<?n[./ ]?a\.?>?|#n/[ad]|#nv|\\n|\+?inf(inity)?|∞|[-–—]+|no[ _]route|unreachable",
    re.IGNORECASE,
)
_HUGE = re.compile(r"\d{17,}(\.\d*)?|[1-9](\.\d*)?e\+?0?(1[6-9]|[2-9]\d|[1-9]\d\d)", re.IGNORECASE)
_NINES = re.compile(r"9{3,}(\.9+)?")
_LARGEST_INTEGERS = {2.0**bits - 1 for bits in (15, 16, 31, 32)}


def says_no_route(cell: object) -> bool:
    """A word, or a number too large to be anything else."""
    if isinstance(cell, str):
        text = cell.strip()
        return bool(_WORD.fullmatch(text) or _HUGE.fullmatch(text))
    if isinstance(cell, Unreadable):
        return "#N/A" in cell.reason  # a lookup that found no such pair
    return isinstance(cell, float | int | Real) and not cell <= LARGEST


def blanked(cells: Sequence[object], rows: Sequence[int], origin: str, findings: Findings) -> list[object]:
    """With None for each cell that says that there is no route, and one warning for them all."""
    found = [at for at, cell in enumerate(cells) if not _is_plain(cell) and says_no_route(cell)]
    plain = list(cells)
    for at in found:
        plain[at] = None
    # To a program, infinity and NaN are the usual way to say it.
    if said := [at for at in found if not (isinstance(cell := cells[at], float) and not np.isfinite(cell))]:
        words = ("#N/A" if isinstance(cells[at], Unreadable) else str(cells[at]).strip()[:30] for at in said)
        findings.warnings.append(
            f"{origin}, row {rows[said[0]]}: {' or '.join(list(dict.fromkeys(map(repr, words)))[:6])} is read as no "
            f"route, in {counted(len(said), 'cell')}. To avoid this warning, leave such cells blank."
        )
    return plain


def _is_plain(cell: object) -> bool:
    """A quick test for nearly every cell of a large matrix."""
    return cell is None or (isinstance(cell, str) and len(cell) < 16 and cell.replace(".", "").isdigit())


def given_values(data: Dataset, name: str) -> Floats:
    """A table's distances or costs. Infinite where the cell is blank, or is what the setting `no_route` names."""
    values = np.nan_to_num(data[name].numbers(str(data[name].spec.route_column)), nan=np.inf)
    if (mark := data.number("no_route")) > 0:
        return np.where(values >= mark, np.inf, values)
    return np.where((values == 0) & between_two_ids(data[name]), np.inf, values)


def between_two_ids(table: Table) -> Flags:
    starts, ends = (np.array(table.cells.get(column.name, ()), dtype=object) for column in table.spec.columns[:2])
    return np.asarray(starts != ends)


def placeholders(data: Dataset, reach: float) -> Iterator[str]:
    """Numbers such as 99999, which a solver takes at their word."""
    for name, table in data.tables.items():
        if (column := table.spec.route_column) is None:
            continue
        values = given_values(data, name)
        limit = reach if column == "distance" else np.inf
        in_use = np.isfinite(values) & (values * data.number("distance_scale") <= limit)
        if (mark := _placeholder(values[in_use & (values > 0)])) is not None:
            rows = np.flatnonzero(in_use & (values >= mark))
            yield (
                f"{table.origin}, row {table.row_numbers[rows[0]]}: {figure(mark)} looks like a mark for "
                f"'no route', but is taken as a real {column}, on {counted(len(rows), 'route')}. A plan that uses such "
                f"a route may be a poor one. If there is no route, set no_route={mark:.15g}"
                f"{', or a max_distance below it' * (column == 'distance')}."
            )


def free_assignments(data: Dataset) -> Iterator[str]:
    """More costs of 0 than one for each site, which may stand in a town of its own."""
    if (name := data.schema.priced_by) is None or name not in data.tables:
        return
    listed, costs, (senders, sites) = data[name], given_values(data, name), data.schema.legs[0]
    if (costs == 0).sum() > len(data[sites]) and costs[np.isfinite(costs)].any():
        has_waste = data[senders].numbers("amount") > 0
        sender = listed.positions(listed.spec.columns[0].name, data[senders].texts("id"))
        rows = np.flatnonzero((costs == 0) & between_two_ids(listed) & has_waste[sender])
        if len(rows) > max(len(data[sites]), len(listed) / 10):
            yield (
                f"{listed.origin}, row {listed.row_numbers[rows[0]]}: the cost is 0 on {counted(len(rows), 'route')}. "
                "Those hauls are taken as free. If 0 stands for no route, set no_route=0."
            )


def _placeholder(values: Floats) -> float | None:
    """The least of the numbers at the top that stand apart from the rest. The odder one looks, the less it needs."""
    sizes, counts = np.unique(values, return_counts=True)
    steps = sizes / np.concatenate([sizes[:1], sizes[:-1]])
    found = sizes[(steps >= 1e4) & (sizes >= 1e6)][-1:].tolist()
    for size, step, count in zip(sizes[::-1].tolist(), steps[::-1], counts[::-1]):
        is_code = size in _LARGEST_INTEGERS or bool(_NINES.fullmatch(f"{size:.15g}"))
        is_round = size >= 1000 and float(f"{size:.1g}") == size
        if (
            (is_code and (step >= 2 or size >= 1e9 or (size >= 9999 and count > 1)))
            or (is_round and step >= (10 if count > 1 or size >= 1e6 else 100))
            or (is_round and size >= 1e6 and count > 2 and step >= 3)
            or (size >= 1000 and count > 1 and step >= 100)
        ):
            found.append(size)
        elif not (is_code or is_round):
            break
    return min(found, default=None)
