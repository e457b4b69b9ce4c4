"""Files as people save them give the clean file's instance; a true doubt names its cell and its option."""

import csv

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.io.examples import FOLDER, example_names
from tests.io.forms import FORMS, grouped, is_number, with_totals
from tests.support import assert_same_tables, collection, folder_of

SITES = "id,x,y,fixed_cost / S,0,0,1"


def grids(example):
    for path in (FOLDER / example).glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            yield path.stem, list(csv.reader(file))


def study(folder, sources, encoding="utf-8", **options):
    folder_of(folder, settings="setting,value / model,collection", sites=SITES)
    (folder / "sources.csv").write_text(sources.replace(" / ", "\n"), encoding=encoding)
    return mw.read(folder, **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_example_in_every_form(form, tmp_path):
    for example in example_names():
        (tmp_path / example).mkdir()
        for name, grid in grids(example):
            (tmp_path / example / f"{name.replace('_', ' ').title()} (2024).CSV").write_bytes(FORMS[form](grid))
        assert_same_tables(mw.read(tmp_path / example), mw.example(example))


@pytest.mark.parametrize("example", example_names())
def test_a_workbook_with_merged_titles_text_for_numbers_and_totals(example, tmp_path):
    book = openpyxl.Workbook()
    for name, grid in grids(example):
        sheet = book.create_sheet(name.upper())
        sheet.append(["Regional plan"])
        sheet.merge_cells("A1:D2")
        for number, row in enumerate(with_totals(grid)):
            sheet.append([None, *(float(cell) if is_number(cell) and number % 2 else cell or None for cell in row)])
    book.save(tmp_path / "book.xlsx")
    assert_same_tables(mw.read(tmp_path / "book.xlsx"), mw.example(example))


def test_a_workbooks_numeric_ids_merged_rows_and_unsaved_totals(tmp_path):
    book = openpyxl.Workbook()
    tables = {
        "settings": [["setting", "value"], ["model", "collection"], ["Single source", "NO"]],
        "sources": [["id", "x", "y", "amount"], [7, 0, 0, 1], [8.0, 0, 0, 2], ["Total", None, None, "=SUM(D2:D3)"]],
        "sites": [["id", "x", "y", "fixed_cost", "capacity"], [7, 0, 0, 1, 50], [8, 0, 0, 1]],
    }
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["sites"].merge_cells("E2:E3")
    book["sites"]["A2"].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    instance = mw.read(tmp_path / "book.xlsx")
    assert (instance.source_ids, instance.sites.ids, instance.single_source) == (("7", "8"), ("007", "8"), False)
    assert instance.sites.capacity.tolist() == [50, 50]
    assert all(words in " ".join(instance.warnings) for words in ("row 4: skipped as totals", "E2:E3"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("São João", "cp1252"),
        ("Łódź Bałuty", "cp1250"),
        ("Нижний Новгород", "cp1251"),
        ("Θεσσαλονίκη", "cp1253"),
        ("北京市朝阳区", "gbk"),
        ("さいたま市", "cp932"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_named(name, encoding, tmp_path):
    text = f"id,x,y,amount / {name},0,0,1"
    guessed = study(tmp_path, text, encoding)
    assert guessed.source_ids == (name,)
    assert "row 2" in guessed.warnings[0]
    assert "--encoding" in guessed.warnings[0]
    named = mw.read(tmp_path, encoding=encoding)
    assert (named.source_ids, named.warnings) == ((name,), ())


@pytest.mark.parametrize(
    ("sources", "amounts"),
    [
        ('id,x,y,amount / A,"44,96707",0,305.220', [305220]),
        ("id;x;y;amount / A;0;0;20.937 / B;0;0;0.694", [20.937, 0.694]),
        ("id,x,y,amount / A,0,0,20.937", [20.937]),
        ("id;x;y;amount / A;0;0;20.937", [20.937]),
        ("id;x;y;amount / A;0;0; 13.687,5  / B;0;0;1.000", [13687.5, 1000]),
        ('id,x,y,amount / A,0.5,0,"1,250"', [1250]),
        ("id;x;y;amount;density / A;0;0;1.250;0,5", [1250]),
        ("id,x,y,amount / A,0,0,1'250.5 / B,0,0,1 250", [1250.5, 1250]),
        ("id,x,y,amount / A,0,0,12 t / B,0,0,３ tonnes", [12, 3]),
        ("id,x,y,amount / ,m,m,t/year / A,0,0,5", [5]),
        ("id,x,y,amount / A,0,0,1 / B,0,0,2 / Subtotal,,,3 / C,0,0,4 / Total north,,,4 / ,,,7", [1, 2, 4]),
        ("id,x,y,amount / A,1,2,5 / Total,3,4,5", [5, 5]),
        ("id,x,y,amount / A,38.92,27.84,60 / Total Recycling,38.95,27.86,41", [60, 41]),
        ("id,x,y,amount / A,0,0,10 / B,1,1,20 / Total (all towns),0.5,0.5,30", [10, 20]),
        ("id,x,y,amount / Total,,,30 / A,0,0,10 / B,1,1,20", [10, 20]),
        ("id,x,y,amount / A,0,0,10 / B,1,1,20 / North Total,,,30 / Grand Total,,,30 / All as weighed", [10, 20]),
        ("id;x;y;amount / A;0;0;1.200,- / B;1;1;€ - / Source:;the council", [1200, 0]),
    ],
)
def test_amounts(sources, amounts, tmp_path):
    assert study(tmp_path, sources).amount.tolist() == amounts


@pytest.mark.parametrize(("cell", "point", "comma"), [("2.200", 2.2, 2200), ("1,250", 1250, 1.25)])
def test_a_true_doubt_names_the_cell_and_the_option(cell, point, comma, tmp_path):
    with pytest.raises(mw.InputError, match=f"sources.csv, row 2, column amount: '{cell}' may be .* --decimal"):
        study(tmp_path, f"id;x;y;amount / A;0;0;{cell}")
    assert [mw.read(tmp_path, decimal=mark).amount[0] for mark in ("point", "comma")] == [point, comma]


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ("Towns / id,x,y,amount / A,0,0,1", "row 1: skipped above the header ('Towns')"),
        ("id;x;y;amount / A;0,5;0;305.220", "'305.220' is read as 305220"),
        ("id,x,y,amount / A,0.5,0,2.200 / B,0,0,880", "'2.200' is read as 2.2"),
        ("id,x,y,amount / A,1,2,5 / Total,3,4,6", "'Total' is read as data"),
        ('id,x,y,amount,wards / A,1,1,"1,250","3,4"', "'1,250' is read as 1.25"),
        ("id,x,y,amount,note / A,0,0,1,250, / B,0,0,2,", "row 2: it has 6 cells, not 5"),
        ("id,x,y,Amount (1000 t) / A,0,0,1", "read as they stand"),
    ],
)
def test_what_is_skipped_or_assumed_is_said(sources, words, tmp_path):
    assert words in " ".join(study(tmp_path, sources).warnings)


@pytest.mark.parametrize(
    "cells",
    [
        ("5k",),
        ("approx 5",),
        ("30%",),
        ("1,2,3",),
        ("12 kg", "3 t"),
        ("500 kg", "3"),
        ("5²",),
        ("€1.5m",),
        ("1.5m",),
        ("1 t/day", "2 t/year"),
    ],
)
def test_what_could_be_misread_is_refused(cells, tmp_path):
    with pytest.raises(mw.InputError, match=r"row \d, column amount"):
        study(tmp_path, "id;x;y;amount" + "".join(f" / {name};0;0;{cell}" for name, cell in zip("AB", cells)))


def test_units_that_disagree_are_pointed_out(tmp_path):
    tables = {"sources": "id,x,y,Amount (kg) / A,0,0,1", "sites": "id,x,y,fixed_cost,Capacity (t) / S,0,0,1,1"}
    (warning,) = mw.read(folder_of(tmp_path, settings="setting,value / model,collection", **tables)).warnings
    assert "units disagree" in warning


@pytest.mark.parametrize(
    ("text", "degrees"),
    [("19°32'10\"S", -19.536111), ("S 19 32.5", -19.541667), ("19º30′N", 19.5), ("-19:30", -19.5), ("19,5°", 19.5)],
)
def test_degrees_and_minutes(text, degrees):
    place = {"id": "A", "lat": text, "lon": 0}
    tables = {"sources": [{**place, "amount": 1}], "sites": [{**place, "fixed_cost": 1}]}
    instance = mw.from_tables({"settings": {"model": "collection"}, **tables})
    assert instance.data["sources"].cells["lat"] == (pytest.approx(degrees),)


@pytest.mark.parametrize(
    "matrix",
    [
        "1,2 / 3, / 5,6",
        "km / 1,2 / 3, / 5,6 / By road",
        ",Distances,2024 / ,,To / ,,S,T,Total / ,A,1,2,3 / ,B,3,,3 / ,C,5,6,11 / Note: by road",
        "Distances (km) /  / ,,S,T / ,A,1,2 / ,B,3, / ,C,5,6",
        "km;T;S / C;6,0;5,0 / B;;3 / A;2;1",
    ],
)
def test_a_matrix_with_or_without_ids(matrix, tmp_path):
    tables = {"sources": "id,amount / A,1 / B,1 / C,1", "sites": "id,fixed_cost / S,1 / T,1", "distances": matrix}
    instance = mw.read(folder_of(tmp_path, settings="setting,value / model,collection", **tables))
    assert instance.haul_cost.tolist() == [[1, 2], [3, float("inf")], [5, 6]]


def test_places_that_look_like_totals_or_numbers_read_back(tmp_path):
    instance = collection(
        "id,x,y,amount / A,0,0,1.251 / B,1,1,2.125 / Total Foods,2,5,3.376",
        "id,x,y,fixed_cost,capacity / S,0,0,1,9 / Total,1,1,1,",
        {"format": 1, "name": "2,5", "transport_cost": 1.125},
        distances="from,to,distance / A,S,4 / B,S,6 / Total Foods,S,10",
    )
    for name in ("study", "study.xlsx"):
        mw.export(instance, tmp_path / name)
        assert_same_tables(mw.read(tmp_path / name), instance)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [("from,1,2 / 1,1 km,8 m / 2,3 km,4 km", "mixes km and m"), (",2,3 / 2,,4 / 3,4,", "ids or distances")],
)
def test_a_matrix_that_could_be_misread_is_refused(matrix, words, tmp_path):
    tables = {"sources": "id,amount / 1,1 / 2,1 / 3,1", "sites": "id,fixed_cost / 1,1 / 2,1 / 3,1", "distances": matrix}
    with pytest.raises(mw.InputError, match=words):
        mw.read(folder_of(tmp_path, settings="setting,value / model,collection", **tables))


@given(
    amounts=st.lists(
        st.decimals(0, 10**7, places=3).map(lambda value: f"{value.normalize():f}"), min_size=1, max_size=5
    ),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
)
def test_a_number_is_read_rightly_or_its_doubt_is_spoken(amounts, marks, tmp_path):
    cells = [grouped(*marks)(amount, "") for amount in amounts]
    text = "id;x;y;amount" + "".join(f" / A{row};0;0;{cell}" for row, cell in enumerate(cells))
    try:
        instance = study(tmp_path, text)
        assert instance.amount.tolist() == list(map(float, amounts)) or "--decimal" in instance.warnings[0]
    except mw.InputError as error:
        assert "--decimal" in str(error)
    assert mw.read(tmp_path, decimal=marks[1]).amount.tolist() == list(map(float, amounts))
