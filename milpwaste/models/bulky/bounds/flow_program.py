"""Bulky with the design given: only the flows are left, as a program of arrays."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, totals
from milpwaste.core.tolerance import exceeds
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.program import Program


class FlowProgram(NamedTuple):
    """Routes from senders to receivers. They are the first columns; shortfalls and overflows follow."""

    sender: Ints
    receiver: Ints
    amount: Floats
    rate: Floats
    minimum: Floats
    """By receiver, as is `capacity`."""
    capacity: Floats
    penalties: Floats
    """Of a shortfall and an overflow; infinite for a hard limit."""
    charges_once: bool = False
    """If so, the column of a shortfall or an overflow is 1 where there is any."""

    def program(self) -> Program:
        builder, most = ProgramBuilder(), totals(self.receiver, self.amount, len(self.minimum))
        routes = builder.columns(self.amount * self.rate, integer=True)
        builder.put(builder.rows(np.ones(self.sender.max(initial=-1) + 1), 1)[self.sender], routes)
        sides = builder.rows(low=self.minimum), builder.rows(high=np.minimum(self.capacity, most))
        worst = self.minimum, np.maximum(most - self.capacity, 0)
        for rows, sign, penalty, excess in zip(sides, (1, -1), self.penalties, worst):
            builder.put(rows[self.receiver], routes, self.amount)
            if penalty < np.inf and self.charges_once:
                builder.put(rows, builder.columns(np.full(len(rows), penalty), integer=True), sign * excess)
            elif penalty < np.inf:
                builder.put(rows, builder.columns(penalty, high=excess), sign)
        return builder.program()

    def vector(self, used: Flags) -> Floats:
        load = totals(self.receiver, self.amount * used, len(self.minimum))
        outside = np.maximum([self.minimum - load, load - self.capacity], 0)
        if self.charges_once:
            outside = np.array([exceeds(self.minimum, load), exceeds(load, self.capacity)])
        return np.concatenate([used, *outside[np.isfinite(self.penalties)]], dtype=np.float64)
