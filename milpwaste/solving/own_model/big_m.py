"""Coefficient tightening for the user's big-M rows.

A solver takes 1e-7 for 0, and times an M of 1e9 that is room for 100. It may then return a plan that breaks the row, or
drop the plans that keep it. Where the other variables are bounded, a smaller M allows just the same plans.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, csr_array

from milpwaste.core.arrays import Flags
from milpwaste.solvers.program import Program

BIG = 1e4


def with_least_big_m(program: Program, rows: Flags) -> Program:
    """In each of these rows that is an inequality, the binary with the largest coefficient."""
    matrix, row_low, row_high = csr_array(program.matrix), program.row_low.copy(), program.row_high.copy()
    is_binary = program.integer & (program.low == 0) & (program.high == 1)
    for row in np.flatnonzero(rows & (np.isinf(row_low) != np.isinf(row_high)) & (abs(matrix) @ is_binary >= BIG)):
        sign, limits = (1, row_high) if np.isinf(row_low[row]) else (-1, row_low)  # read as terms <= limit
        start, end = matrix.indptr[row : row + 2]
        columns, terms, limit = matrix.indices[start:end], sign * matrix.data[start:end], sign * limits[row]
        at = np.argmax(np.abs(terms) * is_binary[columns])
        ends = np.where(terms > 0, program.high[columns], np.where(terms < 0, program.low[columns], 0))
        most_of_others = np.delete(terms * ends, at).sum()
        tight, loose = sorted((limit, limit - terms[at]))  # what is left for the others, at the binary's two values
        if tight < most_of_others < loose:
            matrix.data[start + at] = sign * np.sign(terms[at]) * (most_of_others - tight)
            limits[row] = sign * (most_of_others if terms[at] > 0 else limit)
    return replace(program, matrix=csc_array(matrix), row_low=row_low, row_high=row_high)
