"""Better solutions from small MILPs: kernel search (Angelelli, Mansini and Speranza 2010), and fix-and-optimise."""

import time
from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array

from milpwaste.algorithms.large_programs.structure import Structure
from milpwaste.algorithms.large_programs.subprograms import Incumbent, Subprogram, subprogram
from milpwaste.core.arrays import Flags, Floats
from milpwaste.solvers.interface import Termination

KERNEL_ROUTES = 8
"""For each row, so many of its most promising routes are in the kernel."""
MOST_ALTERNATIVES = 10
"""A row of so few switches and nothing else is a choice among them, such as the sizes of a plant."""
FIRST_SWITCHES = 12
"""How many switches the first neighbourhood sets free."""
SECONDS_EACH = 2.0
"""The most for one neighbourhood. They grow while they are solved in a fraction of that, and shrink if not."""
HOPS = 6
"""From a site to its neighbour: through its capacity, a haul, the haul's source, and the same way back."""


class Neighbourhoods:
    def __init__(
        self,
        structure: Structure,
        incumbent: Incumbent,
        scores: Floats,
        relaxed: Floats,
        seconds_each: float = SECONDS_EACH,
    ) -> None:
        """`scores` are the columns' reduced costs, or their costs; `relaxed` is the relaxation's solution, or 0."""
        self._structure, self._incumbent, self._scores, self._relaxed = structure, incumbent, scores, relaxed
        program, self._seconds_each = structure.program, min(seconds_each, SECONDS_EACH)
        self._choices = (structure.switches if structure.switches.any() else program.integer) & (
            program.low < program.high
        )
        self._rng, self._size = np.random.default_rng(incumbent.job.seed), float(FIRST_SWITCHES)
        self._kernel = self._kernel_of(KERNEL_ROUTES)
        self._pattern = csc_array(program.matrix != 0, dtype=np.float64)

    def search_kernel(self, seconds: float) -> None:
        """The MILP on the switches that the relaxation or the incumbent uses, and their best routes."""
        program = self._structure.program
        is_used = (self._relaxed > 1e-6) | (self._best() != 0)
        switches, pattern = self._structure.switches, self._pattern
        # The relaxation takes a part of a large plant where a plan needs a small one, so its alternatives come too.
        of_alternatives = (pattern @ ~switches == 0) & (pattern @ switches <= MOST_ALTERNATIVES)
        is_used |= (of_alternatives & (pattern @ (is_used & switches) > 0)) @ pattern > 0
        keep = np.where(switches, is_used, self._kernel | is_used)
        if part := self._part(program.low, np.where(keep | (program.low != 0), program.high, 0.0)):
            self._incumbent.solve(part, seconds)

    def round_relaxation(self) -> None:
        """If there is no solution yet, look for one near the relaxation's."""
        self.repair(self._relaxed, np.abs(self._relaxed - self._relaxed.round()) > 1e-6)

    def repair(self, guide: Floats, suspects: Flags) -> None:
        """A solution near a guide that is none: ever more is set free around the suspect columns.

        The guide is NaN where it has no value.
        """
        size, routes = max(FIRST_SWITCHES, (suspects & self._choices).sum()), KERNEL_ROUTES
        while self._incumbent.values is None and self._incumbent.seconds_left and routes < len(guide):
            self._kernel = self._kernel_of(routes)
            free = self._related(suspects.astype(np.float64), size, guide) | (suspects & self._choices)
            if part := self._around(guide, free):
                self._solve_for_any(part)
            size, routes = 2 * size, routes + routes // 2

    def improve(self, patience: float, should_stop: Callable[[], bool]) -> None:
        """Free a few related switches at a time, until so many tries in a row have gained nothing."""
        incumbent, failures = self._incumbent, 0
        while failures < patience and incumbent.values is not None and incumbent.seconds_left and not should_stop():
            best, before, started = incumbent.values, incumbent.cost, time.monotonic()
            seeds = np.flatnonzero(self._choices & (np.maximum(best, self._relaxed) > 1e-6))
            if not len(seeds):
                return
            seed = np.arange(len(best)) == self._rng.choice(seeds)
            part = self._around(best, self._related(seed.astype(np.float64), self._size, best))
            fields = {"threads": 1, "should_stop": lambda: should_stop() or incumbent.job.should_stop()}
            ending = incumbent.solve(part, self._seconds_each, **fields) if part else Termination.INFEASIBLE
            if ending is Termination.STOPPED:
                self._size = max(4.0, 0.75 * self._size)
            elif time.monotonic() - started < self._seconds_each / 3:
                self._size = min(1.2 * self._size, self._choices.sum())
            failures = 0 if incumbent.cost < before else failures + 1

    def _solve_for_any(self, part: Subprogram) -> None:
        """Once there is a solution, the solver gets no longer than any neighbourhood."""
        incumbent, enough = self._incumbent, time.monotonic() + SECONDS_EACH

        def should_stop() -> bool:
            return incumbent.job.should_stop() or (incumbent.values is not None and time.monotonic() > enough)

        incumbent.solve(part, max(SECONDS_EACH, incumbent.seconds_left / 3), should_stop=should_stop)

    def _best(self) -> Floats:
        return np.zeros_like(self._relaxed) if self._incumbent.values is None else self._incumbent.values

    def _kernel_of(self, count: int) -> Flags:
        routes = self._structure.routes
        promising = self._structure.best_of_each_row(self._scores, routes, count)
        return np.asarray(~routes | (self._relaxed != 0) | promising)

    def _related(self, seed: Floats, size: float, values: Floats) -> Flags:
        """The switches that a short random walk over the kernel's rows reaches most: half on, and half off."""
        weight = np.where((values != 0) | (self._relaxed != 0) | ~self._structure.routes, 1.0, 0.1 * self._kernel)
        row_weight, reach = np.maximum(self._pattern @ weight, 1e-9), seed
        for _ in range(HOPS):
            reach = reach + weight * ((self._pattern @ reach) / row_weight**2 @ self._pattern)
        reach = reach * self._rng.lognormal(0, 0.5, len(reach)) + 1e-300 * self._rng.random(len(reach))
        free = np.zeros(len(reach), dtype=np.bool_)
        for group in (np.flatnonzero(self._choices & (values > 0.5)), np.flatnonzero(self._choices & ~(values > 0.5))):
            free[group[np.argsort(-reach[group])[: int(np.ceil(size / 2))]]] = True
        return free

    def _around(self, values: Floats, free: Flags) -> Subprogram | None:
        """These switches are free, with the whole numbers that share a row with them, and all continuous columns."""
        program, known = self._structure.program, np.nan_to_num(values)

        def sharing_a_row(columns: Flags) -> Flags:
            return np.asarray((self._pattern @ columns > 0) @ self._pattern > 0)

        follows = ~self._choices & (~program.integer | sharing_a_row(free) | ~sharing_a_row(self._choices))
        is_free = free | (follows & (self._kernel | (known != 0))) | np.isnan(values)
        at = np.clip(np.where(program.integer, np.round(known), known), program.low, program.high)
        return self._part(np.where(is_free, program.low, at), np.where(is_free, program.high, at))

    def _part(self, low: Floats, high: Floats) -> Subprogram | None:
        links, high = self._structure.links, high.copy()
        high[links.column[high[links.switch] == 0]] = 0
        return subprogram(self._structure.program, low, high)
