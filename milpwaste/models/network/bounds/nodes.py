"""A node of the tree: the designs that are left after some branches, with the multipliers that bound their cost."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milpwaste.core.arrays import Flags, Floats
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.ascent import Effort, MultiplierSteps
from milpwaste.models.network.bounds.counts import SEVERAL, Counts
from milpwaste.models.network.bounds.relaxation import PlaceRelaxation, evaluate, relaxation_of
from milpwaste.models.network.bounds.schedules import rule_out
from milpwaste.models.network.bounds.start import first_prices
from milpwaste.models.network.bounds.totals import SolvedTotals, TotalsProgram

AT_MOST, AT_LEAST = -1, 1
FIRST, ROUGH, FINE = Effort(0.1, 60), Effort(0.1, 200), Effort(0.03, 500)
"""For the root, in this order."""
ROOT_ROUNDS, ROOT_PROGRESS = 30, 0.01
"""The rough ascent is repeated while it lifts the bound by this share."""


class CountLimit(NamedTuple):
    counted: int
    """A row of `Counts`."""
    sign: int
    limit: int


class DesignNode(NamedTuple):
    bound: float
    may_open: Flags
    may_close: Flags
    limits: tuple[CountLimit, ...]
    """Those that a place cannot keep by itself. Each is a side row."""
    multipliers: NDArray[np.float32]
    opened: NDArray[np.float32]
    """The average solution, over periods and plants. Both are short numbers, as a tree holds many."""
    rest: int = 0
    """The levels of the tree until the program of totals is tried again."""

    @property
    def design(self) -> Floats:
        """How far each plant is open in the average solution, by period and plant."""
        return self.opened[: self.may_open.size].reshape(self.may_open.shape).astype(np.float64)


class NodeSolver:
    """A thread needs one of its own."""

    def __init__(self, region: Region, counts: Counts) -> None:
        self._region, self._counts, self._relaxation = region, counts, relaxation_of(region)
        self._steps = MultiplierSteps(region, self._relaxation)
        self._totals = TotalsProgram(region, self._relaxation, counts)

    def root(self) -> DesignNode:
        relaxation = self._relaxation
        multipliers = np.append(first_prices(self._region, relaxation), np.zeros(len(relaxation.rows.least)))
        schedules, opened = relaxation.schedules, np.zeros(2 * relaxation.used.opened.size, np.float32)
        return DesignNode(-np.inf, schedules.may_open, schedules.may_close, (), multipliers.astype(np.float32), opened)

    def rising_root(self, cutoff: float, should_stop: Callable[[], bool]) -> Iterator[DesignNode]:
        """The root after each of its ascents."""
        yield (root := self.raised(self.root(), FIRST, cutoff))
        for _ in range(ROOT_ROUNDS):
            if should_stop():
                return
            before = root.bound
            yield (root := self.raised(root, ROUGH, cutoff))
            if not root.bound - before > ROOT_PROGRESS * abs(before):
                break
        if not should_stop():
            yield self.raised(root, FINE, cutoff)

    def raised(self, node: DesignNode, effort: Effort, cutoff: float) -> DesignNode:
        found = self._steps.ascend(self._of(node), node.multipliers.astype(np.float64), effort, cutoff)
        multipliers, opened = found.multipliers.astype(np.float32), found.opened.astype(np.float32)
        return node._replace(bound=max(node.bound, found.bound), multipliers=multipliers, opened=opened)

    def balanced(self, node: DesignNode, seconds: float) -> tuple[DesignNode, SolvedTotals | None]:
        """With the multipliers that the program of totals gives, if they raise its bound; and that program."""
        relaxation, multipliers = self._of(node), node.multipliers.astype(np.float64)
        if _exact_bound(relaxation, multipliers) == np.inf:
            return node._replace(bound=np.inf), None
        solved = self._totals.solve(relaxation, multipliers, self._steps.units(relaxation.rows, multipliers), seconds)
        if solved:
            multipliers = self._totals.moved(multipliers, solved)
            if (bound := _exact_bound(relaxation, multipliers)) > node.bound:
                node = node._replace(bound=bound, multipliers=multipliers.astype(np.float32))
        return node, solved

    def narrowed(self, node: DesignNode, cutoff: float) -> DesignNode:
        """Without the choices that lift the bound over the cutoff, at the node's multipliers."""
        node = node._replace(may_open=node.may_open.copy(), may_close=node.may_close.copy())
        relaxation, multipliers = self._of(node), node.multipliers.astype(np.float64)
        bound = _exact_bound(relaxation, multipliers)
        if bound < cutoff:
            rule_out(relaxation.schedules, relaxation.prices.opened, relaxation.prices.started, cutoff - bound)
        return node

    def children(self, node: DesignNode, count: int, value: float) -> list[DesignNode]:
        """The count is rounded down in the first, and up in the second."""
        branches = CountLimit(count, AT_MOST, int(value)), CountLimit(count, AT_LEAST, int(value) + 1)
        return [self.child(node, branch) for branch in branches]

    def child(self, node: DesignNode, branch: CountLimit) -> DesignNode:
        """It has its parent's bound and multipliers."""
        counts, may_open, may_close = self._counts, node.may_open.copy(), node.may_close.copy()
        slots, place, period = counts.slots(branch.counted), counts.place[branch.counted], counts.period[branch.counted]
        if branch.sign == AT_MOST and branch.limit == 0:
            may_open.flat[slots % may_open.size] = False  # what has not started by a period is not open until then
        elif place != SEVERAL:
            may_open[period, self._region.plants.place == place] = may_close[period, place] = False
            may_open.flat[slots] = node.may_open.flat[slots]
        else:
            multipliers = np.append(node.multipliers, np.float32(0))
            return node._replace(limits=(*node.limits, branch), multipliers=multipliers)
        return node._replace(may_open=may_open, may_close=may_close)

    def count_values(self, node: DesignNode) -> Floats:
        """By count, in the average solution. That keeps the node's limits only roughly, so it is made to."""
        values: Floats = self._counts.members @ (node.opened * np.tile(node.may_open.ravel(), 2)).astype(np.float64)
        for count, sign, limit in node.limits:
            values[count] = sign * max(sign * values[count], sign * limit)
        return values

    def _of(self, node: DesignNode) -> PlaceRelaxation:
        relaxation, rows = self._relaxation, self._relaxation.rows
        slots = [self._counts.slots(limit.counted) for limit in node.limits]
        signs, limits = np.array([limit[1:] for limit in node.limits], dtype=np.float64).reshape(-1, 2).T
        schedules = relaxation.schedules._replace(may_open=node.may_open, may_close=node.may_close)
        return relaxation._replace(schedules=schedules, rows=rows.with_sums(slots, signs, signs * limits))


def _exact_bound(relaxation: PlaceRelaxation, multipliers: Floats) -> float:
    return evaluate(relaxation, multipliers, np.empty_like(multipliers), True)
