"""Units for a program. Solvers' tolerances are absolute, so kilograms or millions would change the plan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from milpwaste.core.arrays import Floats, Ints
from milpwaste.solvers.interface import Job
from milpwaste.solvers.program import Program


class Units(NamedTuple):
    """What 1 in the scaled program is worth in the original."""

    column: Floats
    row: Floats
    cost: float


def scaled(program: Program) -> tuple[Program, Units]:
    """The same program with its numbers in a comfortable range. Those already there are left alone."""
    column = np.where(program.integer, 1.0, _unit(program.high, 1, 2.0**14))
    matrix = program.matrix
    columns = np.repeat(np.arange(len(column)), np.diff(matrix.indptr))
    entries = matrix.data * column[columns]
    row = row_units(matrix.shape[0], matrix.indices, entries, (program.high / column)[columns])
    cost = program.cost * column
    typical = np.median(np.abs(cost[cost != 0])) if cost.any() else 1.0
    units = Units(column, row, float(_unit(np.array(typical), 2.0**3, 2.0**17)))
    return Program(
        cost / units.cost,
        csc_array((entries / row[matrix.indices], matrix.indices, matrix.indptr), shape=matrix.shape),
        program.row_low / row,
        program.row_high / row,
        program.low / column,
        program.high / column,
        program.integer,
        program.offset / units.cost,
    ), units


def in_solver_units(job: Job) -> Job:
    """The job on its scaled program. All that it hands back is in the units that it came with."""
    program, units = scaled(job.program)

    def converted(values: Floats | None) -> Floats | None:
        return None if values is None else values / units.column

    return replace(
        job,
        program=program,
        start=converted(job.start),
        news=lambda: converted(job.news()),
        on_solution=lambda values: job.on_solution(values * units.column),
        on_bound=lambda bound: job.on_bound(bound * units.cost),
        on_linear_bound=lambda bound: job.on_linear_bound(bound * units.cost),
    )


def row_units(count: int, rows: Ints, entries: Floats, high: Floats) -> Floats:
    """From each entry's row, and its column's limit. A row goes by its largest term: tolerances apply to its sum."""
    largest = np.zeros(count)
    np.maximum.at(largest, rows, np.abs(entries) * np.where(np.isfinite(high), np.maximum(np.abs(high), 1), 1))
    return _unit(largest, 1, 2.0**14)


def _unit(size: Floats, least: float, most: float) -> Floats:
    """The power of two that brings each size into about [least, most]. Dividing by it rounds nothing."""
    size = np.where(np.isfinite(size) & (size > 0), size, least)
    return np.asarray(np.exp2(np.round(np.log2(size / np.clip(size, least, most)))))
