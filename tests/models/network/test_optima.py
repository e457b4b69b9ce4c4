"""The small references. Those with periods take long in the plain MILP and in CBC, so only `auto` solves them here."""

import pytest

import milpwaste as mw
from tests.support import SHARED, assert_optimal, needs_shared, reference_optima

OPTIMA = reference_optima("network")
QUICK = ("network-sizes", "network-12", "network-12-single-source")


@pytest.mark.parametrize(("path", "optimum"), OPTIMA)
def test_auto_reaches_the_reference_optima(path, optimum):
    assert_optimal(mw.solve(mw.read(path), gap=0, time_limit=300), optimum)


@needs_shared
@pytest.mark.parametrize("name", QUICK)
def test_each_solver_reaches_them_alone(name, solver):
    optimum = next(case.values[1] for case in OPTIMA if case.id == name)
    result = mw.solve(mw.read(SHARED / "reference" / name), method="milp", solver=solver, gap=0, time_limit=300)
    assert_optimal(result, optimum)
