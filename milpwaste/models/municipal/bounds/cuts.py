"""Link and catchment cuts: every plan satisfies them, but a solution with half-open facilities often does not."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.arrays.stocks import ORDINARY, STATIONS

LEAST_VIOLATION = 0.01
"""The least share of a stock by which a cut must be violated to be added."""

Cut = tuple[Ints, Floats]
"""Columns and their coefficients. The sum is at most 0."""


class CatchmentSeparator:
    def __init__(self, arcs: ArcProgram) -> None:
        self._arcs, stocks, tier = arcs, arcs.stocks, arcs.candidates.tier
        self._amount = stocks.amount[stocks.origin < 0]
        self._collects = np.flatnonzero(tier[arcs.facility] == STATIONS)
        self._collecting = np.full((np.sum(tier == STATIONS), len(self._amount)), -1)
        """By station and source: the arc, or -1."""
        self._collecting[arcs.facility[self._collects], arcs.stock[self._collects]] = self._collects
        self._origin = stocks.origin[arcs.stock]
        self._leaves_station = (self._origin >= 0) & (tier[self._origin] == STATIONS)
        # Arcs of one bundle carry one material from the stations to one facility.
        self._bundle = arcs.facility * stocks.share.shape[1] + stocks.kind[arcs.stock]

    def violated(self, values: Floats, in_use: Flags, catchments: bool = True) -> csr_array:
        """A row for each cut, over all the columns. A cut is strengthened only by columns that are `in_use`."""
        cuts = [*self._links(values), *(self._catchments(values, in_use) if catchments else ())]
        starts = np.cumsum([0, *(len(columns) for columns, _ in cuts)])
        columns = np.concatenate([np.zeros(0, np.int64), *(cut[0] for cut in cuts)])
        coefficients = np.concatenate([np.zeros(0), *(cut[1] for cut in cuts)])
        return csr_array((coefficients, columns, starts), shape=(len(cuts), len(values)))

    def _links(self, values: Floats) -> Iterator[Cut]:
        """An arc's share is at most its facility's opening variable."""
        arcs, signs = self._arcs, np.array([1.0, -1.0])
        violated = values[arcs.arc] > values[arcs.open][arcs.facility] + LEAST_VIOLATION
        for columns in np.column_stack([arcs.arc[violated], arcs.open[arcs.facility[violated]]]):
            yield columns, signs

    def _catchments(self, values: Floats, in_use: Flags) -> Iterator[Cut]:
        """A facility that is half open can get its material from only half of each source's waste."""
        arcs = self._arcs
        shares, openness = values[arcs.arc], values[arcs.open]
        collected = np.where(self._collecting >= 0, (shares * arcs.most)[self._collecting], 0.0)
        used = np.flatnonzero(self._leaves_station & (shares > 1e-6))
        used = used[openness[arcs.facility[used]] < 1 - LEAST_VIOLATION]
        used = used[np.argsort(self._bundle[used], kind="stable")]
        most_drawn = arcs.most[used] / arcs.stocks.share[arcs.stock[used], ORDINARY]
        ends = np.append(np.flatnonzero(np.diff(self._bundle[used], prepend=-1)), len(used))
        chosen, stations, drawn = np.zeros(len(used), np.bool_), self._origin[used], most_drawn * shares[used]
        for start, end in pairwise(ends):
            part, facility = slice(start, end), arcs.facility[used[start]]
            allowed, caught = self._amount * openness[facility], np.zeros(len(self._amount))
            if _most_violated(collected, stations[part], drawn[part], allowed, chosen[part], caught) > LEAST_VIOLATION:
                members = start + np.flatnonzero(chosen[part])
                yield self._catchment(used[members], most_drawn[members], np.flatnonzero(caught > allowed), in_use)

    def _catchment(self, leaving: Ints, most_drawn: Floats, sources: Ints, in_use: Flags) -> Cut:
        arcs, stations = self._arcs, self._origin[leaving]
        arriving = self._collecting[stations[:, None], sources].ravel()
        arriving = arriving[(arriving >= 0) & in_use[arcs.arc[arriving]]]
        columns = arcs.arc[leaving], arcs.arc[arriving], arcs.intake[stations, ORDINARY]
        weights = most_drawn, arcs.most[arriving], -arcs.candidates.room[stations]
        waste = self._amount[sources].sum()
        coefficients = np.concatenate([*weights, [-waste]])
        return np.concatenate([*columns, arcs.open[arcs.facility[leaving[:1]]]]), coefficients / -coefficients.min()


@lean_kernel
def _most_violated(
    collected: Floats, stations: Ints, drawn: Floats, allowed: Floats, chosen: Flags, caught: Floats
) -> float:
    """Choose the stations from which more is drawn than their sources allow, by local search from all of them.

    `caught` becomes what they collect from each source. Returns the excess, as a share of the largest draw.
    """
    excess, largest = 0.0, 0.0
    for at in range(len(stations)):
        excess += _gain(collected[stations[at]], drawn[at], allowed, caught, 1.0)
        chosen[at], largest = True, max(largest, drawn[at])
        for source in range(len(allowed)):
            caught[source] += collected[stations[at], source]
    improved = True
    while improved:
        improved = False
        for at in range(len(stations)):
            sign = -1.0 if chosen[at] else 1.0
            gain = _gain(collected[stations[at]], drawn[at], allowed, caught, sign)
            if gain > 1e-6 * largest:
                excess, chosen[at], improved = excess + gain, not chosen[at], True
                for source in range(len(allowed)):
                    caught[source] += sign * collected[stations[at], source]
    return excess / largest


@lean_kernel
def _gain(collected: Floats, drawn: float, allowed: Floats, caught: Floats, sign: float) -> float:
    """How much the excess grows if a station is added (`sign` 1) or taken out (-1)."""
    gain = sign * drawn
    for source in range(len(allowed)):
        gain -= min(caught[source] + sign * collected[source], allowed[source]) - min(caught[source], allowed[source])
    return gain
