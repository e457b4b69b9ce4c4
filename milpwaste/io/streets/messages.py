"""The places that are far from any road, and the pairs that have no route."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances
from milpwaste.core.wording import counted, listing

FAR_KM = 0.5
OUT_OF_REACH_KM = 5
"""A place further than this from a road gets no routes: a straight line so long would be no road distance."""
MOST_NAMED = 50


def far_places(data: Dataset, gaps: Mapping[str, Floats], path: Path) -> Iterator[str]:
    """`gaps` has the km from each table's places to where they join the roads."""
    for name, km in gaps.items():
        table = data[name]
        for is_meant, problem in (
            (km > OUT_OF_REACH_KM, f"too far from any road in {path} to get a route, and perhaps outside the extract"),
            ((km > FAR_KM) & (km <= OUT_OF_REACH_KM), "far from any connected road, and joined by a straight line"),
        ):
            rows = sorted(np.flatnonzero(is_meant).tolist(), key=lambda row: -km[row])
            if named := [f"'{table.cells['id'][row]}' ({km[row]:,.1f} km)" for row in rows]:
                yield f"{table.origin}: {problem}: {listing(named, MOST_NAMED)}."


def missing_routes(data: Dataset, lengths: Distances, gaps: Mapping[str, Floats]) -> Iterator[str]:
    """Between places that are both on a road. Those that lack the same destinations are named together."""
    for (start, end), km in lengths.items():
        is_missing = np.isinf(km) & (gaps[start] <= OUT_OF_REACH_KM)[:, None] & (gaps[end] <= OUT_OF_REACH_KM)
        cut_off: dict[tuple[str, ...], list[str]] = {}
        starts, ends = data[start].texts("id"), data[end].texts("id")
        for row in np.flatnonzero(is_missing.any(axis=1)):
            unreached = tuple(f"'{ends[column]}'" for column in np.flatnonzero(is_missing[row]))
            cut_off.setdefault(unreached, []).append(f"'{starts[row]}'")
        if cut_off:
            pairs = "; ".join(f"from {listing(names)} to {listing(others)}" for others, names in cut_off.items())
            yield (
                f"There is no route for {counted(int(is_missing.sum()), 'pair')} of {start} and {end}: {pairs}. "
                "Their distances are blank. Is there a ferry (--ferries), a limit on trucks, or a road that leaves "
                "the extract?"
            )
