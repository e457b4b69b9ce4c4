import math

import pytest
from hypothesis import given

import milpwaste as mw
from tests.models.disaster.tiny import tiny_cases
from tests.support import SHARED, assert_optimal, needs_shared, reference_optima


@given(case=tiny_cases())
def test_agrees_with_brute_force(case):
    instance, optimum = case
    auto, cold, found = (mw.solve(instance, method=method, gap=0) for method in ("auto", "milp", "search"))
    if math.isinf(optimum):
        assert (auto.status, cold.status, found.plan) == ("infeasible", "infeasible", None)
        return
    assert_optimal(auto, optimum)
    assert_optimal(cold, optimum)
    assert found.objective >= optimum - 1e-6


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("path", "optimum"), reference_optima("disaster"))
def test_reference_optima(path, optimum, method):
    assert_optimal(mw.solve(mw.read(path), method=method, gap=0, time_limit=300), optimum)


@needs_shared
def test_each_solver_meets_a_reference_optimum(solver):
    instance = mw.read(SHARED / "reference" / "disaster-2")
    assert_optimal(mw.solve(instance, method="milp", solver=solver, gap=0), 2178250.45)


@pytest.mark.parametrize("limits", [False, True])
def test_the_search_has_a_plan_at_the_largest_size(limits):
    instance = mw.generate("disaster", size=20, limits=limits)
    result = mw.solve(instance, method="search", time_limit=3)
    assert result.status == "feasible"
    assert mw.check(instance, result).feasible


def in_units(mass, money):
    data = mw.generate("disaster", seed=3).data
    factors = {"amount": mass, "capacity": mass, "fixed_cost": money, "unit_cost": money / mass, "price": money / mass}
    tables = {
        name: [
            {column: cell * factors[column] if column in factors else cell for column, cell in zip(table.cells, row)}
            for row in zip(*table.cells.values())
        ]
        for name, table in data.tables.items()
    }
    return mw.from_tables({"settings": {**data.settings, "transport_cost": money / mass}, **tables})


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("mass", "money"), [(1e6, 1e-6), (1e-6, 1e6)])
def test_the_plan_is_the_same_in_any_unit(mass, money, method):
    plain, scaled = mw.solve(in_units(1, 1), gap=0), mw.solve(in_units(mass, money), method=method, gap=0)
    assert_optimal(scaled, plain.objective * money)
    assert [site[:3] for site in scaled.plan.openings] == [site[:3] for site in plain.plan.openings]


def test_the_generator_takes_the_papers_size_and_the_users_counts():
    instance = mw.generate("disaster", size=5, limits=True, markets=9, technologies=7)
    tables = ("zones", "collection_sites", "processing_sites", "landfills", "markets", "processing_options")
    assert [len(instance.data[name]) for name in tables] == [40, 7, 5, 5, 9, 35]
    assert [instance.data.number(f"max_{name}") for name in tables[1:4]] == [4, 3, 3]


def test_the_example_can_do_without_any_one_of_its_open_sites():
    example = mw.example("disaster")
    for site in mw.solve(example).plan.openings:
        closed = mw.change(example, close=":".join(filter(None, site[:3])))
        assert mw.solve(closed, method="search").plan
