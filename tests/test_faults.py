"""Ways in which tools of this kind have failed their users. Those of the clock are in solving/test_processes.py."""

import csv
import json
import re

import numpy as np
import openpyxl
import pytest

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.modelling.definition import model_named
from milpwaste.solvers.pyomo.compiled import compile_model
from tests.support import assert_optimal, collection, edited, folder_of, solved, tables_of

every_model = pytest.mark.parametrize("model", MODELS)
SEVEN_IDS = ["007", "7", "NA", "A-1", "A 1", "A_1", "São João"]
MARKUP_IDS = ["=1+1", "<b>x</b>", "[red]x"]
TIERS = {
    "collection": ("sources", "sites"),
    "municipal": ("sources", "transfer_stations"),
    "disaster": ("zones", "collection_sites"),
    "demolition": ("projects", "centres"),
    "bulky": ("points", "sites"),
    "network": ("sources", "sites"),
}
"""Where the waste arises, and a table of candidates."""
MASSES = ("amount", "capacity", "minimum", "waste", "demand_low", "demand_mean", "demand_high", "demand_sd")


def why(instance, **options):
    result = mw.solve(instance, **options)
    assert (result.status, result.stopped_by, result.plan) == ("infeasible", "infeasible", None)
    return " ".join(result.messages)


def renamed(instance, names):
    """With other ids, wherever they stand."""
    return edited(instance, lambda table, column, cell: names.get(cell, cell) if isinstance(cell, str) else cell)


def with_ids(model, names):
    """Given to the first sources, and then to the first candidates."""
    instance = mw.example(model)
    sources, sites = (instance.data[table].texts("id") for table in TIERS[model])
    return renamed(instance, dict(zip((*sources[: len(names) - 1], *sites), names)))


def test_one_tonne_short_is_told_before_any_solver_runs():
    sites = "id,x,y,fixed_cost,capacity / S,0,0,1,100"
    assert "1 t short" in why(collection("id,x,y,amount / A,0,0,50 / B,0,0,51", sites), method="search")
    assert_optimal(mw.solve(collection("id,x,y,amount / A,0,0,50 / B,0,0,50", sites)), 1)


@every_model
def test_too_little_capacity_in_all(model):
    small = edited(mw.example(model), lambda table, column, cell: 1 if column == "capacity" else cell)
    assert "t short" in why(small, method="search")
    assert "least extra capacity" in why(small)


def test_a_town_beyond_max_distance():
    instance = collection("id,x,y,amount / Far,29,0,1", "id,x,y,fixed_cost / S,0,0,1 / T,-5,0,1", {"max_distance": 25})
    assert "The nearest site to Far is S, at a distance of 29, but max_distance is 25." in why(instance)


@every_model
def test_the_nearest_site_is_named_in_every_model(model):
    assert re.search(
        r"nearest site to \w.* is \w.*, at a distance of \d",
        why(mw.change(mw.example(model), settings={"max_distance": 0.1})),
    )


def test_too_little_capacity_within_reach_of_three_towns():
    towns = "id,x,y,amount / A,0,0,5 / B,1,0,5 / C,2,0,5 / D,50,0,5"
    sites = "id,x,y,fixed_cost,capacity / S,0,0,1,6 / T,2,0,1,6 / Big,50,0,1,100"
    words = why(collection(towns, sites, {"max_distance": 10}), method="search")
    assert words == "A, B and C have 15 t of waste, and only S and T within reach, with room for 12 t: 3 t short."


def test_a_town_larger_than_every_site():
    words = why(collection("id,x,y,amount / Big,0,0,15", "id,x,y,fixed_cost,capacity / S,0,0,1,10 / T,0,0,1,10"))
    assert "Big has 15 t" in words
    assert "single_source=no" in words


def test_three_towns_that_do_not_pack_into_two_sites(solver):
    towns, sites = "id,x,y,amount / A,0,0,6 / B,0,0,6 / C,0,0,6", "id,x,y,fixed_cost,capacity / S,0,0,1,10 / T,0,0,1,10"
    words = why(collection(towns, sites), solver=solver)
    assert re.search(r"The least extra capacity that gives a plan is 2 t: add 2 t at [ST], in the table sites", words)
    assert "There is a plan with single_source=no." in words


def test_more_sites_forced_than_allowed():
    sites = "id,x,y,fixed_cost,status / S,0,0,1,open / T,0,0,1,open"
    assert "max_sites is 1, but 2 must be open: S and T" in why(
        collection("id,x,y,amount / A,0,0,1", sites, {"max_sites": 1})
    )


@every_model
def test_every_method_opens_a_costly_first_site_called_0(model):
    instance, table = mw.example(model), TIERS[model][1]
    tables = tables_of(renamed(instance, {instance.data[table].texts("id")[0]: "0"}))
    table = "plants" if model == "network" else table  # its first row is at the first site
    tables[table][0] |= {"fixed_cost": 1e8, "status": "open"}
    for method in ("auto", "milp", "search", *model_named(model).published):
        result = mw.solve(mw.from_tables(tables), method=method, time_limit=20)
        assert (table, "0") in [site[:2] for site in result.plan.openings], method
        assert result.costs["fixed"] >= 1e8


def listed(instance, without=()):
    """With its distances as a table."""
    ids = {table: instance.data[table].texts("id") for leg in instance.distances for table in leg}
    rows = [
        {"from_table": start, "from": ids[start][i], "to_table": end, "to": ids[end][j], "distance": length}
        for (start, end), lengths in instance.distances.items()
        for (i, j), length in np.ndenumerate(lengths)
        if (start, ids[start][i], end, ids[end][j]) not in without
    ]
    return mw.from_tables(tables_of(instance) | {"distances": rows})


@every_model
def test_a_missing_pair_is_never_used(model):
    route = solved(model).plan.movements[0][:4]
    for method in ("auto", "milp", "search"):
        result = mw.solve(listed(mw.example(model), without=[route]), method=method, gap=0)
        assert route not in [flow[:4] for flow in result.plan.movements]


@every_model
def test_tables_that_are_all_numbered_from_1(model):
    instance = mw.example(model)
    places = [table.texts("id") for table in instance.data.tables.values() if table.spec.holds_places]
    numbered = renamed(instance, {name: str(number) for ids in places for number, name in enumerate(ids, 1)})
    for each in (numbered, listed(numbered)):
        assert_optimal(mw.solve(each, gap=0), solved(model).objective)


def test_one_tonne_pays_for_a_huge_site(solver):
    instance = collection("id,x,y,amount / A,0,0,1", "id,x,y,fixed_cost,capacity / S,0,0,500,1e9")
    assert_optimal(mw.solve(instance, method="milp", solver=solver), 500)


@every_model
@pytest.mark.parametrize(("mass", "money"), [(1e4, 1), (1, 1e-8)])
def test_the_same_plan_in_any_unit(model, mass, money):
    def converted(table, column, cell):
        per_unit = column in ("unit_cost", "price", "transport_cost")
        is_money = column in ("fixed_cost", "build_cost")
        factor = mass if column in MASSES else money if is_money else money / mass if per_unit else None
        return cell * factor if factor and cell else cell

    instance = mw.example(model)
    instance = mw.change(instance, settings={"transport_cost": instance.data.number("transport_cost")})
    best = mw.solve(instance, gap=0)
    for method in ("auto", "milp"):
        result = mw.solve(edited(instance, converted), method=method, gap=0)
        assert result.objective == pytest.approx(money * best.objective, rel=1e-6)
        assert [site[:3] for site in result.plan.openings] == [site[:3] for site in best.plan.openings]


@every_model
def test_binaries_that_are_nearly_whole(model):
    instance, formulation = mw.example(model), model_named(model).formulation
    plan, compiled = mw.solve(instance).plan, compile_model(formulation.build(instance))
    vector = compiled.vector(formulation.encode(instance, plan))
    blurred = np.where(vector == 0, 1e-13, np.where(compiled.program.integer, 0.9999999, vector))
    verdict = mw.check(instance, formulation.decode(instance, compiled.values(blurred)))
    assert verdict.feasible
    assert {site[:3] for site in verdict.plan.openings} == {site[:3] for site in plan.openings}


@every_model
def test_a_town_with_nothing_opens_nothing_and_blocks_nothing(model):
    instance, table = mw.example(model), TIERS[model][0]
    reach = {"max_distance": max(lengths.max() for lengths in instance.distances.values()) + 1}
    tables = tables_of(mw.change(instance, settings=reach))
    far = {
        name: 0 if name in MASSES else cell + 3 if name == "lat" else cell for name, cell in tables[table][0].items()
    }
    tables[table].append(far | {"id": "Empty"} | ({"x": far["x"] + 1e4} if "x" in far else {}))
    assert_optimal(mw.solve(mw.from_tables(tables), gap=0), solved(model).objective)


def test_all_bad_cells_in_one_go(cli, tmp_path):
    mw.export(mw.example("municipal"), tmp_path / "study")
    sources = "id,lat,lon,amount" + "".join(
        f" / {row},52,-2,{cell}" for row, cell in enumerate(["", "NaN", "inf", -1, "n/a"])
    )
    folder_of(
        tmp_path / "study",
        sources=f"{sources} / 0,52,-2,1",
        hazardous_shares="station,waste_type,share / Nowhere,oil,1.5",
    )
    failed = cli("solve", tmp_path / "study")
    cells = [f"sources.csv, row {row}, column amount" for row in range(2, 7)] + ["sources.csv, row 7, column id"]
    cells += [f"hazardous_shares.csv, row 2, column {name}" for name in ("share", "station")]
    assert (failed.code, [cell for cell in cells if cell not in failed.err]) == (2, [])


@every_model
def test_seven_ids_stay_distinct_through_a_solver(model, solver):
    result = mw.solve(with_ids(model, SEVEN_IDS), method="milp", solver=solver, gap=0)
    assert_optimal(result, solved(model).objective)
    assert set(SEVEN_IDS) <= {place.id for place in result.places}


@every_model
@pytest.mark.parametrize("names", [SEVEN_IDS[:6], [*MARKUP_IDS, "São João", "$x^$", "last"]])
def test_ids_stay_text_in_every_export(model, names, cli, tmp_path):
    instance = with_ids(model, names)
    for name in ("study", "study.xlsx", "study.json"):
        mw.export(instance, tmp_path / name)
        assert tables_of(mw.read(tmp_path / name)) == tables_of(instance)
    paths = {suffix: tmp_path / f"plan.{suffix}" for suffix in ("xlsx", "csv", "geojson", "html", "svg")}
    assert cli("solve", tmp_path / "study", *(f"--output={path}" for path in paths.values())).code == 0

    sources = set(names[:-1])
    cells = [cell for row in openpyxl.load_workbook(paths["xlsx"])["Flows"] for cell in row]
    assert sources <= {cell.value for cell in cells if cell.data_type == "s"}
    written = {cell for row in csv.reader(paths["csv"].read_text(encoding="utf-8").splitlines()) for cell in row}
    assert {f"'{name}" if name.startswith("=") else name for name in sources} <= written
    assert sources <= {each["properties"].get("id") for each in json.loads(paths["geojson"].read_bytes())["features"]}
    assert all("<b>x</b>" not in paths[suffix].read_text(encoding="utf-8") for suffix in ("html", "svg"))
    for suffix in ("xlsx", "csv"):
        assert mw.check(instance, mw.read_plan(paths[suffix], instance)).feasible


def test_ids_stay_text_in_the_terminal(cli, tmp_path):
    sites = "id,x,y,fixed_cost,status" + "".join(f" / {name},0,0,1,open" for name in MARKUP_IDS)
    mw.export(collection("id,x,y,amount / A,0,0,1", sites), tmp_path / "study")
    printed = cli("solve", tmp_path / "study").out
    assert all(name in printed for name in MARKUP_IDS)


@every_model
def test_impossible_and_swapped_coordinates(model):
    instance, table = mw.example(model), TIERS[model][1]
    tables = tables_of(instance)
    for name, rows in tables.items():
        for number, row in enumerate(rows if name != "settings" and instance.data[name].spec.holds_places else ()):
            row |= {"lat": 44 + number / 50, "lon": 11 + number / 70, "x": None, "y": None}
    assert mw.from_tables(tables).warnings == ()
    tables[table] = [row | {"lat": row["lon"], "lon": row["lat"]} for row in tables[table]]
    assert "implausible distance. Are lat and lon swapped" in mw.from_tables(tables).warnings[0]
    tables[table][0]["lat"] = 120
    with pytest.raises(mw.InputError, match=r"row 1, column lat: 120 .* swapped"):
        mw.from_tables(tables)


def test_a_file_with_every_habit_at_once(tmp_path):
    folder_of(tmp_path, settings="setting,value / model,collection", sites="id,lat,lon,fixed_cost / S,19,44,1")
    text = "Resíduos\nID;Latitude;Longitude;Amount (t)\n"
    text += "São João;19°32'10\"N;44,96707; 13.687,5 \nB;19;44;305.220\nTotal;;;318.907,5"
    for encoding in ("latin-1", "utf-16"):
        (tmp_path / "sources.csv").write_text(text, encoding=encoding)
        first, second = tables_of(mw.read(tmp_path))["sources"]
        assert first == {"id": "São João", "lat": pytest.approx(19.536111), "lon": 44.96707, "amount": 13_687.5}
        assert second["amount"] == 305_220


@every_model
def test_an_overloaded_start_is_rejected_with_its_rule(model):
    instance = mw.example(model)
    roomy = mw.solve(edited(instance, lambda table, column, cell: None if column == "capacity" else cell))
    result = mw.solve(instance, method="milp", warm_start=roomy)
    assert (result.status, result.warm_start.accepted) == ("optimal", False)
    assert re.search(r"rejected\. capacity: .* over its capacity", " ".join(result.messages))


@every_model
def test_one_thread_and_then_two(model):
    for method, threads in (("milp", 1), ("milp", 2), ("auto", 1), ("auto", 2)):
        assert_optimal(mw.solve(mw.example(model), method=method, threads=threads, gap=0), solved(model).objective)


@pytest.mark.parametrize("output", ["missing/plan.html", "study.xlsx", "other.xlsx", "other/sites.csv"])
def test_a_bad_destination_is_refused_before_the_solve(output, cli, tmp_path, monkeypatch):
    for name in ("study.xlsx", "other.xlsx", "other"):
        mw.export(mw.example(), tmp_path / name)
    monkeypatch.setattr(mw, "solve", lambda *_, **__: pytest.fail("it solved first"), raising=False)
    assert cli("solve", tmp_path / "study.xlsx", "-o", tmp_path / output).code == 2


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path, monkeypatch):
    def fill_the_disk(self, draft, **_):
        draft.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    result = solved("collection")
    (tmp_path / "map.png").write_bytes(b"old")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fill_the_disk)
    with pytest.raises(mw.InputError, match="No space"):
        mw.export(result, tmp_path / "map.png")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("map.png", b"old")]
