"""HiGHS, through highspy."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus

from milpwaste.core.tolerance import ROUNDING
from milpwaste.errors import SolveError
from milpwaste.solvers.callbacks import RisingBound
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.presolve import with_second_look
from milpwaste.solvers.program import Program
from milpwaste.solvers.user_options import bad_value, spoils_proof, unknown_option

STRICT = {"mip_feasibility_tolerance": ROUNDING, "primal_feasibility_tolerance": ROUNDING / 10}
_WITHOUT_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
_OUTCOMES = {
    HighsModelStatus.kOptimal: Termination.SOLVED,
    HighsModelStatus.kInfeasible: Termination.INFEASIBLE,
    HighsModelStatus.kTimeLimit: Termination.STOPPED,
    HighsModelStatus.kInterrupt: Termination.STOPPED,
    HighsModelStatus.kSolutionLimit: Termination.STOPPED,
    HighsModelStatus.kIterationLimit: Termination.STOPPED,
    HighsModelStatus.kObjectiveTarget: Termination.STOPPED,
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


def check(options: Mapping[str, object]) -> None:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in options.items():
        highs.setOptionValue("output_flag", False)
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            raise unknown_option("HiGHS", name, dir(highs.getOptions()))
        if name in ("objective_bound", "solve_relaxation"):
            raise spoils_proof(name)
        if not str(value).strip() or highs.setOptionValue(name, str(value)) != highspy.HighsStatus.kOk:
            raise bad_value("HiGHS", name, value)


def solve(job: Job) -> Termination:
    return with_second_look(_run, job)


def _options(job: Job) -> dict[str, object]:
    return {
        "log_to_console": False,
        "output_flag": True,
        "time_limit": float(job.seconds),
        "mip_rel_gap": job.gap / 100,
        "mip_abs_gap": 1e-9,
        "random_seed": job.seed % 2**31,
        "threads": job.threads,
        "presolve": "choose" if job.presolve else "off",
        **(STRICT if job.strict else {}),
        **({} if job.heuristics else _WITHOUT_HEURISTICS),
        **{name: str(value) for name, value in job.options.items()},  # HiGHS reads any of its types from text
    }


def _run(job: Job) -> Termination:
    highs = load(job.program, **_options(job))
    if job.start is not None:  # last of all: any later change to the model drops the start
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
    listener = _HighsCallbacks(job)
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
        listener.bound.note(info.mip_dual_bound)
    elif status == HighsModelStatus.kOptimal:
        listener.bound.note(info.objective_function_value)
    return _OUTCOMES[status]


class _HighsCallbacks:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._awaits_start = job.start is not None
        self._start_is_feasible = False
        self.bound = RisingBound(job)

    def on_log(self, event: Any) -> None:
        if self._job.log:
            self._job.log.write(event.message)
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
        self.bound.note(event.data_out.mip_dual_bound)
        event.interrupt(self._job.should_stop())
