"""The engine on random location programs, against scipy's solvers on the whole program."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from milpwaste.algorithms.large_programs import ProgramHints, engine, pricing, repair, solve_large
from milpwaste.algorithms.large_programs.duality import dual_bound, narrowed_limits
from milpwaste.algorithms.large_programs.structure import Structure
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.interface import Job, Termination


def location(seed):
    """Sites come first. Costs may be negative, a minimum may bind, and there may be no solution."""
    rng, builder = np.random.default_rng(seed), ProgramBuilder()
    sources, sites = rng.integers(2, 10), rng.integers(2, 8)
    amount, is_whole = rng.integers(1, 30, sources) * 10.0 ** rng.integers(0, 3, sources), bool(seed % 2)
    opened = builder.columns(rng.uniform(0, 300, sites), integer=True)
    assign = builder.columns(rng.uniform(-20, 100, (sources, sites)), integer=is_whole)
    builder.put(builder.rows(np.ones((sources, 1)), 1), assign)
    links = builder.rows(high=np.zeros(assign.shape))
    builder.put(links, assign)
    builder.put(links, opened, -1)
    for rows, share in ((builder.rows(high=np.zeros(sites)), 0.9), (builder.rows(low=np.zeros(sites)), 0.1)):
        builder.put(rows, assign, amount[:, None])
        builder.put(rows, opened, -np.ceil(amount.sum() * share * rng.uniform(0.3, 1, sites)))
    return builder.program(offset=7.0), sites


def reference(program, integer=True):
    rows = LinearConstraint(program.matrix, program.row_low, program.row_high)
    found = milp(
        program.cost,
        constraints=rows,
        bounds=Bounds(program.low, program.high),
        integrality=program.integer & integer,
        options={"mip_rel_gap": 0},
    )
    return (found.fun + program.offset, found.x) if found.success else (math.inf, None)


@pytest.fixture(autouse=True, scope="module")
def as_if_large():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engine, "SMALL_COLUMNS", 0)
        patch.setattr(engine, "COLUMNS_A_SECOND", 0)
        patch.setattr(engine, "PATIENCE", 2)
        patch.setattr(pricing, "FIRST_ROUTES", 1)
        yield


@given(st.integers(0, 10**6), st.sampled_from(["none", "poor", "best"]), st.booleans(), st.integers(1, 2))
def test_every_bound_holds_and_the_optimum_is_proven(seed, start, with_hints, threads):
    program, _ = location(seed)
    optimum, best = reference(program)
    poor = reference(replace(program, cost=-program.cost))[1]
    rng, bounds, linear, found = np.random.default_rng(seed), [], [-math.inf], []
    hints = (
        ProgramHints(rng.random(len(program.cost)) < 0.7, rng.random(len(program.row_low)) < 0.7)
        if with_hints
        else None
    )
    given_start = {"none": None, "poor": poor, "best": best}[start]
    job = Job(program, 30, threads=threads, start=given_start, on_solution=found.append, on_bound=bounds.append)
    ending = solve_large("highs", replace(job, on_linear_bound=linear.append), hints, is_start_good=start == "best")
    if best is None:
        assert (ending, found) == (Termination.INFEASIBLE, [])
        return
    assert ending is Termination.SOLVED
    assert not any(program.broken_rows(values.round(9), 1e-5).any() for values in found)
    assert program.objective(found[-1] if found else given_start) == pytest.approx(optimum, abs=1e-3)
    assert max(bounds + linear) == pytest.approx(optimum, abs=1e-3)
    assert max(linear) >= reference(program, integer=False)[0] - 1e-4


@given(st.integers(0, 10**6))
def test_any_multipliers_give_a_bound_and_fix_nothing_that_the_optimum_needs(seed):
    program, _ = location(seed)
    optimum, best = reference(program)
    if best is not None:
        bound = dual_bound(program, np.random.default_rng(seed).normal(0, 0.05, len(program.row_low)))
        low, high = narrowed_limits(Structure(program, ProgramHints()), bound, optimum)
        assert bound.value <= optimum + 1e-6
        assert ((low <= best + 1e-6) & (best - 1e-6 <= high)).all()


def test_it_tells_the_switches_the_routes_and_their_links():
    program, sites = location(1)
    structure = Structure(program, ProgramHints())
    assert np.flatnonzero(structure.switches).tolist() == list(range(sites))
    assert structure.routes.sum() == structure.lazy_rows.sum() == len(program.cost) - sites


@given(st.integers(0, 10**6))
def test_a_guide_that_uses_a_forbidden_site_is_repaired(seed):
    program, _ = location(seed)
    if (guide := reference(program)[1]) is not None:
        program = replace(program, high=np.where(np.arange(len(guide)) == np.argmax(guide > 0.5), 0.0, program.high))
        found = []
        repair("highs", Job(program, 30, on_solution=found.append), guide)
        assert bool(found) == (reference(program)[1] is not None)
        assert not any(program.broken_columns(values.round(9)).any() for values in found)


@pytest.mark.parametrize(("cost", "low", "high"), [(-1e-12, 0, np.inf), (1e-12, -np.inf, 9), (1, 0.5, 9)])
def test_fixing_keeps_a_whole_number_whose_limit_is_absent_or_a_fraction(cost, low, high):
    builder = ProgramBuilder()
    builder.put(builder.rows(high=np.array([5.0])), builder.columns(np.array([float(cost)]), integer=True))
    program = replace(builder.program(), low=np.array([float(low)]), high=np.array([float(high)]))
    least, most = narrowed_limits(Structure(program, ProgramHints()), dual_bound(program, np.zeros(1)), cutoff=1.1)
    assert least[0] <= 1 <= most[0]
