"""The small references, with both bundled solvers."""

import pytest

import milpwaste as mw
from tests.support import assert_optimal, reference_optima


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("path", "optimum"), reference_optima("network"))
def test_reference_optima(path, optimum, method, solver):
    assert_optimal(mw.solve(mw.read(path), method=method, solver=solver, gap=0, time_limit=120), optimum)
