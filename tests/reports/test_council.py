"""What the pages and the workbook tell a council."""

import html
import json
import re

import openpyxl
import pytest

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.core.plan import Plan
from milpwaste.reports.council.decision import assumptions, decision
from milpwaste.reports.council.terms import rounded
from tests.support import collection, instance_of, solved

TOWNS = "id,x,y,amount / B,0,20,3000 / A,30,40,1000"
SITES = "id,x,y,fixed_cost,capacity / New,0,0,1200000,5000 / Old,30,40,2000000,3500"


def study(**settings):
    return collection(TOWNS, SITES, {"currency": "€", "distance_unit": "km", **settings})


def words_of(path):
    body = path.read_text(encoding="utf-8").partition("<body>")[2].partition("<script")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


@pytest.mark.parametrize(
    ("value", "words"), [(999_600, "1 million"), (515_615, "516,000"), (-7_618_228, "-7.62 million"), (8.644, "8.64")]
)
def test_sums_are_rounded_for_reading(value, words):
    assert rounded(value) == words


def test_the_decision_by_hand():
    said = decision(mw.solve(study()))
    assert said.lead == "Open 1 of the 2 possible sites: New."
    assert said.facts == {
        "Cost a year": "€1.31 million",
        "Cost a tonne": "€327.50",
        "Tonne-kilometres a year": "110,000",
        "Longest haul": "50 km",
    }
    assert "from A to New" in said.paragraphs["How far the waste travels"]


def test_no_unit_is_claimed_that_is_not_known():
    result = mw.solve(study(currency="", distance_unit="", unit="kg/day"))
    assert decision(result).facts == {
        "Cost a day": "1.31 million",
        "Cost per kg": "327.50",
        "Kg times distance a day": "110,000",
        "Longest haul": "50",
    }
    assert not re.search(
        "km|kilomet|tonne|year", " ".join((*decision(result).paragraphs.values(), *assumptions(result)))
    )


def test_a_discounted_total_is_not_a_yearly_cost():
    """Every year costs 500, whatever the interest."""
    instance = instance_of(
        {"model": "network", "discount_rate": 0.1},
        sources="id,x,y,amount / A,0,0,10",
        sites="id,x,y / S,0,0 / T,0,0",
        periods="id,years / 2030,5 / 2035,10",
        processes="technology,material,unit_cost / tip,waste,50",
        plants="site,technology,fixed_cost,status,last_period / S,tip,0,, / T,tip,9,existing,",
    )
    said = decision(mw.solve(instance))
    assert said.facts == {"Cost a year": "500.00", "Cost a tonne": "50.00"}
    assert said.steps == ["In 2030, open tip at S", "Stop using tip at T"]


def test_the_workbook_has_the_tables_with_units_and_still_reads_back(tmp_path):
    mw.export(mw.solve(study(unit="t")), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["By town"].values)[:3] == [
        ("Town", "Pays a year (€)", "Pays a tonne (€)", "Waste a year (t)", "Average haul (km)", "Sends it to"),
        ("A", 350_000, 350, 1000, 50, "New"),
        ("B", 960_000, 320, 3000, 20, "New"),
    ]
    assert [cell.number_format for cell in book["By town"][2][1:3]] == ["#,##0", "#,##0.00"]
    assert list(book["By site"].values)[1] == ("New", 1_200_000, 300, 4000, 5000, 80)
    assert mw.check(study(), mw.read_plan(tmp_path / "plan.xlsx", study())).objective == 1_310_000


def test_a_result_without_accounts_still_has_a_page(tmp_path):
    saved = solved("collection").to_dict()
    older = {key: value for key, value in saved.items() if key not in ("by_source", "by_site", "totals", "currency")}
    (tmp_path / "old.json").write_text(json.dumps(older), encoding="utf-8")
    mw.export(mw.read_result(tmp_path / "old.json"), tmp_path / "old.html")
    assert "The plan costs 516,000 a year." in words_of(tmp_path / "old.html")


def test_check_writes_today_against_the_optimum(cli, tmp_path):
    mw.export(study(), tmp_path / "study.json")
    today, page = tmp_path / "today.csv", tmp_path / "saving.html"

    def check(*words):
        return cli("check", tmp_path / "study.json", *words)

    today.write_text("town,site\nA,Old\nB,New\n", encoding="utf-8")
    assert check(today, "-o", page, "-o", tmp_path / "saving.xlsx").code == 0
    for words in ("saves €1.95 million a year (60%)", "Close: Old", "Of the 2 towns, 2 pay less"):
        assert words in words_of(page)
    towns = list(openpyxl.load_workbook(tmp_path / "saving.xlsx")["By town"].values)
    assert towns[1] == ("A", "less", -1_650_000, -82.5, 2_000_000, 350_000, "Old", "New")

    today.write_text("town,site\nA,Old\nB,Old\n", encoding="utf-8")
    assert check(today, "-o", page).code == 1
    assert "Today's plan breaks the study's rules" in words_of(page)
    assert "500 over its capacity of 3,500" in words_of(page)
    assert "needs a PLAN" in check("-o", page).err
    assert "is the input itself" in check(today, "-o", today).err


@pytest.mark.parametrize("model", MODELS)
def test_a_broken_plan_of_any_model_gets_its_page(model, tmp_path):
    plan = solved(model).plan
    broken = Plan(plan.openings[1:], (*plan.movements[1:], plan.movements[-1]._replace(destination="Nowhere")))
    mw.export(mw.against_optimum(mw.example(model), broken), tmp_path / "saving.html")
    assert re.search("The rules that today's plan breaks.*Nowhere.*By site", words_of(tmp_path / "saving.html"))


def test_with_no_best_plan_the_page_shows_today(tmp_path):
    saving = mw.against_optimum(mw.change(mw.example(), settings={"max_sites": 1}), solved("collection"))
    mw.export(saving, tmp_path / "saving.html")
    assert re.search("There is no best plan to compare with.*By town", words_of(tmp_path / "saving.html"))


def test_the_first_page_says_what_a_saving_is_made_of_and_what_it_leaves_out(tmp_path):
    instance = study()
    today = mw.complete(instance, ["New", "Old"])
    mw.export(mw.against_optimum(instance, today), tmp_path / "today.html")
    first_page = words_of(tmp_path / "today.html").partition("How sure we are")[0]
    assert "€2 million a year less in fixed costs and €50,000 a year more in transport costs" in first_page
    assert "The one-off cost of opening or closing a site is not counted" in first_page
    assert "Distances are straight lines" in first_page
