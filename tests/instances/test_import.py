import json
import shlex

import openpyxl
import pytest

import milpwaste as mw
from tests.support import SHARED, assert_optimal, folder_of, needs_shared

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
    assert "no single column" in run(f"--table sources=towns.csv {SITES} --column 'amount=trash (2023)'").err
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
