"""Cells and matrices as other programs write them."""

import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

import milpwaste as mw
from tests.support import collection, folder_of, rows

NONE = math.inf
SOURCES, SITES = "id,amount / A,1 / NA,1", "id,fixed_cost / P,1 / Q,1"
PAIRS = pytest.mark.parametrize("table", ["distances", "assignment_costs"])


def study(path, sources=SOURCES, sites=SITES, **tables):
    return mw.read(folder_of(path, settings="setting,value / model,collection", sources=sources, sites=sites, **tables))


def handed(sources, sites, **tables):
    places = {
        "sources": [{"id": name, "amount": 1} for name in sources],
        "sites": [{"id": name, "fixed_cost": 1} for name in sites],
    }
    return mw.from_tables({"settings": {"model": "collection"}, **places, **tables})


@pytest.mark.parametrize("word", ["NULL", "NA", "#N/A", "n/a", "nan", "inf", "Infinity", "-", "1e30"])
@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("distances", "from,to,distance / A,P,{0} / A,Q,1 / NA,P,2 / NA,Q,{0}"),
        ("distances", ",P,Q / A,{0},1 / NA,2,{0}"),
        ("roads", "from,to,distance / A,P,{0} / A,Q,1 / NA,P,2 / NA,Q,{0}"),
        ("assignment_costs", "source,site,cost / A,P,{0} / A,Q,1 / NA,P,2 / NA,Q,{0}"),
        ("assignment_costs", "source,P,Q / A,{0},1 / NA,2,{0}"),
    ],
)
def test_words_for_no_route(word, table, text, tmp_path):
    instance = study(tmp_path, **{table: text.format(word)})
    assert instance.haul_cost.tolist() == [[NONE, 1], [2, NONE]]
    (warning,) = instance.warnings
    assert f"row 2: '{word}' is read as no route, in 2 cells" in warning


def test_a_failed_lookup_in_a_workbook_is_no_route(tmp_path):
    mw.export(collection(SOURCES, SITES, distances="from,P,Q / A,1,2 / NA,3,4"), tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    book["distances"]["C2"] = "#N/A"
    book.save(tmp_path / "book.xlsx")
    assert mw.read(tmp_path / "book.xlsx").haul_cost.tolist() == [[NONE, 2], [3, 4]]


def test_inf_is_no_limit(tmp_path):
    sites = "id,x,y,fixed_cost,capacity / P,0,0,1,inf / Q,0,0,1,5 / R,0,0,1,Unlimited"
    instance = collection("id,x,y,amount / A,0,0,1", sites, {"max_distance": math.inf, "max_sites": "Inf"})
    mw.export(instance, tmp_path / "study.json")
    for each in (instance, mw.read(tmp_path / "study.json")):
        assert (each.sites.capacity.tolist(), each.max_sites, each.warnings) == ([NONE, 5, NONE], NONE, ())


@PAIRS
@pytest.mark.parametrize(
    "text",
    [
        "No.,Town,P,Q / 1,A,1,2 / 2,NA,3,4",
        ",,P,Q / 0,NA,3,4 / 1,A,1,2",
        "Code,Town,Region,Q,P / A,Ashby,West,2,1 / NA,Naples,South,4,3",
        "Distances to the yards / No.,Town,P,Q / 1,A,1,2 / 2,NA,3,4",
    ],
)
def test_several_label_columns(table, text, tmp_path):
    assert study(tmp_path, **{table: text}).haul_cost.tolist() == [[1, 2], [3, 4]]


def test_a_count_of_the_rows_is_not_taken_for_ids(tmp_path):
    sources, distances = "id,amount / 1,1 / 2,1", "No.,Town,P,Q / 1,2,3,4 / 2,1,1,2"
    assert study(tmp_path, sources, distances=distances).haul_cost.tolist() == [[1, 2], [3, 4]]


def test_a_misspelt_site_is_not_taken_for_a_label(tmp_path):
    with pytest.raises(mw.InputError, match="'Pp' is not an id"):
        study(tmp_path, distances="Town,Pp,Q / A,1,2 / NA,3,4")


@PAIRS
@pytest.mark.parametrize(
    ("sources", "sites", "matrix"),
    [
        ([0, 1], [0, 1], pd.DataFrame([[1, 2], [3, NONE]])),
        ([1, 0], [1, 0], pd.DataFrame([[None, 3], [2, 1]])),
        ([0, 1], "PQ", pd.DataFrame({"Q": [2, None], "P": [1, 3]})),
        ([1, 2], [1, 2], pd.DataFrame([[1, 2], [3, None]], index=range(1, 3), columns=range(1, 3))),
        ([1, 2], [1, 2], pd.DataFrame([[1, 2], [3, None]])),
        ("AB", "PQ", pd.DataFrame({"Q": [2, None], "P": [1, 3]})),
        ("AB", "PQ", pd.DataFrame({"town": ["B", "A"], "P": [3, 1], "Q": [None, 2]})),
        ("AB", "PQ", pd.DataFrame({"town": ["B", "A"], "P": [3, 1], "Q": [None, 2]}, index=[7, 3])),
        ("AB", "PQ", np.array([[1, 2], [3, np.nan]])),
        ([1, 0], [3, 2], np.array([[1, 2], [3, NONE]])),
        ("AB", "PQ", [[1, 2], [3, None]]),
    ],
)
def test_frames_and_arrays(table, sources, sites, matrix):
    assert handed(sources, sites, **{table: matrix}).haul_cost.tolist() == [[1, 2], [3, NONE]]


def test_an_array_of_another_size_is_refused():
    with pytest.raises(mw.InputError, match="3 rows by 2 columns do not fit"):
        handed("AB", "PQR", distances=np.ones((3, 2)))


def test_duplicate_columns_of_a_dataframe_are_refused():
    sources = pd.DataFrame([["A", 0, 0, 1, 2]], columns=["id", "x", "y", "amount", "amount"])
    with pytest.raises(mw.InputError, match="sources: there are several columns 'amount'"):
        mw.from_tables({"settings": {"model": "collection"}, "sources": sources, "sites": rows(SITES)})


def located(path, heading, *cells):
    sources = f'id,"{heading}",amount' + "".join(f' / T{row},"{cell}",1' for row, cell in enumerate(cells))
    return study(path, sources, "id,lat,lon,fixed_cost / S,40,-3,1")


@pytest.mark.parametrize(
    ("heading", "cell", "is_assumed"),
    [
        ("lat, lon", "40.5, -3.25", False),
        ("Latitude/Longitude", "40,5; -3,25", False),
        ("lon lat", "-3.25 40.5", False),
        ("LatLng", "(40.5,-3.25)", False),
        ("Coordinates", "40.5,-3.25", True),
        ("GPS", "40°30'N 3°15'W", True),
    ],
)
def test_lat_and_lon_in_one_cell(heading, cell, is_assumed, tmp_path):
    instance = located(tmp_path, heading, cell)
    assert [instance.data["sources"].cells[axis] for axis in ("lat", "lon")] == [(40.5,), (-3.25,)]
    assert ["the latitude, then the longitude" in each for each in instance.warnings] == [True] * is_assumed


def test_a_number_with_two_marks_is_no_pair(tmp_path):
    sources = 'id,amount,population,location / A,1,"1.234,5",12/3 / NA,1,"2.345,6",4/7'
    assert study(tmp_path, sources, distances="from,P,Q / A,1,2 / NA,3,4").warnings == ()


def test_a_bad_pair_is_named_by_its_row(tmp_path):
    with pytest.raises(mw.InputError, match=r"row 4, column lat \(in lat, lon\): 'soon' is not a number"):
        located(tmp_path, "lat, lon", "40.5, -3.25", "40.6, -3.25", "soon")


@pytest.mark.parametrize(
    ("cells", "degrees", "is_assumed"),
    [
        (("3°15'O", "O 1.5"), (-3.25, -1.5), True),
        (("3°15'O", "1.5 E"), (-3.25, 1.5), False),
        (("3°15'O", "1.5 L"), (-3.25, 1.5), False),
        (("3°15'O", "1.5 W"), (3.25, -1.5), False),
    ],
)
def test_o_is_west_unless_w_is(cells, degrees, is_assumed):
    sources = "id,lat,lon,amount / A,40,{},1 / B,40,{},1".format(*cells)
    instance = collection(sources, "id,lat,lon,fixed_cost / S,40,0,1")
    assert instance.data["sources"].cells["lon"] == degrees
    assert ["O is read as west" in each for each in instance.warnings] == [True] * is_assumed
