"""Iterated local search over which facilities are open. It knows a problem only by the price of a design."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from milpwaste.core.arrays import Flags, Ints


@dataclass(frozen=True)
class OpeningProblem:
    price: Callable[[Flags], float]
    """The cost of a design; infinity if it has no plan. No design is priced twice."""
    free: Flags
    """The facilities that may change."""
    tier: Ints
    """Facilities of one tier can take each other's place."""


def iterated_local_search(
    problem: OpeningProblem, start: Flags, rng: np.random.Generator, should_stop: Callable[[], bool], patience: int = 5
) -> Flags:
    """The best design met. It perturbs the best and descends, until that has failed `patience` times in a row."""
    descent = _SitingDescent(problem, rng, should_stop)
    best, failures = descent.run(start), 0
    while failures < patience and not should_stop():
        found = descent.run(descent.perturbed(best))
        best, failures = (found, 0) if descent.is_better(found, best) else (best, failures + 1)
    return best


class _SitingDescent:
    def __init__(self, problem: OpeningProblem, rng: np.random.Generator, should_stop: Callable[[], bool]) -> None:
        self._siting, self._rng, self._should_stop = problem, rng, should_stop
        self._prices: dict[bytes, float] = {}

    def run(self, design: Flags) -> Flags:
        """Take the first neighbour that is better, until none is."""
        self._price(design)
        while True:
            for neighbour in self._neighbours(design):
                if self._should_stop():
                    return design
                if self.is_better(neighbour, design):
                    design = neighbour
                    break
            else:
                return design

    def perturbed(self, design: Flags) -> Flags:
        """Open a few more, which keeps most designs feasible, and close one."""
        closed, opened = (self._rng.permutation(np.flatnonzero(self._siting.free & side)) for side in (~design, design))
        return _flipped(design, *closed[: self._rng.integers(2, 5)], *opened[:1])

    def is_better(self, design: Flags, other: Flags) -> bool:
        cost, rival = self._price(design), self._price(other)
        return cost < rival and not math.isclose(cost, rival, rel_tol=1e-9)

    def _price(self, design: Flags) -> float:
        key = np.packbits(design).tobytes()
        if key not in self._prices:
            self._prices[key] = self._siting.price(design)
        return self._prices[key]

    def _neighbours(self, design: Flags) -> Iterator[Flags]:
        """Closings, then openings, then swaps within a tier."""
        free, tier = self._rng.permutation(np.flatnonzero(self._siting.free)), self._siting.tier
        opened, closed = free[design[free]], free[~design[free]]
        yield from (_flipped(design, facility) for facility in (*opened, *closed))
        yield from (_flipped(design, old, new) for old in opened for new in closed[tier[closed] == tier[old]])


def _flipped(design: Flags, *facilities: int) -> Flags:
    changed = design.copy()
    changed[list(facilities)] ^= True
    return changed
