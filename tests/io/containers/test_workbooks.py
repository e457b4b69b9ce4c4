"""Each kind of workbook gives the same cells, and none passes an error or an uncalculated formula off as a value."""

import zipfile
from contextlib import suppress
from typing import NamedTuple

import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

import milpwaste as mw
from tests.support import folder_of

ERROR, CODE = object(), object()
"""Cells that show #DIV/0!, and 7 as 007."""


class Merged(NamedTuple):
    """With the cell below it."""

    value: float


def study(*sites):
    return {
        "settings": [["setting", "value"], ["model", "collection"]],
        "sources": [[], [None, "id", "x", "y", "amount"], [None, "Évora", 0, 0, 2.5], [None, 12, 300, 0, 10]],
        "sites": [["id", "x", "y", "fixed_cost", "capacity"], *(sites or [["P", 0, 400, 100, None]])],
    }


def cells_of(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None)


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, cell in cells_of(rows):
            if cell is ERROR:
                sheet.row(r).set_cell_error(c, "#DIV/0!")
            elif cell is CODE:
                sheet.write(r, c, 7, xlwt.easyxf(num_format_str="000"))
            elif isinstance(cell, Merged):
                sheet.write_merge(r, r + 1, c, c, cell.value)
            else:
                sheet.write(r, c, cell)
    book.save(path)


def write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, c, cell in cells_of(rows):
                if cell is ERROR:
                    sheet.write_formula(r, c, "=1/0", None, "#DIV/0!")
                elif cell is CODE:
                    sheet.write(r, c, 7, book.add_format({"num_format": "000"}))
                elif isinstance(cell, Merged):
                    sheet.merge_range(r, c, r + 1, c, cell.value)
                else:
                    sheet.write(r, c, cell)


def rewrite(path, replacements):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:
        for name, part in parts.items():
            for old, new in replacements.items():
                part = part.replace(old, new)
            book.writestr(name, part)


def write_strict(path, sheets):
    write_xlsx(path, sheets)
    ordinary, strict = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    rewrite(
        path,
        {
            f"{ordinary}/spreadsheetml/2006/main": f"{strict}/spreadsheetml/main",
            f"{ordinary}/officeDocument/2006/relationships": f"{strict}/officeDocument/relationships",
            "<workbook ": '<workbook conformance="strict" ',
            "<workbookPr ": '<workbookPr dateCompatibility="0" ',
        },
    )


def ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    if cell is ERROR:
        attributes, shown = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""', "#DIV/0!"
    elif cell is CODE:
        attributes, shown = 'office:value-type="float" office:value="7"', "007"
    elif isinstance(cell, Merged):
        attributes, shown = f'table:number-rows-spanned="2" office:value-type="float" office:value="{cell.value}"', ""
    elif isinstance(cell, str):
        attributes, shown = 'office:value-type="string"', cell
    else:
        attributes, shown = f'office:value-type="float" office:value="{cell}"', cell
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


def write_ods(path, sheets):
    """With the million empty rows that LibreOffice adds to a sheet whose columns are formatted."""
    rest = '<table:table-cell table:number-columns-repeated="1000"/></table:table-row>'
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(ods_cell, row))}{rest}" for row in rows)
        + f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table>'
        for name, rows in sheets.items()
    )
    names = (f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {' '.join(names)}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )


KINDS = {"old.xls": write_xls, "open.ods": write_ods, "strict.xlsx": write_strict, "misnamed.xls": write_xlsx}


@pytest.fixture(params=KINDS)
def saved(request, tmp_path):
    def save(sheets):
        KINDS[request.param](tmp_path / request.param, sheets)
        return tmp_path / request.param

    return save


def test_an_instance(saved):
    instance = mw.read(saved(study()))
    assert (instance.source_ids, instance.amount.tolist(), instance.warnings) == (("Évora", "12"), [2.5, 10], ())
    assert instance.haul_cost.tolist() == [[2.5 * 400], [10 * 500]]


def test_a_sheet_to_import(saved):
    path = saved({"2023": [["Town", "x", "y", "t"], ["A", 0, 0, 1]], "2024": [["Town", "x", "y", "t"], ["A", 0, 0, 2]]})
    told = {"columns": {"id": "Town", "amount": "t"}, "fill": {"fixed_cost": 1}}
    sheets = {"sources": "2024", "sites": "2023"}
    assert mw.import_tables("collection", dict.fromkeys(sheets, path), sheets=sheets, **told).amount.tolist() == [2]


def test_a_typed_plan(saved):
    instance = mw.read(saved(study()))
    plan = mw.read_plan(saved({"flows": [["from", "to", "amount"], ["Évora", "P", 2.5], [12, "P", 10]]}), instance)
    assert mw.check(instance, plan).objective == 100 + 1000 + 5000


def test_an_error_is_no_blank(saved):
    with pytest.raises(mw.InputError, match="sheet sites, row 2, column capacity: it holds the error #DIV/0!"):
        mw.read(saved(study(["P", 0, 0, 1, ERROR])))


def test_codes_and_merged_cells(saved):
    sites = mw.read(saved(study([CODE, 0, 0, 1, Merged(50)], ["Q", 1, 1, 1]))).data["sites"]
    assert (sites.cells["id"], sites.cells["capacity"]) == (("007", "Q"), (50, 50))


def test_a_small_file_that_repeats_a_cell_a_billion_times_is_refused(tmp_path):
    write_ods(tmp_path / "big.ods", {"sources": [[1]]})
    rewrite(
        tmp_path / "big.ods",
        {
            "<table:table-row>": '<table:table-row table:number-rows-repeated="1000000">',
            "<table:table-cell office": '<table:table-cell table:number-columns-repeated="1000" office',
        },
    )
    with pytest.raises(mw.InputError, match="the limit is 30,000,000"):
        mw.read(tmp_path / "big.ods")


def test_a_zero_that_stands_for_an_uncalculated_formula_is_refused(tmp_path):
    path = tmp_path / "book.xlsx"
    write_xlsx(path, study(["P", 0, 0, "=2*50"], ["Q", 0, 0, "=5-5"]))
    with pytest.raises(mw.InputError) as refusal:
        mw.read(path)
    for row, fault in zip((2, 3), refusal.value.faults, strict=True):
        assert f"sheet sites, row {row}, column fixed_cost: its formula was never calculated" in fault
    rewrite(path, {' fullCalcOnLoad="1"': "", "2*50</f><v>0": "2*50</f><v>100"})  # as Excel saves it
    assert mw.read(path).data["sites"].cells["fixed_cost"] == (100, 0)


def test_an_escaped_carriage_return_is_decoded(tmp_path):
    write_xlsx(tmp_path / "book.xlsx", study(["P\r", 0, 0, 1], ["North\r\nYard", 0, 0, 1]))
    assert mw.read(tmp_path / "book.xlsx").data["sites"].cells["id"] == ("P", "North\r\nYard")


def test_an_id_that_looks_like_an_escape_survives_our_own_workbook(tmp_path):
    folder = folder_of(
        tmp_path / "study",
        settings="setting,value / model,collection",
        sources="id,x,y,amount / a_x000D_b,0,0,1",
        sites="id,x,y,fixed_cost / P,0,0,1",
    )
    mw.export(mw.read(folder), tmp_path / "book.xlsx")
    assert mw.read(tmp_path / "book.xlsx").source_ids == ("a_x000D_b",)


@given(name=st.sampled_from(["old.xls", "open.ods"]), where=st.floats(0, 1), splinter=st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_is_read_or_refused(name, where, splinter, tmp_path):
    KINDS[name](tmp_path / name, study())
    content = bytearray((tmp_path / name).read_bytes())
    at = int(where * len(content))
    content[at : at + len(splinter)] = splinter
    (tmp_path / name).write_bytes(content)
    with suppress(mw.InputError):
        assert mw.read(tmp_path / name).model == "collection"
