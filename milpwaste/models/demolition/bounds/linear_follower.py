"""The follower's response by two linear programs. It is slower than the network simplex, but needs no kernel."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from milpwaste.core.arrays import Floats
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.solvers.highs import STRICT
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Program, Rows


def with_row(program: Program, row: Floats, most: float) -> Program:
    return program.with_rows(Rows(csr_array(row[None, :]), np.array([-np.inf]), np.array([most])))


def respond_linearly(at_design: Program, haul: Floats, seconds: float) -> tuple[float, Floats | None]:
    """The leader's cost and the columns. Infinity if the demand cannot be met; minus infinity if it is unsettled."""
    transport = LinearProgram(replace(at_design, cost=haul, offset=0.0), **STRICT).solve(seconds)
    if transport is None or transport == math.inf:
        return transport or -math.inf, None
    ties = LinearProgram(with_row(at_design, haul, transport * (1 + SUM_ROUNDING)), **STRICT)
    if ties.solve(seconds) in (None, math.inf):
        return -math.inf, None
    return at_design.objective(ties.values), ties.values
