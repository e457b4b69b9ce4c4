"""Data that looks like something else, or that is left unused, is named, with the option that settles it."""

import math

import numpy as np
import pytest

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.io.examples import example_names
from tests.support import SHARED, assert_optimal, collection, folder_of, instance_of, needs_shared, tables_of

every_model = pytest.mark.parametrize("model", MODELS)
KM_PER_DEGREE = 6371.0088 * math.pi / 180
TOWNS, YARDS = "id,amount / A,10 / B,10 / C,10", "id,fixed_cost / A,500 / B,500 / C,500"
TWO_TOWNS, TWO_YARDS = "id,amount / A,10 / B,20", "id,fixed_cost / P,100 / Q,100"


def settled(instance, cause, **settings):
    """The one warning gives the cause and the settings. With them, however they are given, it is gone."""
    (warning,) = instance.warnings
    assert cause in warning
    assert all(f"{name}={value}" in warning for name, value in settings.items()), warning
    tables = tables_of(instance)
    assert mw.from_tables(tables | {"settings": tables["settings"] | settings}).warnings == ()
    changed = mw.change(instance, settings=settings)
    assert changed.warnings == ()
    return changed


def with_places(model, rewrite, **settings):
    """The example, with `rewrite(x, y)` in place of coordinates that run from 0 to 1."""
    tables, random = tables_of(mw.example(model)), np.random.default_rng(0)
    for name, table in mw.example(model).data.tables.items():
        for row in tables[name] if table.spec.holds_places else ():
            for axis in ("x", "y", "lat", "lon"):
                row.pop(axis, None)
            row.update(rewrite(*random.random(2)))
    tables.pop("distances", None)
    return mw.from_tables(tables | {"settings": tables["settings"] | {"metric": None, "transport_cost": 1, **settings}})


def same_distances(one, other):
    return all(np.allclose(one.distances[leg], other.distances[leg]) for leg in one.distances)


@every_model
def test_degrees_under_x_and_y(model):
    flat = with_places(model, lambda x, y: {"x": x - 93, "y": y + 45})
    globe = with_places(model, lambda x, y: {"lon": x - 93, "lat": y + 45})
    assert same_distances(settled(flat, "look like degrees", metric="haversine"), globe)
    assert same_distances(settled(flat, "look like degrees", metric="euclidean"), flat)


@pytest.mark.parametrize(
    ("town", "site", "are_degrees"),
    [
        ("3.3792,6.5244", "7.4951,9.0579", True),
        ("-33.9,151.2", "-33.5,150.9", True),
        ("3.5,6.5", "7.5,9", False),
        ("0.1234,0.2345", "0.9876,0.8765", False),
        ("100,50", "103,54", False),
    ],
)
def test_what_looks_like_degrees(town, site, are_degrees):
    instance = collection(f"id,x,y,amount / A,{town},1", f"id,x,y,fixed_cost / S,{site},1")
    assert ["look like degrees" in warning for warning in instance.warnings] == [True] * are_degrees


def test_degrees_move_the_best_site():
    sites = "id,x,y,fixed_cost / North,10,60.3,0 / East,10.4,60,0"
    instance = collection("id,x,y,amount / A,10,60,1", sites)
    assert instance.warnings[0] in mw.solve(instance).messages
    result = mw.solve(settled(instance, "degrees", metric="haversine"))
    assert result.objective == pytest.approx(0.4 * KM_PER_DEGREE / 2, rel=1e-5)


@every_model
def test_both_kinds_of_coordinates(model):
    both = with_places(model, lambda x, y: {"x": 1e5 * x - 1e7, "y": 1e5 * y + 5e6, "lon": x, "lat": y})
    globe = with_places(model, lambda x, y: {"lon": x, "lat": y})
    assert same_distances(settled(both, "lat and lon are ignored", metric="haversine"), globe)
    settled(both, "lat and lon are ignored", metric="euclidean")
    in_km = with_places(model, lambda x, y: {"x": KM_PER_DEGREE * x, "y": KM_PER_DEGREE * y, "lon": x, "lat": y})
    assert in_km.warnings == ()


@every_model
def test_the_metres_of_a_map_grid(model):
    def utm(x, y):
        return {"x": 5e5 + 4e4 * x, "y": 5e6 + 4e4 * y}

    in_km = with_places(model, lambda x, y: {"x": 40 * x, "y": 40 * y})
    assert same_distances(settled(with_places(model, utm), "UTM", distance_scale=0.001), in_km)
    assert with_places(model, utm, transport_cost=0.0004).warnings == ()


@pytest.mark.parametrize(
    "table",
    [
        {"distances": "from,to,distance (m) / A,S,12000"},
        {"distances": "from,to,distance / A,S,12000"},
        {"distances": "metres,S / A,12000"},
        {"roads": "from,to,distance (m) / A,J,5000 / J,S,7000"},
    ],
)
def test_metres_beside_lat_and_lon(table):
    instance = collection("id,lat,lon,amount / A,45,9,2", "id,lat,lon,fixed_cost / S,45.1,9,0", **table)
    assert settled(instance, "for each metre", distance_scale=0.001).haul_cost.tolist() == [[24]]


def test_two_maps_in_different_units():
    (warning,) = collection("id,x (km),y (km),amount / A,1,2,1", "id,x (m),y (m),fixed_cost / S,900,100,1").warnings
    assert "sources is in km; sites is in m" in warning


def test_a_rate_that_states_its_unit():
    def study(rate, heading):
        return collection("id,amount / A,1", "id,fixed_cost / S,0", rate, distances=f"from,to,{heading} / A,S,10")

    miles = study({"transport_cost (EUR/t/km)": 2}, "distance (miles)")
    assert settled(miles, "given for km", distance_scale=1.609344).haul_cost[0, 0] == pytest.approx(32.18688)
    assert "distance_scale=0.001" in study({"transport_cost": "0.001 €/t/km"}, "distance (m)").warnings[0]
    assert study({"transport_cost (EUR/t/m)": 2}, "distance (m)").warnings == ()


@pytest.mark.parametrize(
    "distances",
    ["from,A,B,C / A,,3,9 / B,3,,4 / C,9,4,", "from,to,distance / A,B,3 / B,A,3 / A,C,9 / C,A,9 / B,C,4 / C,B,4"],
)
def test_no_diagonal(distances):
    instance = collection(TOWNS, YARDS, distances=distances)
    assert_optimal(mw.solve(settled(instance, "to itself", symmetric="yes")), 500 + 30 + 40)


@pytest.mark.parametrize(
    ("distances", "cause", "settings"),
    [
        ("from,A,B,C / A,0,3,9 / B,0,0,4 / C,0,0,0", "0 one way", {"no_route": 0, "symmetric": "yes"}),
        ("from,A,B,C / A,0,0,0 / B,3,0,0 / C,9,4,0", "0 one way", {"no_route": 0, "symmetric": "yes"}),
        ("from,A,B,C / A,0,3,9 / B,,0,4 / C,,,0", "only the way back", {"symmetric": "yes"}),
        ("from,to,distance / A,A,0 / B,B,0 / C,C,0 / B,A,3 / C,A,9 / C,B,4", "only the way back", {"symmetric": "yes"}),
    ],
)
def test_half_a_matrix(distances, cause, settings):
    instance = settled(collection(TOWNS, YARDS, distances=distances), cause, **settings)
    assert instance.distances["sources", "sites"].tolist() == [[0, 3, 9], [3, 0, 4], [9, 4, 0]]


def test_a_row_that_is_the_wrong_way_round():
    instance = collection(TWO_TOWNS, TWO_YARDS, distances="from,to,distance / A,P,1 / A,Q,5 / B,Q,9 / P,B,2")
    assert_optimal(mw.solve(settled(instance, "'B' to 'P'", symmetric="yes")), 100 + 10 + 40)


def test_half_a_matrix_with_hauls_inside_the_towns():
    instance = collection(TOWNS, YARDS, distances="from,A,B,C / A,1,3,9 / B,,2,4 / C,,,1")
    meant = settled(instance, "only the way back", symmetric="yes")
    assert meant.distances["sources", "sites"].tolist() == [[1, 3, 9], [3, 2, 4], [9, 4, 1]]


def test_tables_that_are_numbered_alike_are_no_half_matrix():
    places = "id,amount / 1,1 / 2,1", "id,fixed_cost / 1,1 / 2,1"
    assert collection(*places, distances="from,1,2 / 1,7,3 / 2,,5").warnings == ()


@pytest.mark.parametrize(("table", "hauls"), [("distances", 60), ("assignment_costs", 6)])
def test_zeros_for_no_route(table, hauls):
    instance = collection(TOWNS, TWO_YARDS, **{table: "town,P,Q / A,0,1 / B,2,0 / C,0,3"})
    assert_optimal(mw.solve(settled(instance, "taken as free", no_route=0)), 200 + hauls)


@pytest.mark.parametrize("mark", [999, 9999, 99999, 10**6, 10**9, 2**31 - 1, 88888])
@pytest.mark.parametrize(
    ("table", "text", "optimum"),
    [
        ("distances", "from,P,Q / A,1,{0} / B,{0},2", 250),
        ("roads", "from,to,distance / A,P,1 / B,Q,2 / A,Q,{0} / B,P,{0}", 250),
        ("assignment_costs", "source,site,cost / A,P,1 / B,Q,2 / A,Q,{0} / B,P,{0}", 203),
    ],
)
def test_a_number_for_no_route(mark, table, text, optimum):
    instance = collection(TWO_TOWNS, TWO_YARDS, **{table: text.format(mark)})
    meant = settled(instance, "looks like a mark", no_route=mark)
    assert np.isinf(meant.haul_cost).tolist() == [[False, True], [True, False]]
    assert_optimal(mw.solve(meant), optimum)
    if table != "assignment_costs":
        assert mw.change(instance, settings={"max_distance": 50}).warnings == ()


@pytest.mark.parametrize("distances", ["A,0.01,400 / B,700,1000", "A,12,999 / B,1200,640", "A,1,2 / B,3,100"])
def test_long_hauls_are_no_marks(distances):
    assert collection(TWO_TOWNS, TWO_YARDS, distances=f"from,P,Q / {distances}").warnings == ()


def test_distances_that_serve_no_leg():
    tables = {
        "sources": "id,amount / A,1",
        "transfer_stations": "id,fixed_cost / S,1",
        "landfills": "id,fixed_cost / L,0",
    }
    through = "from,to,distance / A,S,3 / S,A,3 / S,L,4"
    assert instance_of({"model": "municipal"}, **tables, distances=through).warnings == ()
    (warning,) = instance_of({"model": "municipal"}, **tables, distances=f"{through} / A,L,1").warnings
    assert all(words in warning for words in ("row 4", "from sources to landfills", "needs the `network` model"))


def test_a_matrix_of_all_places_is_clean():
    distances = "from,A,B,P,Q / A,0,1,2,3 / B,1,0,4, / P,2,4,0,6 / Q,3,5,6,0"
    assert collection(TWO_TOWNS, TWO_YARDS, distances=distances).warnings == ()


@every_model
def test_a_column_that_is_read_elsewhere(model):
    tables = tables_of(mw.example(model))
    first = next(name for name in tables if name != "settings")
    tables[first] = [row | {"transport_cost": 2, "site": "S", "name": "x", "source": "census"} for row in tables[first]]
    warnings = mw.from_tables(tables).warnings
    assert [warning.split("'")[1] for warning in warnings] == ["transport_cost", "site"]


def test_one_list_of_towns_as_two_tables_is_clean():
    towns = "id,x,y,amount,fixed_cost / A,0,0,1,5 / B,3,4,1,5"
    assert collection(towns, towns).warnings == ()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"landfills": "id,x,y,fixed_cost / L,0,0,1"}, "the collection model has no such table"),
        ({"more candidates": "id,x,y,fixed_cost / T,0,0,1"}, "has the columns of sites"),
        ({"settings": "setting,value / model,collection / symmetric,yes"}, "symmetric has no effect"),
        (
            {"settings": "setting,value / model,collection / metric,manhattan", "distances": "from,S / A,1"},
            "metric has no effect",
        ),
        (
            {"settings": "setting,value / model,collection / transport_cost,2", "assignment_costs": "source,S / A,1"},
            "transport_cost has no effect",
        ),
        ({"distances": "from,S / A,1", "assignment_costs": "source,S / A,1"}, "only tells which routes exist"),
    ],
)
def test_unused_tables_and_settings(tables, words, tmp_path):
    good = {"sources": "id,x,y,amount / A,0,0,1", "sites": "id,x,y,fixed_cost / S,0,0,1", "notes": "by,on / Ann,May"}
    (warning,) = mw.read(
        folder_of(tmp_path, **{"settings": "setting,value / model,collection"} | good | tables)
    ).warnings
    assert words in warning


@pytest.mark.parametrize("name", example_names())
def test_the_examples_are_clean(name):
    assert mw.example(name).warnings == ()


@every_model
def test_generated_instances_are_clean(model):
    assert [mw.generate(model, seed=seed).warnings for seed in range(5)] == [()] * 5


@needs_shared
def test_the_shared_studies_are_clean():
    folders = [path.parent for part in ("reference", "real") for path in (SHARED / part).glob("*/settings.csv")]
    warnings = [
        each for folder in folders if not folder.name.startswith("network") for each in mw.read(folder).warnings
    ]
    assert folders
    assert warnings == []


@needs_shared
@pytest.mark.parametrize(
    ("folder", "layout"),
    [
        *((name, name) for name in ("holmberg", "orlib", "pmed", "cpmp", "fernandes")),
        ("yang", "holmberg"),
        ("orlib-large", "orlib"),
        ("tbed1", "avella-boccia"),
    ],
)
def test_the_published_benchmarks_are_clean(folder, layout):
    files = [path for path in (SHARED / "public" / folder).iterdir() if path.suffix != ".csv"]
    assert files
    needed = {"p47": "17 surplus numbers", "cpmp08.txt": "cut to whole", "cpmp18.txt": "cut to whole"}
    for path in files:
        warnings = mw.read(path, format=layout).warnings
        assert [needed.get(path.name, "none") in each for each in warnings] == [True] * (path.name in needed), warnings
