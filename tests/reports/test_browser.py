"""The pages, in headless Chromium."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.core.places import places_of
from milpwaste.reports.council.terms import rounded
from tests.reports import test_periods
from tests.support import collection, solved

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
MAP = "document.querySelector('.map .chart')"

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium is on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page, and afterwards holds it to having made no error and no request."""
    page, troubles, path = browser.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("request", lambda request: request.url == path.as_uri() or troubles.append(request.url))

    def open_page(what):
        mw.export(what, path)
        page.goto(path.as_uri())
        page.wait_for_selector("body.drawn", timeout=60_000)
        return page

    yield open_page
    page.close()
    assert troubles == []


def view(page):
    return page.evaluate(f"{MAP}.layout.xaxis.range")


def lines(page):
    return page.evaluate(f"{MAP}.data.filter((trace) => trace.name === 'flows').length")


@pytest.mark.parametrize("example", [*MODELS, "jinsha"])
def test_a_report_has_its_parts_and_a_working_switch_for_each_layer(example, opened):
    result, page = solved(example), opened(solved(example))
    assert rounded(result.objective) in page.inner_text("dl")
    titles = page.locator("h2, h3").all_inner_texts()
    assert titles[0] == ("Network" if example == "jinsha" else "Map")
    assert {"Where the tonnage goes", "Cost by part", "Load against capacity", "Plan and bound over time"} <= set(
        titles
    )
    assert titles[2:4] == ["By site", "Assumptions"]
    assert titles[-2] == "How the answer was found"
    assert ("The spread over scenarios" in titles) == (example == "bulky")
    assert page.locator(".sankey-link").count() > 0
    everything = lines(page)
    for key in {
        key
        for flow in result.plan.movements
        for key in (f"material:{flow.material}", f"tier:{flow.option if example == 'network' else flow.to_table}")
    }:
        switch = page.locator(f'input[value="{key}"]')
        switch.uncheck()
        assert lines(page) < everything
        switch.check()
    assert lines(page) == everything


def test_hover_zoom_pan_and_sorting(opened):
    page = opened(solved("collection"))
    page.locator(".map").scroll_into_view_if_needed()
    site = page.locator(".map .trace").last.locator(".point").first.bounding_box()
    x, y = site["x"] + site["width"] / 2, site["y"] + site["height"] / 2
    page.mouse.move(x, y)
    assert "Alderford Depot" in page.locator(".map .hovertext").text_content()

    left, right = view(page)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => {MAP}.layout.xaxis.range[1] - {MAP}.layout.xaxis.range[0] < {right - left - 1e-6}")
    left, _ = view(page)
    page.mouse.down()
    page.mouse.move(x + 120, y, steps=4)
    page.mouse.up()
    page.wait_for_function(f"() => {MAP}.layout.xaxis.range[0] < {left - 1e-6}")

    flows = page.locator("section", has=page.get_by_role("heading", name="By town"))
    for descending in (False, True):
        flows.get_by_role("button", name="Waste a year").click()
        amounts = [float(cell.replace(",", "")) for cell in flows.locator("td:nth-child(4)").all_text_contents()]
        assert amounts == sorted(mw.example().amount, reverse=descending)


def test_names_stay_text(opened):
    names = ["<b>x</b>", "</script><img src=x>", "<a href='x'>%{x}</a>"]
    sites = "id,x,y,fixed_cost,capacity" + "".join(f" / {name},{at},{1 + 3 * at},1,1" for at, name in enumerate(names))
    page = opened(mw.solve(collection("id,x,y,amount / A,0,2,1 / B,1,0,1 / C,2,0,1", sites, {"name": names[1]})))
    assert page.inner_text("h1") == names[1]
    assert set(names) <= set(page.locator(".map .annotation-text").all_text_contents())
    assert set(names) <= set(page.locator(".ytick text").all_text_contents())
    assert page.locator("img, b, a[href], a[*|href]").count() == 0


def test_the_period_that_is_chosen_is_the_one_shown(opened):
    page = opened(test_periods.answer())
    for period, other in ((test_periods.LATE, "early"), ("early", test_periods.LATE)):
        page.get_by_role("radio", name=period).first.check()
        page.wait_for_selector("body.drawn")
        titles = page.locator("h2:visible, h3:visible").all_inner_texts()
        assert {f"Map, in {period}", f"Where the tonnage goes, in {period}", "Filling up", "Targets"} <= set(titles)
        assert f"Map, in {other}" not in titles
        assert page.locator(".map:visible .annotation-text").all_text_contents().count(test_periods.SITE) == 1
        assert page.locator("section:visible .sankey-link").count() == 2
    assert f"{test_periods.SORTING} at {test_periods.SITE}" in page.locator(".ytick text").all_text_contents()
    assert page.locator("b, i, u").count() == 0


def test_five_thousand_sources(opened):
    instance = mw.generate("collection", size=5000, sites=200)
    plan = mw.check(instance, instance.plan(np.arange(5000), instance.haul_cost.argmin(axis=1))).plan
    page = opened(replace(solved("collection"), plan=plan, places=tuple(places_of(instance.data))))
    assert page.locator(".map .point").count() > 5000
    page.locator('input[value="tier:sources"]').uncheck()
    assert lines(page) == 0


def test_the_pages_of_a_comparison_and_a_sweep(opened):
    page = opened(mw.compare(mw.example(), ["pfl-g", "search"], runs=2))
    titles = page.locator("h2").all_inner_texts()
    assert titles[:3] == ["Gap to the exact value", "Time of a run", "Primal integral"]
    assert "Methods" in titles
    page = opened(mw.sweep(mw.example(), "max_sites", [1, 3, 4]))
    assert page.locator(".ytick text").all_text_contents() == ["1 (no plan)", "3", "4"]


def test_today_and_the_best_plan_stand_side_by_side_and_fit_a_phone(opened):
    page = opened(mw.against_optimum(mw.example(), mw.solve(mw.change(mw.example(), open="Old Quarry"))))
    today, best = (each.bounding_box() for each in page.locator(".frame.map").all())
    assert today["y"] == best["y"]
    assert today["x"] + today["width"] <= best["x"]
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth === 360")


def test_a_large_page_is_compressed_and_still_draws(opened, monkeypatch, tmp_path):
    monkeypatch.setattr("milpwaste.reports.html.pages.MOST_BYTES", 1_000_000)
    assert opened(solved("collection")).locator(".sankey-link").count() > 0
    assert (tmp_path / "report.html").stat().st_size < 2_500_000


def test_a_town_is_found_whatever_its_accents(opened):
    towns = "id,x,y,amount / Forlì,0,0,1" + "".join(f" / T{at},{at},1,1" for at in range(20))
    page = opened(mw.solve(collection(towns, "id,x,y,fixed_cost / Forlì,0,0,1")))
    section = page.locator("section", has=page.get_by_role("heading", name="By town"))
    section.get_by_role("searchbox").fill("FORLI")
    assert section.locator("td:first-child:visible").all_inner_texts() == ["Forlì"]
