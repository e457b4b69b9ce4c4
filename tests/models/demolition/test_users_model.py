"""A user's constraints bind the leader. The follower does not see them."""

import pytest
from pyomo.core import Binary, Constraint, UnitInterval, Var

import milpwaste as mw
from tests.models.demolition.tiny import TABLES, by_hand
from tests.support import assert_optimal


@pytest.fixture(params=["auto", "milp"])
def method(request):
    return request.param


def test_a_design_whose_response_breaks_the_constraint_is_out(method, solver):
    model = mw.formulate(instance := by_hand())
    model.quiet = Constraint(expr=model.depot_in["Near"] <= 4)
    assert_optimal(mw.solve(instance, model=model, method=method, solver=solver, gap=0), 500 + 128 + 32)


def test_a_tie_that_keeps_the_constraint_is_found(method, solver):
    model = mw.formulate(instance := by_hand(distances=TABLES["distances"].replace("Far,2", "Far,1")))
    model.permit = Var(domain=Binary)
    model.quiet = Constraint(expr=model.depot_in["Far"] <= 6 * model.permit)
    assert_optimal(mw.solve(instance, model=model, method=method, solver=solver, gap=0), 100 + 96 + 16 + 6 + 100)


def test_a_fixed_flow_counts_in_the_followers_cost(method):
    model = mw.formulate(instance := by_hand())
    model.to_depot["A", "Far"].fix(16)
    assert_optimal(mw.solve(instance, model=model, method=method, gap=0), 500 + 128 + 32)


def test_no_response_keeps_the_constraint(method, solver):
    model = mw.formulate(instance := by_hand())
    model.both = Constraint(expr=model.depot_in["Near"] == model.depot_in["Far"])
    assert mw.solve(instance, model=model, method=method, solver=solver).status == "infeasible"


def test_a_wholly_fixed_design(method, solver):
    model = mw.formulate(instance := by_hand())
    model.open.fix(1)
    assert_optimal(mw.solve(instance, model=model, method=method, solver=solver, gap=0), 600 + 96 + 176)


def test_a_fractional_design_is_refused(method):
    model = mw.formulate(instance := by_hand())
    model.open["P"].domain = UnitInterval
    with pytest.raises(mw.InputError, match="must stay binary"):
        mw.solve(instance, model=model, method=method)


def test_the_user_is_told_that_the_model_is_a_relaxation(caplog):
    mw.formulate(by_hand())
    assert "relaxation" in caplog.text
