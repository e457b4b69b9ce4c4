"""One suite for every solver. It pins what we rely on, so that an upgrade which changes it fails loudly."""

import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csc_array, random_array

from milpwaste.core.runtime.options import EXTRA_SOLVERS, INTERRUPTIBLE
from milpwaste.core.runtime.solver_log import SolverLog
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.program import Program

# Cover 10 with items of size 6, 5, 4 and 3. The first and third do it for 11.
COVER = Program(
    cost=np.array([7.0, 6, 4, 4]),
    matrix=csc_array([[6.0, 5, 4, 3]]),
    row_low=np.array([10.0]),
    row_high=np.array([np.inf]),
    low=np.zeros(4),
    high=np.ones(4),
    integer=np.ones(4, dtype=bool),
    offset=100,
)


def solve(solver, program, start=None, seconds=60, **fields):
    seen = SimpleNamespace(starts=[], solutions=[], bounds=[])
    listeners = {"on_start": seen.starts.append, "on_solution": seen.solutions.append, "on_bound": seen.bounds.append}
    seen.outcome = run_solver(solver, Job(program, seconds, start=start, **listeners | fields))
    return seen


def test_solves_with_the_offset_in_its_bound(solver):
    seen = solve(solver, COVER)
    assert seen.outcome is Termination.SOLVED
    assert seen.solutions[-1] == pytest.approx([1, 0, 1, 0])
    assert max(seen.bounds) == pytest.approx(111)
    assert seen.starts == []


@pytest.mark.parametrize(("start", "accepted"), [([1, 1, 1, 1], True), ([1, 0, 1, 0], True), ([0, 0, 0, 1], False)])
def test_says_whether_it_took_the_start(solver, start, accepted):
    assert solve(solver, COVER, np.array(start, dtype=float)).starts == [accepted]


def test_infeasible_has_no_bound_and_no_solution(solver):
    seen = solve(solver, replace(COVER, row_low=np.array([17.0]), row_high=np.array([17.0])))
    assert (seen.outcome, seen.solutions) == (Termination.INFEASIBLE, [])


def test_a_program_without_integers_has_a_bound(solver):
    seen = solve(solver, replace(COVER, integer=np.zeros(4, dtype=bool)))
    assert seen.bounds == [pytest.approx(111)]


def market_split():
    """Small, and far beyond branch and bound. With it comes a solution that costs 0, which no solver finds."""
    rng = np.random.default_rng(0)
    sizes, chosen = rng.integers(0, 100, (6, 50)).astype(float), rng.integers(0, 2, 50)
    share, is_item = sizes @ chosen, np.arange(62) < 50
    matrix = csc_array(np.hstack([sizes, np.eye(6), -np.eye(6)]))
    program = Program(1.0 * ~is_item, matrix, share, share, np.zeros(62), np.where(is_item, 1, 5000.0), is_item)
    return program, np.concatenate([chosen, np.zeros(12)])


HARD, HIDDEN_OPTIMUM = market_split()
FEW_NODES = {"highs": "mip_max_nodes", "cbc": "maxNodes", "scip": "limits/nodes", "gurobi": "NodeLimit"}
SECONDS = {"highs": "time_limit", "cbc": "seconds", "scip": "limits/time", "gurobi": "TimeLimit"}


@pytest.fixture
def live_solver(solver):
    if solver not in INTERRUPTIBLE:
        pytest.skip("CBC is a program of its own, and answers only at its end.")
    return solver


def test_a_time_out_is_not_called_solved(solver):
    seen = solve(solver, HARD, seconds=1.5)
    assert seen.outcome is Termination.STOPPED
    assert max(seen.bounds) < HARD.objective(seen.solutions[-1]) - 0.5


def test_a_wide_gap_ends_the_solve(solver):
    seen = solve(solver, replace(HARD, offset=1000), gap=200 if solver == "cbc" else 50, seconds=20)
    assert seen.outcome is Termination.SOLVED
    assert max(seen.bounds) <= 1000 + 1e-6 < 1000 + HARD.objective(seen.solutions[-1])


@pytest.mark.parametrize("fields", [{"heuristics": False}, {"presolve": False}, {"strict": True}, {"seed": 2**40}])
def test_the_optimum_is_the_same_however_it_is_sought(solver, fields):
    seen = solve(solver, COVER, np.ones(4), threads=2, **fields)
    assert (seen.starts, max(seen.bounds)) == ([True], pytest.approx(111))


def test_it_stops_when_told_after_a_live_solution_and_bound(live_solver):
    solutions, bounds = [], []
    listeners = {"on_solution": solutions.append, "on_bound": bounds.append}
    seen = solve(live_solver, HARD, seconds=np.inf, should_stop=lambda: bool(solutions and bounds), **listeners)
    assert seen.outcome is Termination.STOPPED


def test_it_takes_a_solution_that_was_found_elsewhere(live_solver):
    news = [HIDDEN_OPTIMUM]
    seen = solve(live_solver, HARD, seconds=20, news=lambda: news.pop() if news else None)
    assert seen.outcome is Termination.SOLVED
    assert seen.solutions[-1] == pytest.approx(HIDDEN_OPTIMUM)


def test_scip_lets_other_threads_run_through_a_long_linear_program():
    """No callback comes in that time, so a solver that held the interpreter lock would stall them throughout."""
    pytest.importorskip("pyscipopt")
    size, rng = 6000, np.random.default_rng(0)
    matrix, ones = csc_array(random_array((size, size), density=0.003, rng=rng)), np.ones(size)
    program = Program(-ones, matrix, -np.inf * ones, ones, 0 * ones, ones, ones < 0)
    solving, turns = threading.Thread(target=solve, args=("scip", program, None, 3), kwargs={"presolve": False}), []
    solving.start()
    while solving.is_alive():
        time.sleep(0.01)
        turns.append(time.monotonic())
    assert np.diff(turns).max() < (turns[-1] - turns[0]) / 2


@pytest.mark.parametrize("name", ["scip", "gurobi"])
def test_an_error_in_a_listener_is_not_swallowed(name):
    pytest.importorskip(EXTRA_SOLVERS[name])
    with pytest.raises(ZeroDivisionError):
        solve(name, HARD, on_solution=lambda _: 1 / 0)


@pytest.mark.parametrize("names", [FEW_NODES, SECONDS])
def test_a_limit_among_the_options_stops_it(solver, names):
    assert solve(solver, HARD, seconds=600, options={names[solver]: "1"}).outcome is Termination.STOPPED


def test_the_log_is_written_while_it_runs(solver, tmp_path):
    log, midway = SolverLog(tmp_path / "solver.log"), []
    reader = threading.Timer(1.0, lambda: midway.append(log.path.read_text()))
    reader.start()
    solve(solver, HARD, seconds=2.5, log=log)
    reader.join()
    assert len(midway[0].splitlines()) > 8
    assert log.path.read_text().startswith(midway[0])
    assert log.path.read_text() != midway[0]
