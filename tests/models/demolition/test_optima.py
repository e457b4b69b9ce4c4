import pytest
from hypothesis import given

import milpwaste as mw
from tests.models.demolition.tiny import TABLES, by_hand, tiny_cases
from tests.support import SHARED, assert_optimal, assert_settled, needs_shared, reference_optima


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_leader_pays_for_the_followers_choice(method, solver):
    result = mw.solve(by_hand(), method=method, solver=solver, gap=0)
    assert_optimal(result, 100 + 96 + 176)
    assert result.details == {"single_level_cost": pytest.approx(100 + 128 + 32), "single_level_proven": True}


def test_the_relaxations_design_need_not_be_the_best(solver):
    instance = by_hand(centres="id,fixed_cost,unit_cost / P,100,2 / Q,150,2")
    result = mw.solve(instance, method="milp", solver=solver, gap=0)
    assert_optimal(result, 150 + 128 + 32)
    assert list(result.plan.opened["id"]) == ["Q"]


@pytest.mark.parametrize("method", ["auto", "milp", "search"])
@pytest.mark.parametrize("depots", ["Near,10 / Far,1", "Near,1 / Far,10"])
def test_ties_go_the_leaders_way(method, depots):
    instance = by_hand(depots=f"id,unit_cost / {depots}", distances=TABLES["distances"].replace("Far,2", "Far,1"))
    assert mw.solve(instance, method=method).objective == pytest.approx(100 + 96 + 32)


@pytest.mark.parametrize("method", ["auto", "milp"])
@given(case=tiny_cases())
def test_agrees_with_brute_force(case, method, solver):
    instance, optimum = case
    result = mw.solve(instance, method=method, solver=solver, gap=0)
    assert_settled(result, optimum)
    if result.plan:
        assert result.details["single_level_cost"] <= result.objective + 1e-6


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("path", "optimum"), reference_optima("demolition"))
def test_reference_optima(path, optimum, method):
    assert_optimal(mw.solve(mw.read(path), method=method, gap=0, time_limit=300), optimum)


@needs_shared
def test_the_answer_is_not_the_relaxations(solver):
    result = mw.solve(mw.read(SHARED / "reference" / "demolition-8"), solver=solver, gap=0)
    assert_optimal(result, 1_729_980.08)
    assert result.details["single_level_cost"] == pytest.approx(1_720_153.33, rel=1e-6)


@needs_shared
def test_the_case_as_the_paper_ran_it_opens_the_papers_centres():
    result = mw.solve(mw.read(SHARED / "reference" / "jinsha-as-run"), gap=0)
    assert list(result.plan.opened["id"]) == ["P2", "P3"]


def test_the_jinsha_example():
    assert_optimal(mw.solve(mw.example("jinsha"), gap=0), 10_089_409.76)


def test_a_wide_gap_leaves_a_true_bound_and_an_unproven_single_level_cost():
    instance = mw.generate("demolition", size=2, seed=1)
    best, rough = mw.solve(instance, gap=0), mw.solve(instance, method="milp", gap=60)
    assert rough.bound <= best.objective <= rough.objective * (1 + 1e-9)
    assert not rough.details["single_level_proven"]
    assert "not proven" in " ".join(rough.messages)


def in_units(mass, money):
    drawn = mw.generate("demolition", seed=3).data
    factors = {"fixed_cost": money, "unit_cost": money / mass, "capacity": mass}
    factors |= {f"demand_{part}": mass for part in ("low", "mean", "high", "sd")}
    tables = {
        name: [
            {column: cell * factors[column] if column in factors else cell for column, cell in zip(table.cells, row)}
            for row in zip(*table.cells.values())
        ]
        for name, table in drawn.tables.items()
    }
    return mw.from_tables({"settings": {**drawn.settings, "transport_cost": money / mass}, **tables})


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("mass", "money"), [(1e6, 1e-6), (1e6, 1), (1, 1e-6), (1e-5, 1e6)])
def test_the_plan_is_the_same_in_any_unit(mass, money, method, solver):
    plain = mw.solve(in_units(1, 1), gap=0)
    scaled = mw.solve(in_units(mass, money), method=method, solver=solver, gap=0)
    assert_optimal(scaled, plain.objective * money)
    assert list(scaled.plan.opened["id"]) == list(plain.plan.opened["id"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"depots": "id,capacity / Near,10 / Far,5"}, "depots, which can take 15 t: 1 t short"),
        ({"centres": "id,fixed_cost,capacity / P,1,4 / Q,1,3"}, "centres, which can take 7 t: 1 t short"),
        ({"projects": TABLES["projects"] + "15"}, "the projects have 15 t: 1 t short"),
        ({"settings": {"max_centres": 0}}, "At least one centre"),
        ({"settings": {"max_distance": 3}}, "No route leads to A"),
        ({"settings": {"route_limit": 4}}, "at most 8 t reach it"),
        ({"settings": {"route_limit": 7}}, "It is proven"),
    ],
)
def test_infeasible_instances_say_why(changes, words):
    result = mw.solve(by_hand(**changes))
    assert result.status == "infeasible"
    assert words in " ".join(result.messages)
