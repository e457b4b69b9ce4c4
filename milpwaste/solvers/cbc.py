"""CBC, through PuLP. It runs as a program of its own, so its plan and bound arrive only at its end."""

import math
import re
import subprocess
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from milpwaste.core.runtime.solver_log import SolverLog
from milpwaste.core.tolerance import ROUNDING
from milpwaste.errors import SolveError
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.printed import line_by_line
from milpwaste.solvers.program import Program
from milpwaste.solvers.user_options import bad_value, spoils_proof, unknown_option

_MODEL, _START, _ANSWER = "model.mps", "start.txt", "answer.txt"
_INFEASIBLE = "Result - Problem proven infeasible"
_SECOND_LOOK = ("-primalWeight", "1e15")
"""Beside a huge cost, CBC's usual penalty for a broken row can be too light, and it then finds no solution."""
_NUMBER = r"(-?\d[\d.]*(?:e[+-]?\d+)?)"


def check(options: Mapping[str, object]) -> None:
    """CBC passes over a bad option with a remark, so try each on it and read what it says."""
    for name, value in options.items():
        if not name.isalnum() or not re.search("<Range of values|<Possible options", _ask(f"-{name}??")):
            raise unknown_option("CBC", name)
        if name.lower().startswith(("cuto", "direction", "inc", "objective", "reallyo")):  # it takes short forms
            raise spoils_proof(name)
        said = _ask(f"-{name}", _word(value))
        if allowed := re.search("(valid range is|Possible options) [^;\n]*", said):
            raise bad_value("CBC", name, value, f"It says: {allowed[0]}.")
        if "is illegal" in said or "No match" in said or not re.fullmatch(r"[\w.+-]+", _word(value)):
            raise bad_value("CBC", name, value)


def _ask(*words: str) -> str:
    try:
        command = [pulp.PULP_CBC_CMD.pulp_cbc_path, *words, "-quit"]
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace").stdout
    except OSError as error:
        raise SolveError(f"CBC could not be run: {error}") from None


def _word(value: object) -> str:
    word = str(value).strip()
    return {"true": "on", "false": "off"}.get(word.lower(), word)


def solve(job: Job) -> Termination:
    started = time.monotonic()
    problem, variables = _as_pulp(job.program)
    if job.start is not None:
        for variable, value in zip(variables, job.start.tolist()):
            variable.setInitialValue(value, check=False)
    # Writing the model and reading the answer each take about as long as building it did.
    seconds = 0.9 * job.seconds - 3 * (time.monotonic() - started)
    if seconds <= 0:
        return Termination.STOPPED
    log = _run(problem, job, _commands(job, seconds))
    if _INFEASIBLE in log and (spent := time.monotonic() - started) < seconds / 3:
        log = _run(problem, job, [*_SECOND_LOOK, *_commands(job, seconds - spent)])

    if job.start is not None:
        job.on_start(_took_start(job, log))
    # `status` says "Optimal" after a time-out too, and "Infeasible" for one in preprocessing.
    timed_out = "Stopped on" in log or time.monotonic() - started > seconds
    if problem.status == pulp.LpStatusInfeasible or _INFEASIBLE in log:
        return Termination.STOPPED if timed_out else Termination.INFEASIBLE
    objective = None
    if problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        values = np.array([variable.varValue or 0.0 for variable in variables])
        objective = job.program.objective(values)
        job.on_solution(values)
    solved = problem.sol_status == pulp.LpSolutionOptimal
    if (bound := _bound(job, log, objective if solved else None)) is not None:
        job.on_bound(bound)
    return Termination.SOLVED if solved else Termination.STOPPED


def _as_pulp(program: Program) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("milpwaste")
    kinds = [pulp.LpInteger if whole else pulp.LpContinuous for whole in program.integer]
    columns = enumerate(zip(program.low.tolist(), program.high.tolist(), kinds))
    variables = [problem.add_variable(f"x{n}", _finite(low), _finite(high), kind) for n, (low, high, kind) in columns]
    problem.setObjective(pulp.LpAffineExpression(zip(variables, program.cost.tolist())))
    rows = program.matrix.tocsr()
    for row, (low, high) in enumerate(zip(program.row_low.tolist(), program.row_high.tolist())):
        span = slice(rows.indptr[row], rows.indptr[row + 1])
        terms = [(variables[column], value) for column, value in zip(rows.indices[span], rows.data[span].tolist())]
        sides = {pulp.LpConstraintEQ: low} if low == high else {pulp.LpConstraintGE: low, pulp.LpConstraintLE: high}
        for sense, limit in sides.items():
            if math.isfinite(limit):
                problem.addConstraint(pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=limit))
    return problem, variables


def _finite(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None


def _run(problem: Any, job: Job, commands: list[str]) -> str:
    """Puts CBC's answer into the problem, and returns its log. PuLP writes and reads the files."""
    files = pulp.COIN_CMD()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        *names, _ = problem.writeMPS(Path(scratch, _MODEL), rename=True)
        if job.start is not None:
            files.writesol(Path(scratch, _START), problem, *names)
        try:
            status, log = _call(scratch, commands, job.log)
        except OSError as error:
            raise SolveError(f"CBC could not be run: {error}") from None
        if status or not Path(scratch, _ANSWER).exists():
            if _is_plainly_infeasible(scratch):
                return _INFEASIBLE
            raise SolveError(f"CBC ended without an answer, with exit status {status}.")
        status, values, *_, solution_status = files.readsol_MPS(Path(scratch, _ANSWER), problem, *names)
    problem.assignVarsVals(values)
    problem.assignStatus(status, solution_status)
    return log


def _commands(job: Job, seconds: float) -> list[str]:
    return [
        *(("-mips", _START) if job.start is not None else ()),
        *(("-sec", str(seconds)) if math.isfinite(seconds) else ()),
        *("-timeMode", "elapsed"),
        # With its own tolerances, a load that is a hair over capacity makes it drop a whole branch, sound plans too.
        *("-integerTolerance", str(ROUNDING), "-primalTolerance", str(ROUNDING)),
        *("-randomCbcSeed", str(1 + job.seed % 2**30)),
        *("-ratio", str(_relative_gap(job))),
        *(() if job.heuristics else ("-heuristicsOnOff", "off")),
        *(word for name, value in job.options.items() for word in (f"-{name}", _word(value))),
        *("-solve", "-printingOptions", "all", "-solution", _ANSWER),
    ]


def _call(folder: str, commands: list[str], log: SolverLog | None = None) -> tuple[int, str]:
    """Runs the CBC that PuLP bundles on the model in a folder. Returns its exit status, and what it printed.

    It runs inside that folder, on bare file names. PuLP's own call splits a path at its spaces, and on Windows CBC
    finds neither a start by its full path nor a path with letters from outside the code page.
    """
    # Its preprocessing cut off the optimum of one in 25 tiny municipal models, and still claimed a proof.
    words = [pulp.PULP_CBC_CMD.pulp_cbc_path, _MODEL, "-preprocess", "off", *commands]
    lines = []
    with line_by_line(words, folder) as (process, printed):
        for line in printed:
            lines.append(line)
            if log:
                log.write(line)
    return process.returncode, "".join(lines)


def _is_plainly_infeasible(folder: str) -> bool:
    """If its first look at the bounds shows that, CBC crashes on being asked for a solution. So ask for none."""
    with suppress(OSError):
        return "Problem is infeasible" in _call(folder, ["-maxNodes", "0", "-sec", "10", "-solve"])[1]
    return False


def _relative_gap(job: Job) -> float:
    """CBC never sees the offset, so a negative one would make its relative gap too lenient: allow none."""
    return 0.99 * job.gap / 100 if job.program.offset >= 0 else 0.0


def _took_start(job: Job, log: str) -> bool:
    """CBC says that it has a solution even of a start that it had to mend, so the cost decides.

    It works the continuous values out anew, which may make them cheaper; and it prints six digits.
    """
    reported = re.search(f"MIPStart provided solution with cost {_NUMBER}", log)
    if not reported or job.start is None or job.program.broken_rows(job.start).any():
        return False
    cost = float(reported[1])
    return job.excess_over_start(cost + job.program.offset) <= 1e-5 * abs(cost)


def _bound(job: Job, log: str, optimum: float | None) -> float | None:
    if reported := re.search(f"Lower bound: +{_NUMBER}", log):
        return float(reported[1]) - 0.0005 + job.program.offset  # it is rounded to three decimals
    if optimum is None:
        return None
    # The gap in this line of the log may be a subproblem's, so only the gap that was allowed is certain.
    stopped_early = "Exiting as integer gap" in log or _number_given(job, "log", 1) < 1  # then the log does not tell
    relative = _number_given(job, "ratio", _relative_gap(job)) * abs(optimum - job.program.offset)
    return optimum - stopped_early * max(relative, _number_given(job, "allow", 0.0))


def _number_given(job: Job, shortest_name: str, default: float) -> float:
    given = [float(str(value)) for name, value in job.options.items() if name.lower().startswith(shortest_name)]
    return given[-1] if given else default
