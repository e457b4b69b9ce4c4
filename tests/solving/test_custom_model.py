import pyomo.environ as pyo
import pytest

import milpwaste as mw
from tests.support import assert_optimal, collection

INSTANCE = collection("id,x,y,amount / A,0,0,1 / B,10,0,1", "id,x,y,fixed_cost / N,0,0,1 / S,10,0,2 / M,5,0,4")


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_constraint_rules_out_the_searchs_plan(method, solver):
    model = mw.formulate(INSTANCE)
    model.rivals = pyo.Constraint(expr=model.open["N"] + model.open["S"] <= 1)
    result = mw.solve(INSTANCE, model=model, method=method, solver=solver)
    assert_optimal(result, 1 + 4 + 5)
    if method == "auto":
        assert not result.warm_start.accepted
        assert "rivals" in result.messages[0]


def test_a_start_that_satisfies_the_model_is_offered():
    model = mw.formulate(INSTANCE).clone()
    model.harmless = pyo.Constraint(expr=model.open["M"] == 0)
    assert mw.solve(INSTANCE, model=model).warm_start.accepted


def test_fixed_and_added_variables():
    model = mw.formulate(INSTANCE)
    model.open["M"].fix(1)
    model.spare = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(2, 5))
    model.link = pyo.Constraint(expr=model.spare + model.open["S"] <= 2)
    assert_optimal(mw.solve(INSTANCE, model=model), 1 + 4 + 5)


def test_an_impossible_model_is_infeasible():
    model = mw.formulate(INSTANCE)
    model.none = pyo.Constraint(expr=sum(model.open.values()) <= 0)
    assert mw.solve(INSTANCE, model=model).status == "infeasible"


def test_a_plan_from_a_loosened_model_is_not_shown():
    model = mw.formulate(INSTANCE)
    model.collected.deactivate()
    result = mw.solve(INSTANCE, model=model, method="milp")
    assert result.status == "unknown"
    assert "collected" in result.messages[0]


def test_misuse_is_refused():
    model = mw.formulate(INSTANCE)
    with pytest.raises(mw.InputError, match="same instance"):
        mw.solve(mw.example(), model=model)
    with pytest.raises(mw.InputError, match="use auto or milp"):
        mw.solve(INSTANCE, model=model, method="search")
    model.curved = pyo.Constraint(expr=model.open["N"] * model.open["S"] <= 0)
    with pytest.raises(mw.InputError, match="nonlinear"):
        mw.solve(INSTANCE, model=model)
    model.cost.expr += model.open["N"]
    with pytest.raises(mw.InputError, match="objective has been changed"):
        mw.solve(INSTANCE, model=model)
