"""One suite for every solver. It pins what we rely on, so that an upgrade which changes it fails loudly."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csc_array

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


def solve(solver, program, start=None, seconds=60):
    seen = SimpleNamespace(starts=[], solutions=[], bounds=[])
    listeners = {"on_start": seen.starts.append, "on_solution": seen.solutions.append, "on_bound": seen.bounds.append}
    seen.outcome = run_solver(solver, Job(program, seconds, start=start, **listeners))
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


def test_a_time_out_is_not_called_solved(solver):
    """A market split problem: small, and far beyond branch and bound."""
    sizes = np.random.default_rng(0).integers(0, 100, (6, 50)).astype(float)
    half, is_item = sizes.sum(axis=1) // 2, np.arange(62) < 50
    matrix = csc_array(np.hstack([sizes, np.eye(6), -np.eye(6)]))
    program = Program(1.0 * ~is_item, matrix, half, half, np.zeros(62), np.where(is_item, 1, 5000.0), is_item)
    seen = solve(solver, program, seconds=2)
    assert seen.outcome is Termination.STOPPED
    assert max(seen.bounds) < program.objective(seen.solutions[-1]) - 0.5
