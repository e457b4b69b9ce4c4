import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import milpwaste as mw
from tests.support import folder_of

GOOD = {
    "settings": "setting,value / model,collection",
    "sources": "id,x,y,amount / A,0,0,1",
    "sites": "id,x,y,fixed_cost / S,0,0,1",
}
AWKWARD_IDS = ["007", "7", "NA", "A-1", "A 1", "A_1", "São João", "=1+1", "<b>x</b>", "[red]x", 'a,"b"', "#N/A"]


def with_ids(ids):
    places = [{"id": name, "x": n, "y": 0} for n, name in enumerate(ids)]
    sources, sites = ([{**place, column: 1 / 3} for place in places] for column in ("amount", "fixed_cost"))
    return mw.from_tables(
        {"settings": {"model": "collection", "transport_cost": 9}, "sources": sources, "sites": sites}
    )


def test_all_bad_cells_are_reported_together(tmp_path):
    sources = "id,x,y,amount / A,0,0, / B,0,0,NaN / C,0,0,inf /  / D,0,0,-1 / E,0,0,n/a / A,0,0,1 / F,0,0,1,5"
    folder = folder_of(tmp_path, **GOOD | {"sources": sources, "sites": "id,lat,lon,fixed_cost,status / S,120,0,1,opn"})
    with pytest.raises(mw.InputError) as caught:
        mw.read(folder)
    assert sorted(fault.removeprefix(str(folder))[1:].split(":")[0] for fault in caught.value.faults) == [
        "sites.csv, row 2, column lat",
        "sites.csv, row 2, column status",
        *(f"sources.csv, row {row}, column amount" for row in (2, 3, 4, 6, 7)),
        "sources.csv, row 8, column id",
        "sources.csv, row 9, column 5",
    ]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"settings": "setting,value / format,2 / model,later"}, "format 2"),
        ({"settings": "setting,value / model,colection"}, "Did you mean 'collection'"),
        ({"settings": "setting,value / model,collection / max_site,2"}, "Did you mean 'max_sites'"),
        (
            {"settings": "setting,value / model,collection / max_sites,1.5"},
            "row 3, column value .max_sites.: 1.5 is not a whole",
        ),
        ({"sources": "id,x,y,ammount / A,0,0,1"}, "'amount' is missing. Is it 'ammount'"),
        ({"sources": "id,x,y,amount"}, "no rows"),
        ({"sources": 'id,x,y,amount / "A,0,0,1'}, "not valid CSV"),
        ({"assignment_costs": "source,site,cost / A,T,1"}, "row 2, column site: 'T' is not an id of sites"),
    ],
)
def test_faults(tables, words, tmp_path):
    with pytest.raises(mw.InputError, match=words):
        mw.read(folder_of(tmp_path, **GOOD | tables))


def test_near_misses_are_warned_of_and_strangers_ignored(tmp_path):
    tables = {"sites": "id,x,y,fixed_cost,capacty,mayor / S,0,0,1,5,Ann", "distance": "from,to,distance / A,S,1"}
    second, first = mw.read(folder_of(tmp_path, **GOOD | tables)).warnings
    assert "Did you mean 'distances'" in first
    assert "Did you mean 'capacity'" in second


@pytest.mark.parametrize("name", ["folder", "book.xlsx", "tables.json"])
def test_awkward_ids_read_back(name, tmp_path):
    mw.export(with_ids(AWKWARD_IDS), tmp_path / name)
    assert list(mw.read(tmp_path / name).source_ids) == AWKWARD_IDS


def test_awkward_ids_pass_through_the_solver(solver):
    assert list(mw.solve(with_ids(AWKWARD_IDS), method="milp", solver=solver).plan.opened["id"]) == AWKWARD_IDS


def test_awkward_ids_stay_distinct_in_a_solver_file(tmp_path):
    mw.export(with_ids(AWKWARD_IDS), tmp_path / "model.lp")
    binaries = (tmp_path / "model.lp").read_text(encoding="ascii").split("binary")[1].split()
    assert len({name for name in binaries if name.startswith("open(")}) == len(AWKWARD_IDS)


@given(
    ids=st.lists(
        st.text(st.characters(categories="LNPSZ"), min_size=1).map(str.strip).filter(bool), min_size=1, unique=True
    ),
    name=st.sampled_from(["folder", "book.xlsx", "tables.json"]),
)
def test_what_is_written_reads_back(ids, name, tmp_path):
    original = with_ids(ids)
    mw.export(original, tmp_path / name, overwrite=True)
    assert mw.read(tmp_path / name).data["sources"].cells == original.data["sources"].cells


def test_a_formula_without_a_value_is_not_taken_for_a_blank(tmp_path):
    mw.export(mw.example(), tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    book["sites"]["E2"] = "=9*1000"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(mw.InputError, match="sheet sites, row 2, column capacity: its formula"):
        mw.read(tmp_path / "book.xlsx")


def test_an_instance_is_replaced_only_on_request_and_then_whole(tmp_path):
    folder = folder_of(tmp_path / "study", **GOOD, distances="from,S / A,1", notes="keep me")
    with pytest.raises(mw.InputError, match="exists already"):
        mw.export(mw.example(), folder)
    mw.export(mw.example(), folder, overwrite=True)
    assert sorted(path.stem for path in folder.iterdir()) == ["notes", "settings", "sites", "sources"]


@pytest.mark.parametrize(
    ("layout", "text"),
    [
        ("holmberg", "2 3\n10 100\n20 200.\n1 2 3\n11 21 31\n12 22 32 99\0\0"),
        ("orlib", "2 3 10 100 20 200. 1 11 12 2 21 22 3 31 32 99"),
    ],
)
def test_benchmark_layouts(layout, text, tmp_path):
    (tmp_path / "p").write_text(text)
    instance = mw.read(tmp_path / "p", format=layout)
    assert instance.haul_cost.tolist() == [[11, 12], [21, 22], [31, 32]]
    assert (instance.amount.tolist(), instance.sites.capacity.tolist()) == ([1, 2, 3], [10, 20])
    assert instance.single_source == (layout == "holmberg")
    assert "1 surplus" in instance.warnings[0]


def test_orlib_may_leave_the_capacity_open(tmp_path):
    (tmp_path / "capa").write_text("1 1\ncapacity 5\n2 3")
    with pytest.raises(mw.InputError, match="--set capacity=N"):
        mw.read(tmp_path / "capa", format="orlib")
    assert mw.read(tmp_path / "capa", format="orlib", settings={"capacity": 8}).sites.capacity.tolist() == [8]


def test_files_that_are_not_the_models_neither_block_it_nor_are_deleted(tmp_path):
    folder = folder_of(tmp_path, **GOOD, transport='"unclosed')
    assert mw.read(folder).warnings == ()
    mw.export(mw.example(), folder, overwrite=True)
    assert (folder / "transport.csv").exists()


def test_an_empty_table_of_distances_is_not_passed_over_in_silence(tmp_path):
    assert "counts as left out" in mw.read(folder_of(tmp_path, **GOOD, distances="from,to,distance")).warnings[0]
