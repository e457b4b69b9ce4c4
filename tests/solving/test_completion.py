import math

import numpy as np
import pytest

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from tests.support import collection

SOURCES = "id,x,y,amount / A,0,0,6 / B,1,0,5"
SITES = "id,x,y,fixed_cost,capacity,status / 7,0,0,100,10, / E,4,0,200,, / Far,50,0,1,, / Shut,0,0,0,,closed"
INSTANCE = collection(SOURCES, SITES)


def cost(instance, opened):
    plan = mw.complete(instance, opened)
    return plan and mw.check(instance, plan).objective


def test_costs_by_hand():
    assert cost(INSTANCE, [7, "sites:E"]) == 300 + 5 * 3
    assert cost(INSTANCE, ["E", "Far"]) == 201 + 6 * 4 + 5 * 3  # an empty site is paid for
    assert cost(mw.change(INSTANCE, settings={"single_source": "no"}), ["7", "E"]) == pytest.approx(300 + 4 + 3)
    assert cost(mw.change(INSTANCE, open="Far"), "E") == 201 + 6 * 4 + 5 * 3


@pytest.mark.parametrize("opened", [[], ["7"], ["E", "Shut"]])
def test_none_if_there_is_no_plan(opened):
    assert mw.complete(INSTANCE, opened) is None


@pytest.mark.parametrize("opened", [["Nowhere"], np.array([True, False]), None, [{"site": "E"}]])
def test_what_names_no_facility_is_refused(opened):
    with pytest.raises(mw.InputError):
        mw.complete(INSTANCE, opened)


@pytest.mark.parametrize("model", MODELS)
def test_the_optimums_facilities_give_the_optimum(model):
    instance = mw.example(model)
    best = mw.solve(instance)
    equipped = {site.id for site in best.plan.openings if site.option}
    names = [f"{site.table}:{site.label}" for site in best.plan.openings if site.option or site.id not in equipped]
    first, *others = (mw.complete(instance, form) for form in (best.plan, best.plan.opened, best.plan.openings))
    assert others == [first, first]
    assert {site[:3] for site in first.openings} == {site[:3] for site in best.plan.openings}
    assert cost(instance, first) == pytest.approx(best.objective, rel=2e-4)
    assert mw.complete(instance, names) == first
    assert mw.complete(instance, []) is None


@pytest.mark.parametrize("name", [*MODELS, "bulky-sampled", "jinsha"])
def test_tables_read_back_to_the_same_instance(name):
    instance = mw.example(name)
    again = mw.from_tables(instance.tables)
    assert (again.warnings, again.name) == ((), instance.name)
    assert all(again.tables[table].equals(frame) for table, frame in instance.tables.items())
    assert all(again.distance_table(*leg).equals(instance.distance_table(*leg)) for leg in instance.schema.legs)


def test_tables_have_defaults_and_are_copies():
    sites, distances = INSTANCE.tables["sites"], INSTANCE.distance_table("sources", "sites")
    sites.loc[0, "capacity"] = distances.iloc[0, 1] = 1
    assert INSTANCE.tables["sites"].loc[:1, ["capacity", "minimum"]].to_numpy().tolist() == [[10, 0], [math.inf, 0]]
    assert INSTANCE.tables["settings"].set_index("setting")["value"]["single_source"] is True
    assert INSTANCE.distance_table("sources", "sites").loc["A", "E"] == 4


def test_distances_are_those_of_the_solve():
    near = mw.change(INSTANCE, settings={"max_distance": 10, "distance_scale": 2})
    assert near.distance_table("sources", "sites").loc["B"].tolist() == [2, 6, math.inf, 2]
    with pytest.raises(mw.InputError, match="'sources' to 'sites'"):
        near.distance_table("sites", "sources")
