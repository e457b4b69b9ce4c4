import numpy as np

from milpwaste.models.collection.formulation import build, decode
from milpwaste.solvers.pyomo.compiled import compile_model
from tests.support import collection

INSTANCE = collection(
    "id,x,y,amount / A,0,0,10 / B,3,4,20", "id,x,y,fixed_cost,capacity,unit_cost / N,0,0,100,25,2 / S,6,8,50,,"
)


def test_coefficients_by_hand():
    compiled = compile_model(build(INSTANCE))
    assert dict(zip(compiled.columns, compiled.program.cost)) == {
        ("open", "N"): 100,
        ("open", "S"): 50,
        ("assign", ("A", "N")): 20,
        ("assign", ("A", "S")): 100,
        ("assign", ("B", "N")): 140,
        ("assign", ("B", "S")): 100,
    }
    capacity = compiled.program.matrix.toarray()[compiled.rows.index(("capacity", "N"))]
    assert sorted(capacity[capacity != 0]) == [-25, 10, 20]


def test_is_built_over_the_routes_given():
    assert list(build(INSTANCE, np.eye(2, dtype=bool)).routes) == [("A", "N"), ("B", "S")]


def test_nearly_whole_binaries_make_no_phantom_site_and_lose_none():
    compiled = compile_model(build(INSTANCE))
    vector = np.array([0.9999999 if "S" in index else 1e-13 for _, index in compiled.columns])
    plan = decode(INSTANCE, compiled.values(vector))
    assert [site.id for site in plan.openings] == ["S"]
    assert [flow.amount for flow in plan.movements] == [10, 20]
