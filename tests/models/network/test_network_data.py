"""The shared readers with the network model, and its generator."""

import json
import math

import pandas as pd
import pytest

import milpwaste as mw
from tests.support import assert_optimal, folder_of, instance_of, rows, tables_of

TWO_STREAMS = {
    "sources": "id,x,y / A,0,0 / B,10,0",
    "sites": "id,x,y / S,0,5",
    "processes": "technology,material / tip,residual / tip,food waste",
    "plants": "site,technology / S,tip",
}
DIRECT_HAUL = {
    "sources": "id,amount / Near,100 / Far,100",
    "sites": "id / Station / Tip",
    "processes": "technology,material / transfer,waste / landfill,waste",
    "outputs": "technology,material,output,share / transfer,waste,waste,1",
    "plants": "site,technology,fixed_cost / Station,transfer,500 / Tip,landfill,0",
}
ROUTES = "from,to,distance / Near,Station,30 / Far,Station,5 / Station,Tip,30 / Near,Tip,2 / Far,Tip,45"
SETTINGS = "setting,value / model,network"


def amounts_of(instance):
    return {material: amount[0, 0].tolist() for material, amount in instance.amounts.items()}


@pytest.mark.parametrize("name", ["folder", "book.xlsx", "tables.json"])
def test_wide_amounts_in_every_container(name, tmp_path):
    tables = {name: rows(text) for name, text in {"settings": SETTINGS, **TWO_STREAMS}.items()}
    tables["amounts"] = [{"Source": "A", "Residual (t)": 3, "Food waste (t)": 1}, {"Source": "B", "Residual (t)": 4}]
    path = tmp_path / name
    if name == "tables.json":
        path.write_text(json.dumps(tables), encoding="utf-8")
    elif name == "book.xlsx":
        with pd.ExcelWriter(path) as book:
            for title, table in tables.items():
                pd.DataFrame(table).to_excel(book, sheet_name=title, index=False)
    else:
        path.mkdir()
        for title, table in tables.items():
            pd.DataFrame(table).to_csv(path / f"{title}.csv", index=False)
    for instance in (mw.read(path), mw.from_tables(tables)):
        assert (amounts_of(instance), instance.warnings) == ({"residual": [3, 4], "food waste": [1, 0]}, ())
    assert amounts_of(mw.from_tables(instance.tables)) == amounts_of(instance)


def test_the_tables_of_an_instance_read_back():
    instance = mw.example("network-region")
    again = mw.from_tables(instance.tables)
    assert (again.targets, again.plants, again.haul_rules) == (instance.targets, instance.plants, instance.haul_rules)
    assert again.warnings == ()


def test_wide_amounts_with_a_title_notes_and_totals(tmp_path):
    amounts = "Tonnes;;;; / source;residual;food waste;Total;note / A;3,5;1;4,5;new / B;4;2;6; / Total;7,5;3;10,5;"
    instance = mw.read(folder_of(tmp_path, settings=SETTINGS, amounts=amounts, **TWO_STREAMS))
    assert amounts_of(instance) == {"residual": [3.5, 4], "food waste": [1, 2]}
    assert sum("skipped as totals" in warning for warning in instance.warnings) == 2


def test_one_file_is_imported_as_sources_and_as_wide_amounts(tmp_path):
    towns = "Town,x,y,Residual,Food waste,People / A,0,0,3000,1000,7 / B,10,0,4000,,9"
    folder = folder_of(tmp_path, towns=towns, **TWO_STREAMS)
    files = {name: folder / f"{name}.csv" for name in TWO_STREAMS}
    instance = mw.import_tables(
        "network",
        files | dict.fromkeys(("sources", "amounts"), folder / "towns.csv"),
        columns={"sources.id": "Town", "amounts.source": "Town"},
        scale={"amounts.amount": 0.001},
    )
    assert amounts_of(instance) == {"residual": [3, 4], "food waste": [1, 0]}
    assert ["'People' is not read" in warning for warning in instance.warnings] == [True]


def test_a_last_haul_that_looks_like_a_sum_is_read(tmp_path):
    hauls = "to,material,transport_cost / tip,residual,0.3 / tip,,0.2 / ,food waste,0.5"
    tables = {"settings": SETTINGS, "amounts": "source,residual,food waste / A,1,1", "hauls": hauls}
    assert len(mw.read(folder_of(tmp_path, **tables, **TWO_STREAMS)).haul_rules) == 3


@pytest.mark.parametrize(("table", "cost"), [("distances", 100 * 2 + 500 + 100 * (5 + 30)), ("roads", 100 * (2 + 35))])
def test_the_near_town_hauls_directly_and_the_far_one_by_the_station(table, cost):
    """On roads, the far town's truck may drive past the station, which then need not open."""
    instance = instance_of({"model": "network"}, **DIRECT_HAUL, **{table: ROUTES})
    assert instance.warnings == ()
    assert instance.distance_table("sites", "sites").loc["Station"].tolist() == [0, 30]
    assert_optimal(mw.solve(instance, method="milp"), cost)


def test_a_row_of_hauls_may_reach_past_the_setting():
    tables = {**DIRECT_HAUL, "distances": ROUTES}
    instance = instance_of({"model": "network", "max_distance": 10}, **tables, hauls="from,max_distance / transfer,40")
    assert (instance.warnings, list(instance.obstacles())) == ((), [])
    assert instance.distance_table("sources", "sites").loc["Far"].tolist() == [5, math.inf]
    assert_optimal(mw.solve(instance, method="milp"), 4200)


def test_with_no_outputs_a_matrix_from_sources_to_sites_is_enough():
    tables = tables_of(instance_of({"model": "network"}, **TWO_STREAMS, amounts="source,residual / A,1"))
    instance = mw.from_tables(tables | {"distances": [[7], [9]]})
    assert instance.distance_table("sources", "sites")["S"].tolist() == [7, 9]


def test_sites_are_candidates_that_plants_open():
    places = mw.solve(instance_of({"model": "network"}, **DIRECT_HAUL, distances=ROUTES), method="milp").places
    assert {(place.table, place.opened_in) for place in places} == {("sources", None), ("sites", "plants")}


def test_check_sums_up_the_chain(cli, tmp_path):
    plants = """site,technology,size,capacity,build_cost,status
    *,transfer,a,10,, / Tip,transfer,b,30,, / Tip,landfill,,,9,existing"""
    tables = DIRECT_HAUL | {"plants": plants, "periods": "id,growth / 2030,1 / 2035,1.5", "distances": ROUTES}
    folder = folder_of(tmp_path, settings=SETTINGS, **tables)
    summary = json.loads(cli("check", folder, "--json").out)
    assert summary["amounts"] == [{"material": "waste", "2030": 200, "2035": 300}]
    assert [row["capacity"] for row in summary["technologies"]] == [40, "unlimited"]
    assert [row["may_go_to"] for row in summary["hauls"]] == ["transfer, landfill", "landfill"]
    assert "the build_cost of landfill at Tip is not paid" in " ".join(cli("check", folder).out.split())


@pytest.mark.parametrize(
    "options", [{"size": 1, "sites": 1}, {"size": 4, "sites": 1, "periods": 3, "scenarios": 3, "single_source": True}]
)
def test_a_generated_region_has_a_plan_however_few_its_sites(options):
    instance = mw.generate("network", **options)
    assert (len(instance.periods), len(instance.futures)) == (options.get("periods", 1), options.get("scenarios", 1))
    assert mw.solve(instance, method="milp", gap=50).plan is not None
