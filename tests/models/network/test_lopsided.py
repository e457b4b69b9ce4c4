"""Every method against brute force, on draws that mix all the columns, and on proportions that no generator draws."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.models.network.formulation import FORMULATION
from milpwaste.solvers.pyomo.compiled import compile_model
from tests.lopsided import assert_methods_agree
from tests.models.network.draws import network_tables
from tests.models.network.exact import brute_force


def assert_start_fits(instance, result):
    """As a warm start, a checked plan keeps every row of the MILP, at the checker's cost."""
    compiled = compile_model(FORMULATION.build(instance))
    program, vector = compiled.program, compiled.vector(FORMULATION.encode(instance, result.plan))
    rows, slack = program.matrix @ vector, 1e-7 * (1 + abs(program.matrix) @ abs(vector))
    assert ((program.row_low - slack <= rows) & (rows <= program.row_high + slack)).all()
    assert program.objective(vector) == pytest.approx(result.objective, rel=1e-7, abs=1e-7)


def assert_draw_is_solved(seed, lopsided):
    tables = network_tables(seed, lopsided)
    instance, optimum = mw.from_tables(tables), brute_force(tables)
    assert_methods_agree(instance, optimum)
    if optimum < math.inf:
        assert_start_fits(instance, mw.solve(instance, method="milp"))
    return optimum


@pytest.mark.parametrize("lopsided", [False, True])
@settings(max_examples=settings().max_examples // 3)
@given(seed=st.integers(0, 10**6))
def test_every_method_meets_brute_force(lopsided, seed):
    assert_draw_is_solved(seed, lopsided)
