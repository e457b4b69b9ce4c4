import math

import pytest
from hypothesis import given

import milpwaste as mw
from tests.models.collection.tiny import tiny_cases
from tests.support import SHARED, assert_optimal, assert_settled, collection, needs_shared, reference_optima


@pytest.mark.parametrize("method", ["auto", "milp"])
@given(case=tiny_cases())
def test_agrees_with_brute_force(case, method, solver):
    instance, optimum = case
    result = mw.solve(instance, method=method, solver=solver, gap=0)
    assert_settled(result, optimum)


@given(case=tiny_cases())
def test_search_never_beats_the_optimum_and_claims_no_bound(case):
    instance, optimum = case
    result = mw.solve(instance, method="search")
    assert result.bound is None
    assert result.status != "optimal"
    if result.plan:
        assert result.objective >= optimum - 1e-6
    if result.status == "infeasible":
        assert math.isinf(optimum)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("path", "optimum"), reference_optima("collection"))
def test_reference_optima(path, optimum, method):
    assert_optimal(mw.solve(mw.read(path), method=method, gap=0, time_limit=300), optimum)


@needs_shared
@pytest.mark.parametrize(
    ("name", "layout", "settings", "optimum"),
    [
        ("holmberg/p1", "holmberg", {}, 8848),
        ("orlib/cap41.txt", "orlib", {}, 1040444.375),
        ("orlib/cap61.txt", "orlib", {"single_source": "yes"}, 932615.75),
        ("pmed/pmed5.txt", "pmed", {}, 1355),
    ],
)
def test_published_optima(name, layout, settings, optimum):
    assert_optimal(mw.solve(mw.read(SHARED / "public" / name, format=layout, settings=settings), gap=0), optimum)


def in_units(mass, money, single_source):
    drawn = mw.generate("collection", size=12, seed=3).data
    tables = {
        name: [dict(zip(drawn[name].cells, row)) for row in zip(*drawn[name].cells.values())] for name in drawn.tables
    }
    for source in tables["sources"]:
        source["amount"] *= mass
    for site in tables["sites"]:
        site.update(capacity=site["capacity"] * mass, fixed_cost=site["fixed_cost"] * money)
    settings = {"model": "collection", "transport_cost": 10 * money / mass, "single_source": single_source}
    return mw.from_tables({"settings": settings, **tables})


@pytest.mark.parametrize("single_source", [True, False])
@pytest.mark.parametrize(("mass", "money"), [(1e7, 1), (1e-5, 1), (1, 1e-9), (1e7, 1e7)])
def test_the_plan_is_the_same_in_any_unit(mass, money, single_source, solver):
    plain = mw.solve(in_units(1, 1, single_source), gap=0)
    scaled = mw.solve(in_units(mass, money, single_source), method="milp", solver=solver, gap=0)
    assert scaled.status == "optimal"
    assert scaled.objective / money == pytest.approx(plain.objective, rel=1e-6)
    assert list(scaled.plan.opened["id"]) == list(plain.plan.opened["id"])


@pytest.mark.parametrize("method", ["auto", "milp", "search"])
def test_a_tonne_at_a_huge_site_pays_its_fixed_cost(method):
    instance = collection(
        "id,x,y,amount / A,0,0,1", "id,x,y,fixed_cost,capacity / S,0,0,500,1e9", {"single_source": "no"}
    )
    assert mw.solve(instance, method=method).objective == 500


@pytest.mark.parametrize("method", ["auto", "milp", "search"])
def test_a_costly_forced_site_opens_and_an_empty_town_opens_none(method):
    instance = collection(
        "id,amount / A,5 / Empty,0",
        "id,fixed_cost,status / 0,900,open / 1,1, / 2,1,",
        distances="from,to,distance / A,0,1 / A,1,2 / Empty,2,1",
    )
    result = mw.solve(instance, method=method)
    assert (list(result.plan.opened["id"]), result.objective) == (["0"], 905)


@pytest.mark.parametrize(
    ("amounts", "sites", "settings", "words"),
    [
        ([50, 51], "S,0,0,1,60, / T,0,0,1,40,", {}, "1 t short"),
        ([70], "S,0,0,1,60, / T,0,0,1,40,", {}, "single_source=no"),
        ([5], "S,0,0,1,60,open / T,0,0,1,40,open", {"max_sites": 1}, "2 must be open: S and T"),
        ([5], "S,29,0,1,60,", {"max_distance": 25}, "No route leads from N0"),
        ([6, 6, 6], "S,0,0,1,10, / T,0,0,1,10,", {}, "It is proven"),
    ],
)
def test_infeasible_instances_say_why(amounts, sites, settings, words):
    sources = " / ".join(["id,x,y,amount", *(f"N{n},0,0,{amount}" for n, amount in enumerate(amounts))])
    result = mw.solve(collection(sources, f"id,x,y,fixed_cost,capacity,status / {sites}", settings))
    assert (result.status, result.stopped_by) == ("infeasible", "infeasible")
    assert words in " ".join(result.messages)


def test_a_full_network_is_feasible():
    instance = collection("id,x,y,amount / A,0,0,0.1 / B,0,0,0.2", "id,x,y,fixed_cost,capacity / S,0,0,7,0.3")
    assert_optimal(mw.solve(instance), 7)
