"""SCIP, through PySCIPOpt. Its tree search uses one core."""

import io
import re
import time
from collections.abc import Mapping
from contextlib import redirect_stderr
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_PARAMSETTING, SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term

from milpwaste.core.arrays import Floats
from milpwaste.core.tolerance import ROUNDING
from milpwaste.errors import SolveError
from milpwaste.solvers.callbacks import HeldError, RisingBound
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.presolve import with_second_look
from milpwaste.solvers.user_options import bad_value, unknown_option

_INFINITY = 1e20
_STRICT = {"numerics/feastol": ROUNDING, "numerics/epsilon": ROUNDING / 100, "numerics/sumepsilon": ROUNDING}
_WITHOUT_DUAL_REDUCTIONS = {"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False}
_TRUTHS = {"true": True, "1": True, "on": True, "false": False, "0": False, "off": False}
_EVENTS = (
    SCIP_EVENTTYPE.BESTSOLFOUND,
    SCIP_EVENTTYPE.PRESOLVEROUND,
    SCIP_EVENTTYPE.LPEVENT,
    SCIP_EVENTTYPE.NODESOLVED,
)


def check(options: Mapping[str, object]) -> None:
    model = pyscipopt.Model()
    model.redirectOutput()  # or SCIP prints its complaint on the terminal
    for name, value in options.items():
        try:
            with redirect_stderr(io.StringIO()) as complaint:
                model.setParam(name, _typed(model, name, value))
        except KeyError:
            raise unknown_option("SCIP", name, model.getParams()) from None
        except (ValueError, TypeError, OverflowError):
            allowed = re.search("Must be .*", complaint.getvalue())
            raise bad_value("SCIP", name, value, allowed[0] if allowed else "") from None


def _typed(model: Any, name: str, value: object) -> object:
    kind = type(model.getParams()[name])
    if kind is not bool:
        return kind(str(value))
    if (truth := _TRUTHS.get(str(value).lower())) is None:
        raise ValueError(value)
    return truth


def solve(job: Job) -> Termination:
    return with_second_look(_run, job)


def _run(job: Job) -> Termination:
    deadline, model = time.monotonic() + job.seconds, pyscipopt.Model()
    try:
        model.hideOutput()
        if job.log:
            model.setLogfile(str(job.log.path))
        columns = _load(model, job)
        if columns is None:
            return Termination.STOPPED
        _configure(model, job, max(0.0, deadline - time.monotonic()))
        _Search(model, columns, job).run()
        return _termination(model.getStatus(), job)
    finally:
        model.free()  # its plug-ins refer back to it, so it would wait for the garbage collector


def _load(model: Any, job: Job) -> list[Any] | None:
    """The columns. None if the job was stopped meanwhile: a large program takes seconds to load."""
    program = job.program
    low, high, row_low, row_high = (
        np.clip(limits, -_INFINITY, _INFINITY).tolist()
        for limits in (program.low, program.high, program.row_low, program.row_high)
    )
    is_binary = program.integer & (program.low >= 0) & (program.high <= 1)
    kinds = np.where(is_binary, "B", np.where(program.integer, "I", "C")).tolist()
    columns = [model.addVar("", *column) for column in zip(kinds, low, high, program.cost.tolist())]
    model.addObjoffset(program.offset)
    terms, rows = [Term(column) for column in columns], program.matrix.tocsr()
    starts, places, entries = rows.indptr.tolist(), rows.indices.tolist(), rows.data.tolist()
    for row, (start, end) in enumerate(pairwise(starts)):
        if row % 1000 == 999 and job.should_stop():
            return None
        total = Expr({terms[places[at]]: entries[at] for at in range(start, end)})
        model.addCons(ExprCons(total, row_low[row], row_high[row]))
    return columns


def _configure(model: Any, job: Job, seconds: float) -> None:
    if not job.heuristics:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
    if not job.presolve:
        model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setParams(
        {
            "limits/time": min(seconds, _INFINITY),
            "limits/gap": job.gap / 100,
            "lp/threads": min(job.threads, 64),
            "randomization/randomseedshift": job.seed % 2**30,
            "misc/catchctrlc": False,
            **(_STRICT if job.strict else {}),
            **({} if job.presolve else _WITHOUT_DUAL_REDUCTIONS),
            **{name: _typed(model, name, value) for name, value in job.options.items()},
        }
    )


def _termination(status: str, job: Job) -> Termination:
    if status in ("optimal", "gaplimit"):
        return Termination.SOLVED
    if status == "infeasible" or (status == "inforunbd" and job.presolve):  # the second look tells which
        return Termination.INFEASIBLE
    if status == "userinterrupt" or status.endswith("limit"):
        return Termination.STOPPED
    raise SolveError(f"SCIP stopped with the status '{status}'.")


class _Search(pyscipopt.Heur):  # type: ignore[misc]
    """Follows SCIP's search. It is a heuristic to SCIP, because only those may hand in a solution on the way."""

    def __init__(self, model: Any, columns: list[Any], job: Job) -> None:
        self._columns, self._job = columns, job
        self._bound, self._held = RisingBound(job, _INFINITY), HeldError(model.interruptSolve)
        timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        model.includeHeur(self, "milpwaste", "plans found beside SCIP", "m", timingmask=timing)
        model.attachEventHandlerCallback(self._on_event, _EVENTS)

    def run(self) -> None:
        model, job = self.model, self._job
        if job.start is not None:
            start = self._solution(job.start)
            job.on_start(model.checkSol(start, printreason=False, original=True) and model.addSol(start))
        try:
            model.optimizeNogil()  # plain `optimize` holds the interpreter lock, and would starve the other threads
        except MemoryError:
            raise
        except Exception as error:  # PySCIPOpt has no class for its errors
            raise SolveError(f"SCIP broke down. {error}") from None
        self._held.release()
        if model.getNSols():
            self._report_best()
        self._bound.note(model.getDualbound())

    def heurexec(self, *_: object) -> dict[str, Any]:
        """The bound is read here, in a node. While SCIP leaves its tree, it gives the best cost for the bound."""
        is_taken = False
        with self._held.catching():
            self._bound.note(self.model.getDualbound())
            self._stop_if_told()
            if (values := self._job.news()) is not None:
                is_taken = self.model.trySol(self._solution(values), printreason=False)
        return {"result": SCIP_RESULT.FOUNDSOL if is_taken else SCIP_RESULT.DIDNOTFIND}

    def _on_event(self, model: Any, event: Any) -> None:
        with self._held.catching():
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self._report_best()
            self._stop_if_told()

    def _stop_if_told(self) -> None:
        if self.model.getStage() != pyscipopt.SCIP_STAGE.INITSOLVE and self._job.should_stop():
            self.model.interruptSolve()

    def _report_best(self) -> None:
        best = self.model.getBestSol()
        self._job.on_solution(np.array([best[column] for column in self._columns]))

    def _solution(self, values: Floats) -> Any:
        solution = self.model.createOrigSol(self)
        for place in np.flatnonzero(values).tolist():
            solution[self._columns[place]] = values[place]
        return solution
