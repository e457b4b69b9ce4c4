"""HiGHS, through highspy."""

import math
import time
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus

from milpwaste.core.arrays import Floats
from milpwaste.core.tolerance import ROUNDING
from milpwaste.errors import SolveError
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.program import Program

STRICT = {"mip_feasibility_tolerance": ROUNDING, "primal_feasibility_tolerance": ROUNDING / 10}
WITHOUT_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
"""With a good start, HiGHS's time is better spent on the bound."""
RETRY_SECONDS = 3.0
_OUTCOMES = {
    HighsModelStatus.kOptimal: Termination.SOLVED,
    HighsModelStatus.kInfeasible: Termination.INFEASIBLE,
    HighsModelStatus.kTimeLimit: Termination.STOPPED,
    HighsModelStatus.kSolutionLimit: Termination.STOPPED,
    HighsModelStatus.kInterrupt: Termination.STOPPED,
}


def load(program: Program, **options: Any) -> Any:
    """A silent HiGHS that holds the program. Arrays go in at once; Pyomo's interfaces take seconds."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"HiGHS refused the option {name}={value}.")
    matrix = program.matrix
    sizes = (
        *matrix.shape[::-1],
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
    )
    limits = (program.low, program.high, program.row_low, program.row_high)
    entries = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
    status = highs.passModel(*sizes, program.offset, program.cost, *limits, *entries, program.integer.astype(np.int32))
    if status == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model: its numbers span too many orders of magnitude.")
    return highs


def solve(job: Job) -> Termination:
    started = time.monotonic()
    outcome = _run(job)
    seconds_left = job.seconds - (time.monotonic() - started)
    if outcome is Termination.INFEASIBLE and job.presolve and seconds_left > 0:
        return _retry_without_presolve(replace(job, presolve=False, seconds=seconds_left))
    return outcome


def _retry_without_presolve(job: Job) -> Termination:
    """Presolve can lose every solution where loads lie within a hair of limits, so look briefly for one without it."""
    patience_ends = time.monotonic() + RETRY_SECONDS
    is_refuted = False

    def on_solution(values: Floats) -> None:
        nonlocal is_refuted
        is_refuted = True
        job.on_solution(values)

    def should_stop() -> bool:
        return job.should_stop() or (not is_refuted and time.monotonic() > patience_ends)

    outcome = _run(replace(job, on_solution=on_solution, should_stop=should_stop))
    return outcome if is_refuted else Termination.INFEASIBLE


def _run(job: Job) -> Termination:
    highs = load(
        job.program,
        time_limit=float(job.seconds),
        mip_rel_gap=job.gap / 100,
        mip_abs_gap=1e-9,
        random_seed=job.seed % 2**31,
        threads=job.threads,
        presolve="choose" if job.presolve else "off",
        output_flag=True,
        log_to_console=False,
        **(STRICT if job.strict else {}),
        **job.tuning,
    )
    if job.start is not None:  # last of all: any later change to the model drops the start
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
    listener = _Listener(job)
    highs.cbLogging += listener.on_log
    highs.cbMipImprovingSolution += listener.on_solution
    highs.cbMipUserSolution += listener.on_request
    highs.cbMipInterrupt += listener.on_pause
    highspy.Highs.resetThreadScheduler(True)  # or a change of `threads` makes the run fail quietly
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in _OUTCOMES:
        raise SolveError(f"HiGHS stopped with the status '{highs.modelStatusToString(status)}'.")
    if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        job.on_solution(np.array(highs.getSolution().col_value))
    if job.program.integer.any():
        listener.note_bound(info.mip_dual_bound)
    elif status == HighsModelStatus.kOptimal:
        listener.note_bound(info.objective_function_value)
    return _OUTCOMES[status]


class _Listener:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._awaits_start = job.start is not None
        self._start_is_feasible = False
        self._bound = -math.inf

    def on_log(self, event: Any) -> None:
        if event.message.startswith("Assessing feasibility") and event.message.rstrip().endswith(": feasible"):
            self._start_is_feasible = True

    def on_solution(self, event: Any) -> None:
        """The first solution is the start, if HiGHS took it; or one that presolve made of it, and cheaper."""
        if self._awaits_start:
            self._awaits_start = False
            excess = self._job.excess_over_start(event.data_out.objective_function_value)
            self._job.on_start(excess == 0 or (excess < 0 and self._start_is_feasible))
        self._job.on_solution(np.array(event.data_out.mip_solution))

    def on_request(self, event: Any) -> None:
        if (values := self._job.news()) is not None:
            event.data_in.setSolution(values)

    def on_pause(self, event: Any) -> None:
        self.note_bound(event.data_out.mip_dual_bound)
        event.interrupt(self._job.should_stop())

    def note_bound(self, bound: float) -> None:
        if self._bound < bound < math.inf:  # it is minus infinity in presolve, and also when infeasible
            self._bound = bound
            self._job.on_bound(bound)
