import json
from xml.etree import ElementTree

import matplotlib
import openpyxl
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Annotation

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.reports.files import WRITERS
from milpwaste.reports.plan_graph import PlanGraph
from tests.support import ROOT, collection, instance_of, solved

matplotlib.use("agg")
every_example = pytest.mark.parametrize("example", [*MODELS, "jinsha"])


@every_example
def test_the_workbook_holds_the_result(example, tmp_path):
    result = solved(example)
    mw.export(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:3] == ["Summary", "Sites", "Flows"]
    assert dict(book["Summary"].values)["Cost"] == pytest.approx(result.objective)
    assert book["Flows"].freeze_panes == "A2"
    plan = mw.read_plan(tmp_path / "plan.xlsx", mw.example(example))
    assert mw.check(mw.example(example), plan).objective == pytest.approx(result.objective)


def test_the_workbook_prints_on_the_width_of_a_page(tmp_path):
    mw.export(solved("collection"), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert all(page.sheet_properties.pageSetUpPr.fitToPage and page.page_setup.fitToHeight == 0 for page in book)
    summary, towns = book["Summary"], book["By town"]
    label, sentence = max(summary.rows, key=lambda row: len(str(row[1].value)))
    assert summary.row_dimensions[label.row].height >= 15 * len(sentence.value) / 80 > 15
    assert label.alignment.vertical == sentence.alignment.vertical == "top"
    assert towns.merged_cells == f"A{towns.max_row}:F{towns.max_row}"


def test_a_map_names_the_unit(tmp_path):
    result = mw.solve(mw.read(ROOT / "instances" / "collection", settings={"unit": "kg"}))
    mw.export(result, tmp_path / "map.svg")
    mw.export(result, tmp_path / "page.html")
    assert "Amounts are in kg." in (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert "carry more. Amounts are in kg." in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_geojson_has_the_longitude_first(tmp_path):
    result = mw.solve(collection("id,lat,lon,amount / A,44,11,3", "id,lat,lon,fixed_cost / S,45,12,1 / T,46,13,1"))
    mw.export(result, tmp_path / "plan.geojson")
    *places, flow = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert [(each["geometry"]["coordinates"], each["properties"]["open"]) for each in places] == [
        ([11, 44], None),
        ([12, 45], True),
        ([13, 46], False),
    ]
    assert (flow["geometry"], flow["properties"]["amount"]) == (
        {"type": "LineString", "coordinates": [[11, 44], [12, 45]]},
        3,
    )


def test_expected_flows_count_the_scenarios_with_no_waste():
    instance = instance_of(
        {"model": "bulky"},
        points="id,x,y / P,0,0",
        sites="id,x,y / S,1,0",
        options="site,procedure,fixed_cost,capacity / S,wood,1,10",
        scenarios="scenario,point,procedure,amount / a,P,wood,9 / b,P,wood,3 / c,P,wood,0",
    )
    graph = PlanGraph(mw.solve(instance))
    assert [link.amount for link in graph.links] == [(4, 0, 9)]
    assert [load.amount for load in graph.loads()] == [(4, 0, 9)] * 2


def test_figures_are_of_their_format_and_keep_text_as_text(tmp_path):
    for suffix in ("png", "pdf", "svg"):
        mw.export(solved("collection"), tmp_path / f"map.{suffix}")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
    assert "Alderford Depot" in "".join(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())


@every_example
def test_no_name_on_a_map_covers_another(example):
    figure = Figure(layout="constrained")
    axes = solved(example).plot(figure.subplots())
    figure.draw_without_rendering()
    names = {place.id for place in solved(example).places}
    boxes = [each.get_window_extent() for each in axes.findobj(Annotation) if each.get_text() in names]
    assert len(boxes) > 5
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_result_with_no_plan_and_a_saved_one_are_written_too(suffix, tmp_path):
    mw.export(solved("jinsha"), tmp_path / "saved.json")
    results = [mw.read_result(tmp_path / "saved.json"), mw.solve(mw.change(mw.example(), settings={"max_sites": 1}))]
    for result in results:
        mw.export(result, tmp_path / f"{result.status}{suffix}")
    assert 0 < (tmp_path / f"infeasible{suffix}").stat().st_size != (tmp_path / f"optimal{suffix}").stat().st_size


def test_a_notebook_shows_summaries_with_names_as_text():
    instance = collection("id,x,y,amount / A,0,0,2", "id,x,y,fixed_cost / <b>x</b>,3,4,1", {"name": "<i>Plan"})
    comparison = mw.compare(instance, ["search"], runs=1)
    pages = [each._repr_html_() for each in (instance, mw.solve(instance), comparison)]
    assert all("&lt;i&gt;Plan" in page and "<i>" not in page for page in pages)
    assert "Open &lt;b&gt;x&lt;/b&gt;, at a cost of 11.00; no plan is cheaper." in pages[1]
