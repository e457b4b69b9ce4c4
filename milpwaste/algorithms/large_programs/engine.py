"""The steps: a bound from the relaxation, better solutions, fixing, and then the solver on what is left."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from milpwaste.algorithms.large_programs.duality import narrowed_limits
from milpwaste.algorithms.large_programs.neighbourhoods import Neighbourhoods
from milpwaste.algorithms.large_programs.pricing import PricedRelaxation
from milpwaste.algorithms.large_programs.structure import ProgramHints, Structure
from milpwaste.algorithms.large_programs.subprograms import Incumbent, Subprogram, subprogram
from milpwaste.core.arrays import Floats
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.scaling import in_solver_units, scaled

SMALL_COLUMNS = 500
"""A program of this size goes straight to the solver."""
RELAXATION_SHARE, KERNEL_SHARE, IMPROVING_SHARE = 0.4, 0.15, 0.5
"""Of the time left, the most for each step before the solver's."""
LEAST_EFFORT_SECONDS, COLUMNS_AN_EFFORT_SECOND = 0.3, 5000
"""Where a proof is in reach, each search for better solutions gets no more than this: it must pay for its time."""
PATIENCE, SEARCH_PATIENCE = 8, 30
"""Neighbourhoods in a row that gain nothing, before the solver has its turn; and before a search alone ends."""
KERNEL_COLUMNS = 10_000
"""In a larger program, the solver does not finish the kernel in the time that a search has."""
COLUMNS_A_SECOND = 1000
"""If more columns than this are left, the solver would not get past the root: the time goes to neighbourhoods."""


def solve_large(solver: str, job: Job, hints: ProgramHints | None = None, is_start_good: bool = False) -> Termination:
    """As `run_solver`, but quicker on a large program. Every bound that it reports holds for the whole program.

    With `is_start_good`, no time goes into looking for better solutions, unless the program is too large to prove.
    """
    heuristics = not is_start_good or job.start is None
    if len(job.program.cost) <= SMALL_COLUMNS or job.strict or not job.program.integer.any():
        return run_solver(solver, replace(job, heuristics=heuristics))
    job = in_solver_units(job)
    structure, incumbent = Structure(job.program, hints or ProgramHints()), Incumbent(solver, job)
    relaxation = relax(structure, incumbent, RELAXATION_SHARE * incumbent.seconds_left)
    if relaxation.bound.value == math.inf:
        if len(job.program.cost) > KERNEL_COLUMNS and job.start is None:
            return Termination.INFEASIBLE  # the solver would only solve the same LP again, with all its lazy rows
        return run_solver(solver, replace(job, seconds=incumbent.seconds_left))
    effort = LEAST_EFFORT_SECONDS + len(job.program.cost) / COLUMNS_AN_EFFORT_SECOND
    neighbourhoods = Neighbourhoods(structure, incumbent, relaxation.bound.reduced_costs, relaxation.values, effort / 2)
    if heuristics:
        neighbourhoods.search_kernel(min(effort, KERNEL_SHARE * incumbent.seconds_left))
    neighbourhoods.round_relaxation()
    cutoff, part = _remainder(structure, incumbent, relaxation)
    is_hopeless = part is not None and len(part.columns) > COLUMNS_A_SECOND * incumbent.seconds_left
    if heuristics or is_hopeless:
        reserve = incumbent.seconds_left - min(
            math.inf if is_hopeless else effort, IMPROVING_SHARE * incumbent.seconds_left
        )
        neighbourhoods.improve(PATIENCE, lambda: incumbent.seconds_left < reserve)
        cutoff, part = _remainder(structure, incumbent, relaxation)
    return _finish(incumbent, neighbourhoods, cutoff, part)


def search_large(solver: str, job: Job) -> Termination:
    """A good solution, with no proof: the best of the relaxation's kernel, or on a large program, of neighbourhoods."""
    job = in_solver_units(job)
    structure, incumbent = Structure(job.program, ProgramHints()), Incumbent(solver, job)
    relaxation = relax(structure, incumbent, RELAXATION_SHARE * incumbent.seconds_left)
    if relaxation.bound.value < math.inf:
        neighbourhoods = Neighbourhoods(structure, incumbent, relaxation.bound.reduced_costs, relaxation.values)
        is_large = len(job.program.cost) > KERNEL_COLUMNS  # a small one never looks at the clock, and so it repeats
        neighbourhoods.search_kernel(KERNEL_SHARE * incumbent.seconds_left if is_large else math.inf)
        neighbourhoods.round_relaxation()
        neighbourhoods.improve(SEARCH_PATIENCE if is_large else 0, lambda: False)
    return Termination.STOPPED


def repair(solver: str, job: Job, guide: Floats) -> None:
    """Look for a solution near a guide that is none. The guide is NaN where it has no value."""
    job = in_solver_units(replace(job, start=guide))
    assert job.start is not None
    program, incumbent = job.program, Incumbent(solver, replace(job, start=None))
    known, pattern = np.nan_to_num(job.start), program.matrix != 0
    rows = program.broken_rows(known) | (pattern @ np.isnan(guide) > 0)
    suspects = (rows @ pattern > 0) | program.broken_columns(known)
    Neighbourhoods(Structure(program, ProgramHints()), incumbent, program.cost, np.zeros(len(guide))).repair(
        job.start, suspects
    )


def relaxation_multipliers(job: Job) -> Floats:
    """By row, from the linear relaxation, as far as the job's time takes it."""
    units, job = scaled(job.program)[1], in_solver_units(job)
    relaxation = relax(Structure(job.program, ProgramHints()), Incumbent("highs", job), job.seconds)
    return np.asarray(relaxation.multipliers * units.cost / units.row)


def relax(structure: Structure, incumbent: Incumbent, seconds: float) -> PricedRelaxation:
    relaxation, reserve = PricedRelaxation(structure, incumbent.values), incumbent.seconds_left - seconds
    for bound in relaxation.rounds(lambda: max(0.0, incumbent.seconds_left - reserve)):
        if bound < math.inf:
            incumbent.job.on_linear_bound(bound)
    return relaxation


def _finish(
    incumbent: Incumbent, neighbourhoods: Neighbourhoods, cutoff: float, part: Subprogram | None
) -> Termination:
    """The solver on what is left, with the neighbourhoods beside it if there is a second thread."""
    if part is None:
        incumbent.job.on_linear_bound(cutoff)
        return Termination.SOLVED
    fields: dict[str, Any] = {
        "on_bound": lambda bound: incumbent.job.on_bound(min(bound, cutoff)),
        "heuristics": incumbent.values is None,
    }
    if incumbent.job.threads == 1:
        return incumbent.solve(part, **fields)
    done = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        improving = pool.submit(neighbourhoods.improve, math.inf, done.is_set)
        try:
            ending = incumbent.solve(part, threads=incumbent.job.threads - 1, **fields)
        finally:
            done.set()
        improving.result()
    return ending


def _remainder(
    structure: Structure, incumbent: Incumbent, relaxation: PricedRelaxation
) -> tuple[float, Subprogram | None]:
    """The part that holds the incumbent and every cheaper solution; and the cost that all others reach."""
    program, best, cutoff = structure.program, incumbent.values, incumbent.cost
    if best is None or relaxation.bound.value == -math.inf:
        return math.inf, Subprogram(program, np.arange(len(program.cost)), np.zeros(len(program.cost)))
    low, high = narrowed_limits(structure, relaxation.bound, cutoff)
    at = np.clip(np.where(program.integer, np.round(best), best), program.low, program.high)
    return cutoff, subprogram(program, np.minimum(low, at), np.maximum(high, at))
