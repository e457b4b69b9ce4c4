import json
import shlex

import openpyxl
import pandas as pd
import pytest

import milpwaste as mw
from tests.support import SHARED, assert_optimal, folder_of, needs_shared

KM_IN_A_DEGREE = 111.19508
SITES = "--table sites=sites.csv"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(folder_of(tmp_path, sites="id,lat,lon,fixed_cost / S,44,9,1"))
    return lambda words: cli("import", "collection", *shlex.split(words), "-o", "study")


def test_columns_are_mapped_filled_added_up_and_scaled(run, tmp_path):
    folder_of(tmp_path, towns="Città;Latitudine;Lng;Peso (kg) / A;44,5;9;1.200 / B;44;9;300 / A;44,5;9;50")
    words = f"--table sources=towns.csv {SITES} --column id=città --column sources.lat=Latitudine --column amount=Peso"
    assert "--sum sources" in run(words).err
    assert run(f"{words} --sum sources --scale amount=0.001 --fill sites.capacity=9 --set max_sites=1").code == 0
    instance = mw.read("study")
    assert (instance.source_ids, instance.amount.tolist()) == (("A", "B"), [1.25, 0.3])
    assert (instance.sites.capacity.tolist(), instance.max_sites, instance.warnings) == ([9], 1, ())


def test_namesakes_at_two_places_are_not_added_up(run, tmp_path):
    folder_of(tmp_path, towns="id,lat,lon,amount / A,44,9,1 / A,45,9,1")
    assert "row 3, column lat: row 2 has the same id" in run(f"--table sources=towns.csv {SITES} --sum sources").err


def test_a_missing_column_lists_the_headers_with_a_guess(run, tmp_path):
    folder_of(tmp_path, towns="city,people,trash / A,100,1")
    failed = run(f"--table sources=towns.csv {SITES}")
    assert failed.code == 2
    assert all(words in failed.err for words in ("city, people, trash", '"sources.id=city"', '"sources.amount=trash"'))
    assert "there is no column" in run(f"--table sources=towns.csv {SITES} --column 'amount=trash (2023)'").err
    assert "Did you mean 'trash'" in run(f"--table sources=towns.csv {SITES} --column amount=trashh").err


def test_a_sheet_and_geojson_points(run, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    for row in (["Our towns"], ["Name", "lat", "lon", "Tonnes"], ["A", 44, 9, 5]):
        (book["2024"] if "2024" in book else book.create_sheet("2024")).append(row)
    book.save("towns.xlsx")
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [9.5, 44.5]}, "properties": {"Name": "S"}}
    (tmp_path / "sites.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [point]}))
    words = "--table sources=towns.xlsx --table sites=sites.geojson --column id=Name --column amount=Tonnes"
    assert "--sheet sources=SHEET from: Sheet, 2024" in run(words).err
    assert run(f"{words} --sheet sources=2024 --fill sites.fixed_cost=3").code == 0
    assert mw.read("study").data["sites"].cells == {"id": ("S",), "lat": (44.5,), "lon": (9.5,), "fixed_cost": (3,)}


def test_a_bare_matrix_must_fit(run, tmp_path):
    folder_of(tmp_path, towns="id,amount / A,1 / B,1", km="1 / 2", wide="1,2,3 / 4,5,6")
    assert "2 rows by 3 columns do not fit" in run(f"--table sources=towns.csv {SITES} --table distances=wide.csv").err
    assert run(f"--table sources=towns.csv {SITES} --table distances=km.csv --scale distance=2").code == 0
    assert mw.read("study").haul_cost.tolist() == [[2], [4]]


def test_lat_and_lon_go_before_x_and_y(run, tmp_path):
    folder_of(
        tmp_path,
        towns="X,Y,id,amount,LATITUDE,LONGITUDE / 1001875,5621521,A,1,45,9",
        yards="X,Y,id,fixed_cost,LATITUDE,LONGITUDE / 1001875,5465442,P,0,44,9",
    )
    words = "--table sources=towns.csv --table sites=yards.csv --force"
    assert "lat,lon are taken" in run(words).err
    assert mw.read("study").haul_cost[0, 0] == pytest.approx(KM_IN_A_DEGREE)
    for flat in ("--set metric=euclidean", "--column x=X --column y=Y"):
        assert run(f"{words} {flat}").code == 0
        assert mw.read("study").haul_cost[0, 0] == 5621521 - 5465442


@pytest.mark.parametrize("option", ["", "--sum sites"])
def test_a_site_that_is_listed_twice_keeps_its_capacity(option, run, tmp_path):
    folder_of(
        tmp_path,
        towns="id,amount,lat,lon / Ashby,200,40,-86",
        yards="id,lat,lon,Capacity,Project / 11,40.1,-86,100,a / 11,40.1,-86,100,b / 12,41,-86,500,c",
    )
    done = run(f"--table sources=towns.csv --table sites=yards.csv --fill fixed_cost=0 --set single_source=no {option}")
    assert "row 3: skipped" in done.err
    assert_optimal(mw.solve(mw.read("study"), gap=0), (100 * 0.1 + 100 * 1) * KM_IN_A_DEGREE)


def test_equal_amounts_are_never_taken_for_copies(run, tmp_path):
    folder_of(tmp_path, towns="id,lat,lon,amount / A,44,9,5 / A,44,9,5")
    assert run(f"--table sources=towns.csv {SITES}").code == 2
    assert run(f"--table sources=towns.csv {SITES} --sum sources").code == 0
    assert mw.read("study").amount.tolist() == [10]


YEARS = "id;Year;No.;amount;lat;lon / A;2024;1;110;44;9 / B;2024;2;55;44;9 / A;2023;3;100;44;9 / B;2022;4;n/a;44;9"


@pytest.mark.parametrize(
    ("options", "amounts"),
    [
        ("--where sources.Year=2024", [110, 55]),
        ("--where year=2024 --where sources.id=b", [55]),
        ("--where Year=2024 --where Year=2023 --sum sources", [210, 55]),
        ("--where Year!=2024 --where Year!=2022", [100]),
        ("--where No.=2", [55]),
    ],
)
def test_rows_are_picked(options, amounts, run, tmp_path):
    folder_of(tmp_path, towns=YEARS)
    assert run(f"--table sources=towns.csv {SITES} {options}").code == 0
    assert mw.read("study").amount.tolist() == amounts


def test_a_condition_that_picks_nothing_is_refused(run, tmp_path):
    folder_of(tmp_path, towns=YEARS)
    assert "It has: 2024, 2023 and 2022" in run(f"--table sources=towns.csv {SITES} --where Year=1999").err
    assert "The header has: id, Year" in run(f"--table sources=towns.csv {SITES} --where sources.Yeer=2024").err


def test_the_distances_of_rows_that_are_left_out_go_with_them(run, tmp_path):
    folder_of(
        tmp_path,
        towns="id,amount / A,1 / B,1",
        yards="id,fixed_cost,kind / P,1,dump / Q,1,plant / R,1,dump",
        km=",P,Q,R / A,1,2,3 / B,4,5,6",
    )
    assert (
        run("--table sources=towns.csv --table sites=yards.csv --table distances=km.csv --where kind=plant").code == 0
    )
    assert mw.read("study").haul_cost.tolist() == [[2], [5]]


def test_places_with_no_coordinates_can_be_left_out(run, tmp_path):
    folder_of(tmp_path, towns="id,lat,lon,amount / A,44,9,1", yards="id,fixed_cost,Latitude,Lng / P,1,44,9 / Old,1,,")
    words = "--table sources=towns.csv --table sites=yards.csv"
    assert all(part in run(words).err for part in ("row 3, column Latitude: it is blank", "--skip-unlocated"))
    assert "left out: Old" in run(f"{words} --skip-unlocated").err
    assert mw.read("study").data["sites"].cells["id"] == ("P",)


def test_a_registers_status_can_be_left_out(run, tmp_path):
    folder_of(
        tmp_path,
        towns="id,amount,lat,lon / Ashby,100,45,-93",
        yards="ID,LATITUDE,LONGITUDE,STATUS / Near,45.1,-93,OPEN / Far,46,-93,OPEN",
    )
    words = "--table sources=towns.csv --table sites=yards.csv --fill fixed_cost=5000 --force"
    assert "--column sites.status=" in run(words).err
    assert "status" not in run(f"{words} --column sites.status=").err.casefold()
    assert_optimal(mw.solve(mw.read("study"), gap=0), 5000 + 100 * 0.1 * KM_IN_A_DEGREE)


def test_a_matrix_with_a_row_number_before_its_ids(run, tmp_path):
    folder_of(
        tmp_path,
        towns="id,amount / Ashby,10 / Birch,20 / Cole,5",
        yards="id,fixed_cost / P,100 / Q,100",
        km="No.,Town,P,Q / 1,Ashby,1,9 / 2,Birch,8,2 / 3,Cole,4,4",
    )
    assert run("--table sources=towns.csv --table sites=yards.csv --table distances=km.csv").code == 0
    assert_optimal(mw.solve(mw.read("study"), gap=0), 100 + 10 * 9 + 20 * 2 + 5 * 4)


def test_a_cell_that_is_not_read_may_be_long(run, tmp_path):
    outline = "POLYGON ((" + "9.123456 44.123456, " * 10_000 + "9 44))"
    folder_of(tmp_path, towns=f'WKT,id,lat,lon,amount / "{outline}",A,44,9,3 / "{outline}",B,44,9,4')
    assert run(f"--table sources=towns.csv {SITES}").code == 0
    assert mw.read("study").amount.tolist() == [3, 4]


def test_from_python_with_dataframes_and_paths(tmp_path):
    towns = pd.DataFrame(
        {"Town": ["A", "A", "B"], "Year": [2024.0, 2024.0, None], "kg": [500, 1500, 9], "x": 3, "y": 4}
    )
    instance = mw.import_tables(
        "collection",
        {"sources": towns, "sites": folder_of(tmp_path, yards="id,x,y,status / P,0,0,active") / "yards.csv"},
        columns={"sources.id": "Town", "amount": "kg", "status": None},
        where={"Year": [2024]},
        sum="sources",
        scale={"amount": 0.001},
        fill={"fixed_cost": 7},
        settings={"transport_cost": 3},
    )
    assert_optimal(mw.solve(instance, gap=0), 7 + 2 * 5 * 3)


@needs_shared
def test_minas_gerais_from_its_authors_files(run):
    saved = SHARED / "real/as-saved"
    tables = f"--table sources={saved}/cidades-cias.csv --table sites={saved}/cidades-cias.csv"
    columns = "--column id=city --column amount=trash --fill sites.fixed_cost=2500 --fill sites.capacity=250"
    assert run(f"{tables} --table distances={saved}/distance-cias.csv {columns} --set transport_cost=0.75").code == 0
    assert_optimal(mw.solve(mw.read("study"), gap=0), 24_832.57)


@needs_shared
def test_emilia_romagna_from_its_authors_file(run):
    columns = "--column id=COMUNE --column amount=TOTALE(Kg) --sum sources --scale amount=0.001"
    assert run(f"--table sources={SHARED}/real/as-saved/emilia-romagna-2022.csv {SITES} {columns}").code == 0
    ours, theirs = mw.read("study"), mw.read(SHARED / "real/emilia-romagna")
    assert (len(ours.amount), round(ours.amount.sum(), 3)) == (330, 726_450.561)
    assert ours.data["sources"].cells == theirs.data["sources"].cells
