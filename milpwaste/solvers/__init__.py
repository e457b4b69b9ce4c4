"""MILP solvers behind one interface: a start goes in, solutions and bounds stream out."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.scaling import scaled


def run_solver(name: str, job: Job) -> Termination:
    """Solve in units that suit the solver's tolerances; everything that comes back is in the job's own."""
    if job.program.cost.size == 0:  # solvers refuse a program with nothing to decide
        job.on_start(job.start is not None)
        job.on_solution(np.zeros(0))
        job.on_bound(job.program.offset)
        return Termination.SOLVED
    program, units = scaled(job.program)

    def converted(values: Floats | None) -> Floats | None:
        return None if values is None else values / units.column

    in_units = replace(
        job,
        program=program,
        start=converted(job.start),
        news=lambda: converted(job.news()),
        on_solution=lambda values: job.on_solution(values * units.column),
        on_bound=lambda bound: job.on_bound(bound * units.cost),
    )
    outcome: Termination = import_module(f"{__name__}.{name}").solve(in_units)
    return outcome
