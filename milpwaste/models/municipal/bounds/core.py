"""The whole program, and the small part of it that a relaxation starts from."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.bounds.cuts import CatchmentSeparator

NEAREST = 5
"""Arcs of each stock to start with, and the most that it gains in a round."""


@dataclass(frozen=True)
class CoreProblem:
    """The columns and cuts that a node's relaxation starts from, and the basis that its parent ended with."""

    columns: Ints
    cuts: csr_array
    basis: object = None


class FullProgram:
    """The program with every arc, and costly slack columns that keep a core feasible when it lacks arcs."""

    def __init__(self, arcs: ArcProgram) -> None:
        self.arcs, self.separator, program = arcs, CatchmentSeparator(arcs), arcs.program
        rows = np.flatnonzero(np.isinf(program.row_high)).tolist() + arcs.sent.tolist()
        slack = csc_array((np.ones(len(rows)), (rows, range(len(rows)))), shape=(len(program.row_low), len(rows)))
        self.slack = len(program.cost) + np.arange(len(rows))
        self.program = replace(
            program,
            cost=np.pad(program.cost, (0, len(rows)), constant_values=30 * np.abs(program.cost).max()),
            matrix=csc_array(hstack([program.matrix, slack])),
            low=np.pad(program.low, (0, len(rows))),
            high=np.pad(program.high, (0, len(rows)), constant_values=1),
            integer=np.pad(program.integer, (0, len(rows))),
        )
        self.integers = int(program.integer.sum())
        """So many columns come first: what is open, then the counts."""
        self.origin = arcs.stocks.origin[arcs.stock]
        self.rate = arcs.stocks.haul[arcs.stock, arcs.facility]
        self.mean_rate = float(self.rate.mean()) if len(self.rate) else 0.0

    def first_core(self, design: Flags) -> CoreProblem:
        """The shortest arcs of each stock, overall and to the facilities of a design."""
        arcs = self.arcs
        to_design = np.flatnonzero(design[arcs.facility])
        near = [among[self.best_few(among, self.rate[among])] for among in (np.arange(len(arcs.arc)), to_design)]
        others = np.setdiff1d(np.flatnonzero(arcs.program.integer | (arcs.program.high > 0)), arcs.arc)
        return CoreProblem(
            np.concatenate([others, arcs.arc[np.union1d(*near)]]), csr_array((0, len(self.program.cost)))
        )

    def best_few(self, among: Ints, score: Floats) -> Ints:
        """The positions in `among`, which is sorted, of each stock's few arcs with the lowest scores."""
        stock = self.arcs.stock[among]
        return np.lexsort((score, stock))[np.arange(len(among)) - np.searchsorted(stock, stock) < NEAREST]
