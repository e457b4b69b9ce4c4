"""Gurobi, through gurobipy."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from milpwaste.core.tolerance import ROUNDING
from milpwaste.errors import InputError, LicenceError, SolveError
from milpwaste.solvers.callbacks import HeldError, RisingBound
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.presolve import with_second_look
from milpwaste.solvers.program import Program
from milpwaste.solvers.user_options import bad_value, spoils_proof, unknown_option

_STRICT = {"FeasibilityTol": ROUNDING, "IntFeasTol": ROUNDING}
_NAMES = {name.lower(): name for name in dir(GRB.Param) if not name.startswith("_")}
_FAILURES = (GRB.INF_OR_UNBD, GRB.UNBOUNDED, GRB.NUMERIC)


def check(options: Mapping[str, object]) -> None:
    for name in options:
        if name.lower() not in _NAMES:
            raise unknown_option("Gurobi", name, _NAMES.values())
        if name.lower() == "cutoff":
            raise spoils_proof(name)
    try:
        with _environment(options):
            pass
    except LicenceError as error:
        raise InputError(str(error)) from None


def solve(job: Job) -> Termination:
    return with_second_look(_run, job)


@contextmanager
def _environment(options: Mapping[str, object]) -> Iterator[Any]:
    """One for each call, as threads may not share one. A licence's options count only before it starts."""
    with gurobipy.Env(empty=True) as environment:
        for name, value in {"OutputFlag": 0, "LogToConsole": 0, **options}.items():
            _set(environment, name, value)
        try:
            environment.start()
        except gurobipy.GurobiError as error:
            raise LicenceError(f"Gurobi could not start: {error}. Check its licence, or use another solver.") from None
        yield environment


def _set(target: Any, name: str, value: object) -> None:
    text = str(int(value) if isinstance(value, bool) else value)
    for kind in (int, float, str):
        try:
            with suppress(ValueError, TypeError, OverflowError):  # it wants another kind
                target.setParam(name, kind(text))
                return
        except gurobipy.GurobiError as error:
            raise bad_value("Gurobi", name, value, f"{error}.") from None
    raise bad_value("Gurobi", name, value)


def _run(job: Job) -> Termination:
    with _environment(job.options) as environment, gurobipy.Model(env=environment) as model:
        theirs = {name.lower() for name in job.options}
        for name, value in _parameters(job).items():
            if name.lower() not in theirs:
                model.setParam(name, value)
        try:
            _Optimisation(model, job).run()
        except gurobipy.GurobiError as error:
            raise _explained(error, job.program) from None
        return _termination(model.Status, job)


def _parameters(job: Job) -> dict[str, Any]:
    return {
        "TimeLimit": float(job.seconds),
        "MIPGap": job.gap / 100,
        "Threads": job.threads,
        "Seed": job.seed % 2**30,
        **(_STRICT if job.strict else {}),
        **({} if job.presolve else {"Presolve": 0, "DualReductions": 0}),
        **({} if job.heuristics else {"Heuristics": 0.0}),
        "OutputFlag": int(job.log is not None),
    }


def _explained(error: Any, program: Program) -> Exception:
    if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
        rows, columns = program.matrix.shape
        return LicenceError(
            f"The model is too large for Gurobi's free licence: it has {columns:,} variables and {rows:,} constraints, "
            "and that licence allows 2,000 of each. Use the solver highs or scip, or get a full licence from Gurobi."
        )
    if error.errno == GRB.Error.OUT_OF_MEMORY:
        return MemoryError()
    return SolveError(f"Gurobi broke down: {error}.")


def _termination(status: int, job: Job) -> Termination:
    if status == GRB.OPTIMAL:
        return Termination.SOLVED
    if status == GRB.INFEASIBLE or (status == GRB.INF_OR_UNBD and job.presolve):  # the second look tells which
        return Termination.INFEASIBLE
    if status in _FAILURES:
        why = "numerical trouble" if status == GRB.NUMERIC else "a cost that can fall without limit"
        raise SolveError(f"Gurobi stopped because of {why}.")
    return Termination.STOPPED


def _load(model: Any, program: Program) -> Any:
    kinds = np.where(program.integer, GRB.INTEGER, GRB.CONTINUOUS)
    columns = model.addMVar(len(program.cost), program.low, program.high, program.cost, kinds)
    model.ObjCon = program.offset
    rows, low, high = program.matrix.tocsr(), program.row_low, program.row_high
    for sense, limits, applies in (("=", low, low == high), (">", low, low != high), ("<", high, low != high)):
        if len(chosen := np.flatnonzero(applies & np.isfinite(limits))):
            model.addMConstr(rows[chosen], columns, sense, limits[chosen])
    return columns


class _Optimisation:
    def __init__(self, model: Any, job: Job) -> None:
        self._model, self._job, self._columns = model, job, _load(model, job.program)
        self._bound, self._held = RisingBound(job, GRB.INFINITY), HeldError(model.terminate)
        self._awaits_start = job.start is not None

    def run(self) -> None:
        model, job = self._model, self._job
        if job.start is not None:
            self._columns.Start = job.start
        model.optimize(self._on_callback)
        self._held.release()
        if model.SolCount:
            self._report(model.ObjVal, self._columns.X)
        if not model.IsMIP:
            if model.Status == GRB.OPTIMAL:
                self._bound.note(model.ObjVal)
        elif model.Status not in (GRB.INFEASIBLE, *_FAILURES):
            self._bound.note(model.ObjBound)

    def _on_callback(self, model: Any, where: int) -> None:
        with self._held.catching():
            if where == GRB.Callback.MESSAGE and self._job.log:
                self._job.log.write(model.cbGet(GRB.Callback.MSG_STRING))
            elif where == GRB.Callback.MIPSOL:
                self._report(model.cbGet(GRB.Callback.MIPSOL_OBJ), model.cbGetSolution(self._columns))
            elif where == GRB.Callback.MIP:
                self._bound.note(model.cbGet(GRB.Callback.MIP_OBJBND))
            elif where == GRB.Callback.MIPNODE and (values := self._job.news()) is not None:
                model.cbSetSolution(self._columns, values)
            if self._job.should_stop():
                model.terminate()

    def _report(self, objective: float, values: Any) -> None:
        """The first solution is the start, if Gurobi took it; or the start with cheaper flows."""
        job = self._job
        if self._awaits_start and job.start is not None:
            self._awaits_start = False
            job.on_start(job.excess_over_start(objective) <= 0 and not job.program.broken_rows(job.start).any())
        job.on_solution(np.array(values))
