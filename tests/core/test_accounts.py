"""Who pays what: by hand, and against the checker on generated studies."""

import math
from collections import defaultdict
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.catalogue import MODELS, check
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.io.unit_names import unit_names
from milpwaste.solving.description import description
from tests.support import collection, instance_of, solved


def shares(result):
    return {row.id: pytest.approx(row[1:]) for row in result.accounts.by_source}


def test_a_fixed_cost_is_shared_by_load_and_an_idle_one_by_all():
    sites = "id,x,y,fixed_cost,unit_cost,status / S,0,0,80,1, / T,100,0,7,0, / Idle,0,900,50,0,open"
    result = mw.solve(collection("id,x,y,amount / A,3,4,10 / B,0,2,30 / C,100,1,10 / None,5,5,0", sites))
    assert shares(result) == {
        "A": (10, 5, 50 + 10 + 20 + 10),
        "B": (30, 2, 60 + 30 + 60 + 30),
        "C": (10, 1, 10 + 7 + 10),
        "None": (0, None, 0),
    }
    flows = result.plan.flows.set_index("from")
    assert flows.loc[["A", "B", "C"], ["distance", "cost"]].to_numpy().tolist() == [[5, 50], [2, 60], [1, 10]]
    assert {row.id: row.cost for row in result.accounts.by_site} == {"S": 120, "T": 7, "Idle": 50}
    assert result.accounts.totals == (1, 1, 120, 50)
    assert list(result.by_source.columns) == ["id", "amount", "distance", "cost"]


def test_costs_that_are_given_outright_have_no_distance():
    costs = "source,site,cost / A,S,12"
    result = mw.solve(collection("id,amount / A,4", "id,fixed_cost / S,3", assignment_costs=costs))
    assert shares(result) == {"A": (4, None, 15)}
    assert (result.plan.movements[0].distance, result.plan.movements[0].cost) == (None, 12)


def test_a_town_pays_only_for_what_its_own_material_becomes():
    """Both use the sorter. Only A's mixed waste leaves a residue, and B's glass earns."""
    instance = instance_of(
        {"model": "network"},
        sources="id,x,y / A,0,0 / B,0,0",
        amounts="source,material,amount / A,mixed,10 / B,glass,30",
        sites="id,x,y / S,0,0 / L,2,0",
        processes="technology,material,unit_cost / sorter,mixed,1 / sorter,glass,-4 / landfill,residue,3",
        outputs="technology,material,output,share / sorter,mixed,residue,0.5",
        plants="site,technology,fixed_cost / S,sorter,40 / L,landfill,100",
    )
    assert shares(mw.solve(instance)) == {"A": (10, 0, 10 + 10 + 5 * 2 + 5 * 3 + 100), "B": (30, 0, -120 + 30)}


def test_waste_is_followed_through_recycling_to_the_landfill():
    """Of A's 10, 5 go straight to the landfill, and 1 after recycling. All of B's go there."""
    instance = instance_of(
        {"model": "municipal"},
        sources="id,x,y,amount / A,0,0,10 / B,100,0,10",
        transfer_stations="id,x,y,fixed_cost,recyclable_share / S,0,0,0,0.5 / T,100,0,0,0",
        recycling_centres="id,x,y,fixed_cost,recycled_share / R,0,0,4,0.8",
        landfills="id,x,y,fixed_cost / L,50,0,32",
    )
    assert shares(mw.solve(instance)) == {"A": (10, 0, 4 + 6 * 50 + 12), "B": (10, 0, 10 * 50 + 20)}


def test_a_site_and_its_options_are_each_shared_by_their_own_users():
    """A is sorted on site, and sends 20 to be chipped. All of B is sorted where the chipper is."""
    instance = instance_of(
        {"model": "disaster", "transport_penalty": 0.5},
        zones="id,x,y,amount / A,0,0,100 / B,50,0,100",
        collection_sites="id,x,y,fixed_cost / C,0,0,0",
        processing_sites="id,x,y,fixed_cost / P,50,0,120",
        technologies="id,share,landfill_share,sale_share / sorting,,1,0 / chipping,0.2,0,1",
        processing_options="site,technology,fixed_cost / P,sorting,10 / P,chipping,40",
        landfills="id,x,y,fixed_cost / L,0,0,0 / K,50,0,0",
        markets="id,x,y,price / M,50,0,3",
    )
    assert shares(mw.solve(instance)) == {"A": (100, 0, 1.5 * 1000 + 20 + 20 - 60), "B": (100, 0, 100 + 10 + 20 - 60)}


def test_periods_are_discounted_and_building_is_shared_over_the_plants_years():
    """At 100% interest the periods weigh 1 and 0.5 + 0.25, so the plant's weighted load is 10 + 30."""
    instance = instance_of(
        {"model": "network", "discount_rate": 1},
        sources="id,x,y / A,1,0 / B,2,0",
        amounts="source,material,amount,period / A,waste,10,now / B,waste,40,later",
        sites="id,x,y / S,0,0",
        periods="id,years / now,1 / later,2",
        processes="technology,material / tip,waste",
        plants="site,technology,fixed_cost,build_cost / S,tip,8,400",
    )
    result = mw.solve(instance)
    assert shares(result) == {"A": (10, 1, 10 + 8 + 100), "B": (80, 2, 0.75 * (80 + 8) + 300)}
    assert result.accounts.totals == (3, 1.75, 10 + 160, 0)
    assert [flow.cost for flow in result.plan.movements] == pytest.approx([10, 80])


def test_scenarios_share_a_fixed_cost_and_a_penalty_by_mean_load():
    instance = instance_of(
        {"model": "bulky", "overflow_penalty": 12},
        points="id,x,y / P,1,0 / Q,2,0",
        sites="id,x,y / S,0,0",
        options="site,procedure,fixed_cost,capacity / S,wood,60,8",
        scenarios="scenario,point,procedure,amount / a,P,wood,9 / b,Q,wood,3 / c,P,wood,0",
    )
    assert shares(mw.solve(instance)) == {"P": (3, 1, 3 + 0.75 * (60 + 4)), "Q": (1, 2, 2 + 0.25 * (60 + 4))}


def test_with_an_objective_of_your_own_the_shares_are_of_the_cost():
    model = mw.formulate(mw.example())
    model.cost.expr = sum(model.open.values())
    result = mw.solve(mw.example(), model=model)
    assert result.by_source.cost.sum() == pytest.approx(result.cost)
    assert result.objective < 10 < result.cost


def assert_adds_up(instance, verdict):
    described = description(instance, verdict)
    accounts, close = described["accounts"], {"abs": 1e-9 * sum(map(abs, verdict.costs.values()))}
    assert math.fsum(row.cost for row in accounts.by_source) == pytest.approx(verdict.objective, **close)
    if instance.model != "network":  # there, the flows' costs are for a year
        hauls = math.fsum(flow.cost or 0 for flow in described["plan"].movements) / max(1, len(instance.scenarios()))
        assert hauls == pytest.approx(verdict.costs["transport"], **close)
    return accounts


@pytest.mark.parametrize("example", [*MODELS, "bulky-sampled", "network-region"])
def test_the_examples_add_up_and_are_saved(example, tmp_path):
    result = mw.solve(mw.example(example), method="search", time_limit=1, seed=3) if "-" in example else solved(example)
    assert result.by_source.cost.sum() == pytest.approx(result.objective)
    mw.export(result, tmp_path / "plan.json")
    saved = mw.read_result(tmp_path / "plan.json")
    assert saved == result
    assert saved.plan.flows.equals(result.plan.flows)


SMALL = {"collection": {"size": 12}, "municipal": {"size": 1}, "disaster": {"size": 1}, "demolition": {"size": 1}}
SMALL |= {"bulky": {"size": 10}, "network": {"size": 8, "periods": 2, "scenarios": 2}}


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000))
def test_the_shares_add_up_to_the_checkers_cost(model, seed):
    instance = mw.generate(model, seed=seed, **SMALL[model]).drawn(0)
    result = mw.solve(instance, gap=50, time_limit=20)
    accounts = assert_adds_up(instance, check(instance, result.plan))
    if model != "network":
        sent = defaultdict(float)
        for flow in (flow for flow in result.plan.movements if flow.from_table == instance.schema.legs[0][0]):
            sent[flow.origin] += flow.amount / max(1, len(instance.scenarios()))
        assert [row.amount for row in accounts.by_source] == pytest.approx([sent[row.id] for row in accounts.by_source])


@pytest.mark.parametrize("model", MODELS)
def test_a_plan_that_breaks_rules_is_shared_out_too(model):
    plan = solved(model).plan
    stray = Flow("nowhere", "A", "sites", "B", "waste", 1.0), plan.movements[-1]._replace(destination="?")
    broken = Plan((*plan.openings[1:], Opening("sites", "?")), (*plan.movements[1:], *stray))
    assert_adds_up(mw.example(model), check(mw.example(model), broken))


def test_a_flows_price_is_no_part_of_the_plan():
    plan = solved("collection").plan
    assert replace(plan, movements=tuple(Flow(*flow) for flow in plan.movements)) == plan
    assert plan.movements[0]._replace(material="glass").cost == plan.movements[0].cost > 0


TOWNS, SITE = "id,lat,lon,amount / A,44,11,1 / B,45,11,1 / C,46,11,1", "id,lat,lon,fixed_cost / S,43,11,1"


@pytest.mark.parametrize(
    ("given", "tables", "unit"),
    [
        ({}, {}, "km"),
        ({"distance_scale": 0.62}, {}, None),
        ({"distance_scale": 0.62, "distance_unit": "miles"}, {}, "miles"),
        ({}, {"distances": "from,to,distance / A,S,140 / B,S,290 / C,S,400"}, "km"),
        ({}, {"distances": "from,to,distance / A,S,87 / B,S,180 / C,S,250"}, None),
        ({}, {"distances": "from,to,distance (mi) / A,S,87 / B,S,180 / C,S,250"}, "miles"),
    ],
)
def test_a_distance_is_in_km_only_if_that_is_known(given, tables, unit):
    assert unit_names(collection(TOWNS, SITE, given, **tables).data).distance_unit == unit


def test_units_label_and_convert_nothing():
    result = mw.solve(mw.change(mw.example(), settings={"currency": "€", "unit": "kg"}), gap=0)
    assert (result.units, result.objective) == (("€", "kg", "km"), solved("collection").objective)
    assert (result.units.money("-3"), result.units._replace(currency="EUR").money("3")) == ("-€3", "3 EUR")
