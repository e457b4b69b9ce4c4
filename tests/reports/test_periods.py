"""The reports of a study with periods, on one that is small enough to work out by hand."""

import json
from functools import cache
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.figure import Figure
from rich.console import Console

import milpwaste as mw
from milpwaste.reports.files import WRITERS
from milpwaste.reports.periods.choices import CHARTS
from milpwaste.reports.terminal import show_result, show_verdict
from tests.support import instance_of, solved

SITE, SORTING, LATE = "<b>$S$</b>", "_$sort^$ <i>", "=late<u>"
PERIODS = f"id,years / early,2 / {LATE},1"


def study(periods=PERIODS, coordinates=True, **settings):
    """125 a year on average, and 200 at most, go 10 km to be sorted. Half is then landfilled at the same site."""
    apart = {"sources": "id,amount / A,100", "sites": f"id / {SITE}", "distances": f"from,to,distance / A,{SITE},10"}
    on_a_map = {"sources": "id,x,y,amount / A,0,0,100", "sites": f"id,x,y / {SITE},10,0 / Empty,5,5"}
    return instance_of(
        {"model": "network", "transport_emissions": 0.1, "max_emissions": 500, **settings},
        **(on_a_map if coordinates else apart),
        **({"periods": periods} if periods else {}),
        scenarios="id,probability,factor / usual,0.75,1 / high,0.25,2",
        processes=f"technology,material,unit_cost,emissions / landfill,rest,5,2 / {SORTING},waste,-2,-1",
        outputs=f"technology,material,output,share / {SORTING},waste,rest,0.5",
        plants=f"""site,technology,size,capacity,fixed_cost,unit_cost,build_cost,payoff_years,total_capacity,status,extends,first_period
            {SITE},landfill,old,,,,999,,200,existing,,
            {SITE},landfill,more,,,,50,,400,,old,{LATE if periods else ""}
            {SITE},{SORTING},,250,10,1,100,2,,,,""",
        targets="measure,technology,maximum / amount,landfill,120",
    )


@cache
def answer(**changes):
    return mw.solve(study(**changes), method="milp", gap=0)


def values(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def printed(content):
    console = Console(width=200, record=True)
    console.print(content)
    return [" ".join(line.split()) for line in console.export_text().splitlines()]


def test_the_figures_are_those_worked_out_by_hand():
    details = answer().details
    assert [(row["technology"], row["period"], *row["costs"].values()) for row in details["by_technology"]] == [
        pytest.approx(row)
        for row in [
            (SORTING, "early", 100, 20, -250, 2500, 0),
            (SORTING, LATE, 0, 10, -125, 1250, 0),
            ("landfill", "early", 0, 0, 625, 0, 0),
            ("landfill", LATE, 50, 0, 312.5, 0, 0),
        ]
    ]
    assert values(details["by_period"], "emissions", "investment") == [
        pytest.approx((250, 100)),
        pytest.approx((125, 50)),
    ]
    assert values(details["schedule"], "size", "first_period", "last_period", "origin") == [
        (None, "early", LATE, "new"),
        ("old", "early", "early", "existing"),
        ("more", LATE, LATE, "extension"),
    ]
    filling = values(details["filling"], "filled", "most_filled", "total_capacity")
    assert filling == [pytest.approx((125, 200, 200)), pytest.approx((187.5, 300, 600))]
    targets = values(details["target_values"], "value", "least", "most", "maximum")
    assert targets == [pytest.approx((62.5, 50, 100, 120))] * 2 + [pytest.approx((375, 375, 375, 500))]


@pytest.mark.parametrize(
    "result", [lambda: answer(discount_rate=0.07, carbon_price=3), lambda: solved("network-region")]
)
def test_the_parts_add_up_to_the_cost_and_the_emissions(result):
    result = result()
    periods, technologies = result.details["by_period"], result.details["by_technology"]
    assert all(result.costs.values())
    for rows in (periods, technologies):
        assert {part: sum(row["costs"][part] for row in rows) for part in result.costs} == pytest.approx(result.costs)
    emissions = pytest.approx(result.details["emissions"])
    assert sum(row["emissions"] for row in periods) == emissions
    assert sum(row["processing_emissions"] + row["transport_emissions"] for row in technologies) == emissions


def test_the_terminal_and_a_notebook_name_each_plant_once():
    lines = printed(show_result(answer()))
    assert [line for line in lines if line.startswith(SORTING)] == [
        f"{SORTING} {SITE} - early to {LATE} new 100 200 250 80"
    ]
    assert "The amount of all waste that goes to landfill in early at most 120 62.5 (50 to 100)" in lines
    checked = printed(show_verdict(mw.check(study(), answer().plan)))
    assert [line for line in checked if line.startswith(SORTING)] == [f"{SORTING} {SITE} - early to {LATE} 200 250 80"]
    page = answer()._repr_html_()
    assert page.count("early to =late&lt;u&gt;") == 1
    assert not any(tag in page for tag in ("<b>", "<i>", "<u>"))


def test_the_workbook_has_the_periods(tmp_path):
    mw.export(answer(), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {"Plants", "By technology", "By technology and period", "Filling up", "Targets"} < set(book.sheetnames)
    headings, *rows = list(book["By period"].values)[:3]
    assert [row[headings.index("Cost")] for row in rows] == pytest.approx([2995, 1497.5])
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_the_tables_are_read_back_as_the_same_plan(name, tmp_path):
    mw.export(answer(), tmp_path / name)
    verdict = mw.check(study(), mw.read_plan(tmp_path / name, study()))
    assert (verdict.feasible, verdict.objective) == (True, pytest.approx(4492.5))


def test_geojson_gives_each_flow_and_plant_its_period_technology_and_size(tmp_path):
    def features(**choice):
        mw.export(answer(), tmp_path / "plan.geojson", **choice)
        return json.loads((tmp_path / "plan.geojson").read_bytes())["features"]

    flows = [each["properties"] for each in features() if each["properties"]["kind"] == "flow"]
    assert values(flows, "period", "from_technology", "to_technology", "to_size", "amount") == [
        pytest.approx(row)
        for period, size in (("early", "old"), (LATE, "more"))
        for row in ((period, None, SORTING, None, 125), (period, SORTING, "landfill", size, 62.5))
    ]
    plants = [each for each in features(period="early") if each["properties"].get("technology")]
    assert [(each["properties"]["size"], each["geometry"]["coordinates"]) for each in plants] == [
        (None, [10, 0]),
        ("old", [10, 0]),
    ]


@pytest.mark.parametrize("coordinates", [True, False])
def test_a_saved_result_draws_each_chart_with_names_as_text(coordinates, tmp_path):
    mw.export(answer() if coordinates else answer(coordinates=False), tmp_path / "plan.json")
    charts = CHARTS if coordinates else "map"
    mw.export(mw.read_result(tmp_path / "plan.json"), tmp_path / "all.svg", period="early", chart=charts)
    words = " ".join(ElementTree.parse(tmp_path / "all.svg").getroot().itertext())
    assert "a year of the period early" in " ".join(words.split())
    assert SITE in words
    assert not coordinates or f"{SORTING} at {SITE}" in words


def test_a_map_shows_the_last_period_unless_another_is_named():
    assert answer().plot(Figure().subplots()).get_title("left").endswith(f"in {LATE}")
    assert answer().plot(Figure().subplots(), period="early").get_title("left").endswith("in early")
    with pytest.raises(mw.InputError, match=r"Unknown period 'earl'\. Did you mean 'early'"):
        answer().plot(period="earl")


def test_a_study_of_one_period_has_no_charts_of_time(tmp_path):
    mw.export(answer(periods=None), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "<h3>Cost by technology" in page
    assert not any(words in page for words in ("by period</h2>", "By period", "where and when", "Show the period"))
    with pytest.raises(mw.InputError, match=r"nothing to show in the chart 'timeline'\. It has map, sankey, targets"):
        answer(periods=None).plot(chart="timeline")


def test_a_result_with_no_plan_is_written_too(tmp_path):
    result = answer(max_emissions=1)
    assert result.plan is None
    for suffix in WRITERS:
        mw.export(result, tmp_path / f"none{suffix}")
    mw.export(result, tmp_path / "none.svg", period="early", chart="timeline")
    assert "Infeasible" in (tmp_path / "none.svg").read_text(encoding="utf-8")


def test_the_command_line_passes_on_its_choices_and_refuses_idle_ones(cli, tmp_path):
    def solve(*words):
        return cli("solve", tmp_path / "study.json", "--method", "milp", *words)

    mw.export(study(), tmp_path / "study.json")
    figure, table = tmp_path / "a.svg", tmp_path / "a.csv"
    for words, complaint in [
        (("--period", "2050", "-o", figure), "Unknown period '2050'"),
        (("--chart", "timelin", "-o", figure), "Did you mean 'timeline'"),
        (("--period", "early", "-o", table), "A period can be chosen only for"),
        (("--chart", "sankey"), "A chart can be chosen only for"),
    ]:
        assert complaint in solve(*words).err
    assert not figure.exists()
    assert solve("--period", "early", "--chart", "sankey", "-o", figure, "-o", table).code == 0
    assert "a year of the period early" in figure.read_text(encoding="utf-8")
    assert table.read_text(encoding="utf-8").splitlines()[0].endswith("period,from_option,distance,cost")
