"""A row that is left with no free variable is held to a solver's tolerance."""

import pyomo.environ as pyo
import pytest

import milpwaste as mw
from tests.support import assert_optimal, solved


@pytest.mark.parametrize("example", ["collection", "municipal", "disaster"])
def test_every_variable_fixed_at_another_solvers_optimum(example):
    model = mw.formulate(mw.example(example))
    pyo.SolverFactory("appsi_highs").solve(model)
    for variable in model.component_data_objects(pyo.Var):
        variable.fix(variable.value or 0, skip_validation=True)
    assert_optimal(mw.solve(mw.example(example), model=model), pyo.value(model.cost))


@pytest.mark.parametrize(("total", "status"), [(0.3, "optimal"), (0.3001, "infeasible")])
def test_a_sum_of_fixed_variables(total, status):
    instance = mw.example("collection")
    model = mw.formulate(instance)
    model.a, model.b = pyo.Var(), pyo.Var()
    model.a.fix(0.1)
    model.b.fix(0.2)
    model.both = pyo.Constraint(expr=model.a + model.b == total)
    result = mw.solve(instance, model=model)
    assert result.status == status
    assert result.objective == (pytest.approx(solved("collection").objective) if status == "optimal" else None)
    assert model.both.active
