"""A rough solution of a linear program from a nearby one, by the primal-dual hybrid gradient method (PDHG).

The steps are reflected and anchored, as in Lu and Yang (2024), and sized as in Pock and Chambolle (2011). HiGHS has the
method too, but within a few hundred steps it keeps little of the solution that it is started from.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milpwaste.algorithms.kernels import summing_kernel
from milpwaste.core.arrays import Floats
from milpwaste.solvers.program import Program

ANCHORED_STEPS = 250
"""After this many, the solution so far becomes the anchor."""


class PrimalDual(NamedTuple):
    values: Floats
    """By column."""
    duals: Floats
    """By row: what the cost gains for each unit that the binding limit rises."""

    def copied(self) -> "PrimalDual":
        return PrimalDual(self.values.copy(), self.duals.copy())


class _ProgramArrays(NamedTuple):
    start: NDArray[np.uint32]
    row: NDArray[np.uint32]
    entry: Floats
    """The matrix, column by column. An index with no sign needs no check for counting from the end."""
    cost: Floats
    row_low: Floats
    row_high: Floats


def approach_optimum(program: Program, solution: PrimalDual, dual_unit: float, steps: int) -> PrimalDual:
    """The columns run from 0 up, whatever their limits. `dual_unit` is a dual's move to match a value's move of 1."""
    matrix, size = program.matrix, abs(program.matrix)
    indices = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
    arrays = _ProgramArrays(*indices, matrix.data, program.cost, program.row_low, program.row_high)
    step = PrimalDual(1 / (dual_unit * np.maximum(size.sum(axis=0), 1)), dual_unit / np.maximum(size.sum(axis=1), 1))
    for _ in range(steps // ANCHORED_STEPS):
        anchor, solution = solution, solution.copied()
        _step_from(arrays, step, anchor, anchor.copied(), solution, np.zeros(len(anchor.duals)))
    return solution


@summing_kernel
def _step_from(
    program: _ProgramArrays, step: PrimalDual, anchor: PrimalDual, point: PrimalDual, result: PrimalDual, sums: Floats
) -> None:
    """`point` moves twice as far as each step, then a little back to the anchor. `result` has the plain step."""
    for done in range(ANCHORED_STEPS):
        pull = 1 / (done + 2)
        sums.fill(0.0)
        for column in range(len(program.cost)):
            reduced_cost = program.cost[column]
            for at in range(program.start[column], program.start[column + 1]):
                reduced_cost -= program.entry[at] * point.duals[program.row[at]]
            result.values[column] = value = max(point.values[column] - step.values[column] * reduced_cost, 0.0)
            reflected = 2 * value - point.values[column]
            if reflected != 0:
                for at in range(program.start[column], program.start[column + 1]):
                    sums[program.row[at]] += program.entry[at] * reflected
            point.values[column] = (1 - pull) * reflected + pull * anchor.values[column]
        for row in range(len(sums)):
            from_low = point.duals[row] + step.duals[row] * (program.row_low[row] - sums[row])
            from_high = point.duals[row] + step.duals[row] * (program.row_high[row] - sums[row])
            result.duals[row] = dual = max(from_low, 0.0) + min(from_high, 0.0)
            point.duals[row] = (1 - pull) * (2 * dual - point.duals[row]) + pull * anchor.duals[row]
