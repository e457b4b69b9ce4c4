"""A collection or a municipal instance, rewritten as a network, has the same optimum."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from tests.models.collection import test_lopsided as odd_collection
from tests.models.municipal import test_lopsided as odd_municipal
from tests.support import SHARED, assert_optimal, assert_settled, collection, instance_of, needs_shared, solved

TOWNS = "id,x,y,amount / A,0,0,10 / B,10,0,20 / C,20,0,0"
SITES = "id,x,y,fixed_cost,capacity / A,0,5,50,25 / Q,10,0,70,"
ROADS = "from,to,distance,one_way / A,J,2, / B,J,3,yes / J,Q,4, / C,Q,1,"
COLLECTIONS = {
    "a site with a source's id, elsewhere": {"distances": "from,to,distance / A,A,7 / A,Q,90 / B,A,1 / B,Q,2"},
    "settings of the metric": {"settings": {"metric": "manhattan", "distance_scale": 3, "max_distance": 30}},
    "roads": {"sites": "id,fixed_cost / A,50 / Q,70", "roads": ROADS, "settings": {"distance_scale": 2}},
    "symmetric": {
        "sites": "id,fixed_cost / A,50 / Q,70",
        "distances": "from,to,distance / A,B,4 / Q,B,99",
        "settings": {"symmetric": "yes", "no_route": 99},
    },
    "assignment_costs": {
        "assignment_costs": "source,site,cost / A,A,3 / A,Q,5 / B,A,700 / B,Q,900 / C,A,8",
        "settings": {"single_source": "no", "transport_cost": 4, "max_distance": 12},
    },
    "a minimum above the capacity": {"sites": "id,x,y,fixed_cost,capacity,minimum / P,0,0,1,30,31 / Q,9,0,70,,"},
    "no route at all": {"distances": "from,to,distance / A,Q,"},
}
TIERS = {
    "sources": "id,x,y,amount / 1,0,0,100",
    "transfer_stations": "id,x,y,fixed_cost,recyclable_share / 1,0,0,10,0.2 / 2,4,0,10,0.6",
    "recycling_centres": "id,x,y,fixed_cost,unit_cost,recycled_share / 2,4,0,5,-9,0.9 / 3,9,0,5,-9,1",
    "landfills": "id,x,y,fixed_cost,unit_cost / 1,0,0,5,9 / 3,9,0,5,1",
}
HAZARDS = {
    "hazardous_shares": "station,waste_type,share / 1,garbage,0.1 / 2,garbage,0.2",
    "treatment_sites": "id,x,y / T,2,2",
    "treatment_options": "site,technology,fixed_cost,capacity,status / T,landfill,3,6, / T,sources,4,, / T,x,9,,open",
    "treatments": "waste_type,technology,mass_reduction,recycled_share / garbage,landfill,.8,.5 / garbage,sources,0,0",
    "hazardous_landfills": "id,x,y,fixed_cost / Z,7,7,1",
}
MUNICIPALS = {
    "an id is one place in all tiers": ({}, ["1", "2", "3"]),
    "roads": ({"roads": "from,to,distance / 1,2,3 / 2,3,8"}, ["1", "2", "3"]),
    "names that clash with ours": (HAZARDS, ["1", "2", "T", "3", "Z"]),
    "an id is two places": (
        {
            "landfills": "id,x,y,fixed_cost / 1,50,0,5",
            "recycling_centres": "id,x,y,fixed_cost,recycled_share / R,4,0,5,1",
        },
        ["1 (transfer_stations)", "2", "R", "1 (landfills)"],
    ),
    "an id is at a distance from itself": (
        {
            "transfer_stations": "id,fixed_cost / 1,10",
            "recycling_centres": "id,fixed_cost,recycled_share / R,5,1",
            "landfills": "id,fixed_cost / 1,5",
            "distances": "from,to,distance / 1,1,6",
        },
        ["1 (transfer_stations)", "R", "1 (landfills)"],
    ),
    "no centre for a station's recyclables": (
        {
            "transfer_stations": "id,x,y,fixed_cost,recyclable_share / K,0,0,10,0.2 / L,40,0,10,",
            "recycling_centres": None,
        },
        ["K", "L", "1", "3"],
    ),
}


def assert_same_optimum(instance):
    before, network = mw.solve(instance, gap=0), mw.convert(instance, "network")
    assert network.model == "network"
    assert before.status in ("optimal", "infeasible")
    assert_settled(mw.solve(network, method="milp", gap=0), before.objective if before.plan else math.inf)
    return network


@pytest.mark.parametrize(("model", "name"), [("collection", "new"), ("municipal", "new.xlsx")])
def test_the_examples_keep_their_optimum(model, name, cli, tmp_path):
    mw.export(mw.example(model), tmp_path / "old")
    assert cli("export", tmp_path / "old", "--as", "network", "-o", tmp_path / name).code == 0
    network = mw.read(tmp_path / name)
    assert (network.model, network.name, network.warnings) == ("network", mw.example(model).name, ())
    assert_optimal(mw.solve(network, gap=0), solved(model).objective)


@needs_shared
@pytest.mark.parametrize("name", ["collection-10-tight", "collection-20-what-if", "municipal-2", "municipal-two-tiers"])
def test_references_keep_their_optimum(name):
    assert_same_optimum(mw.read(SHARED / "reference" / name))


@pytest.mark.parametrize("name", COLLECTIONS)
def test_each_kind_of_collection_data(name):
    assert_same_optimum(collection(**{"sources": TOWNS, "sites": SITES} | COLLECTIONS[name]))


@pytest.mark.parametrize("name", MUNICIPALS)
def test_each_kind_of_municipal_data(name):
    changes, sites = MUNICIPALS[name]
    tables = {table: rows for table, rows in (TIERS | changes).items() if rows}
    network = assert_same_optimum(
        instance_of({"model": "municipal", "hazard_factor": 3, "transport_cost": 2}, **tables)
    )
    assert network.tables["sites"]["id"].tolist() == sites


@settings(max_examples=settings().max_examples // 3)
@given(odd_collection.lopsided_tables())
def test_lopsided_collections(tables):
    assert_same_optimum(mw.from_tables(tables))


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 10**6))
def test_lopsided_municipal_instances(seed):
    assert_same_optimum(mw.from_tables(odd_municipal.lopsided_tables(seed)))


def test_a_new_meaning_is_told():
    instance = collection(TOWNS, SITES, **COLLECTIONS["assignment_costs"])
    assert "the cost of hauling one unit" in " ".join(mw.convert(instance, "network").warnings)


@pytest.mark.parametrize(
    ("sites", "words"),
    [("*,0,0,1,,,", "column id: `*` would stand for every site"), ("P,0,0,1,5,6,open", "column minimum: it is above")],
)
def test_a_cell_that_cannot_be_rewritten_is_named(sites, words):
    with pytest.raises(mw.InputError) as error:
        mw.convert(collection(TOWNS, f"id,x,y,fixed_cost,capacity,minimum,status / {sites}"), "network")
    assert words in str(error.value)


def test_another_model_is_refused():
    with pytest.raises(mw.InputError, match=r"disaster instance cannot be rewritten as network.*municipal as network"):
        mw.convert(mw.example("disaster"), "network")
