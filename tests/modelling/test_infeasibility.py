import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.core.checking.bottlenecks import bottlenecks
from tests.support import collection, edited, tables_of

SQUEEZED = {
    "collection": "sites",
    "municipal": "transfer_stations",
    "disaster": "landfills",
    "demolition": "centres",
    "bulky": "options",
}
"""The network model refuses a minimum above a capacity. Its advice has tests of its own."""


@given(st.data())
def test_a_bottleneck_is_found_exactly_when_some_group_has_one(data):
    def numbers(count, most):
        return np.array(data.draw(st.lists(st.integers(0, most), min_size=count, max_size=count)), dtype=float)

    amount, capacity = numbers(4, 6), numbers(3, 9)
    reaches = numbers(12, 1).reshape(4, 3) > 0
    amount *= reaches.any(axis=1)
    groups = [list(group) for size in range(1, 5) for group in combinations(range(4), size)]
    worst = max(amount[group].sum() - capacity[reaches[group].any(axis=0)].sum() for group in groups)
    found = list(bottlenecks("ABCD", amount, reaches, "STU", capacity))
    told = sum(float(re.search(r"([\d.]+) t short", sentence)[1]) for sentence in found)
    assert told == max(worst, 0) or (not found and worst == amount.sum() - capacity.sum())


@pytest.mark.parametrize("model", SQUEEZED)
def test_the_extra_capacity_that_is_advised_is_enough_and_no_less_would_do(model):
    """A facility must open, with a minimum above its capacity. No sum over its tier sees that."""
    table, tables = SQUEEZED[model], tables_of(mw.example(model))
    first, usual = tables[table][0], tables[table][0]["capacity"]
    for row in tables[table]:
        row["capacity"] = None
    first |= {"minimum": 0.1 * usual, "capacity": 0.05 * usual, "status": "open"}
    messages = mw.solve(mw.from_tables(tables)).messages
    (extra,) = re.findall(
        rf"gives a plan is ([\d,.]+) t: add [\d,.]+ t at .+, in the table {table}\.", " ".join(messages)
    )
    assert "There is a plan if no facility is forced open or closed." in messages
    for share, status in ((0.99, "infeasible"), (1, "optimal")):
        first["capacity"] = 0.05 * usual + share * float(extra.replace(",", ""))
        assert mw.solve(mw.from_tables(tables)).status == status


def test_a_minimum_that_no_capacity_mends():
    instance = collection("id,x,y,amount / A,0,0,6", "id,x,y,fixed_cost,minimum / S,0,0,1,10 / T,0,0,1,7")
    assert "if minimums are lowered by 1 t at T, in the table sites" in " ".join(mw.solve(instance).messages)


def test_a_count_that_no_capacity_mends():
    towns, sites = "id,x,y,amount / A,0,0,1 / B,9,0,1", "id,x,y,fixed_cost / S,0,0,1 / T,9,0,1"
    messages = mw.solve(collection(towns, sites, {"max_sites": 1, "max_distance": 2})).messages
    assert "No change of capacities" in messages[1]
    assert set(messages[2:]) == {
        f"There is a plan if the limit max_{name} is removed." for name in ("distance", "sites")
    }


@pytest.mark.parametrize("model", MODELS)
def test_check_sums_up_an_example_and_finds_nothing_odd(model, cli, tmp_path):
    mw.export(mw.example(model), tmp_path / "study")
    found = cli("check", tmp_path / "study", "--json").json
    assert (found["obstacles"], found["warnings"]) == ([], [])
    assert {row["table"]: row["rows"] for row in found["tables"]} == {
        name: len(rows) for name, rows in tables_of(mw.example(model)).items() if name != "settings"
    }


def test_check_sums_up_by_hand_and_warns_of_a_slip_of_units(cli, tmp_path):
    towns = "id,x,y,amount / A,3,4,1 / B,6,8,2 / C,0,1,3 / D,0,2,4000"
    mw.export(collection(towns, "id,x,y,fixed_cost,capacity / S,0,0,1,5000"), tmp_path / "study")
    found = cli("check", tmp_path / "study", "--json").json
    assert [row["totals"] for row in found["tables"]] == [{"amount": 4006}, {"capacity": 5000}]
    assert (found["legs"][0]["median_nearest"], found["legs"][0]["worst_nearest"]) == (3.5, 10)
    assert "row 5, column amount: 4,000 is far above the rest" in cli("check", tmp_path / "study").out


def test_one_stray_place_is_named():
    stray = edited(mw.example(), lambda table, column, cell: -cell if cell == 52.412 else cell)
    assert "'Alderford' lies 11," in stray.warnings[0]
