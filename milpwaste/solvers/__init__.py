"""MILP solvers behind one interface: a start goes in, solutions and bounds stream out."""

from importlib import import_module
from types import ModuleType

import numpy as np

from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.scaling import in_solver_units


def module_of(solver: str) -> ModuleType:
    return import_module(f"{__name__}.{solver}")


def run_solver(name: str, job: Job) -> Termination:
    """Solve in units that suit the solver's tolerances; everything that comes back is in the job's own."""
    if job.program.cost.size == 0:  # solvers refuse a program with nothing to decide
        job.on_start(job.start is not None)
        job.on_solution(np.zeros(0))
        job.on_bound(job.program.offset)
        return Termination.SOLVED
    if job.log:
        rows, columns = job.program.matrix.shape
        job.log.write(f"\n=== milpwaste calls {name} on {columns:,} variables and {rows:,} constraints ===\n")
    outcome: Termination = module_of(name).solve(in_solver_units(job))
    return outcome
