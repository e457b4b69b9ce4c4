"""The pages, in headless Chromium."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.core.places import places_of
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
    assert f"{result.objective:,.2f}" in page.inner_text(".lead")
    titles = page.locator("h2").all_inner_texts()
    assert titles[0] == ("Network" if example == "jinsha" else "Map")
    assert {"Where the tonnage goes", "Cost by part", "Load against capacity", "Plan and bound over time"} <= set(
        titles
    )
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

    flows = page.locator("section", has=page.get_by_role("heading", name="Flows"))
    for descending in (False, True):
        flows.get_by_role("button", name="Amount").click()
        amounts = [float(cell.replace(",", "")) for cell in flows.locator("td.n").all_text_contents()]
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
    assert page.locator("h2").first.inner_text() == "What is built where and when"
    for period, other in ((test_periods.LATE, "early"), ("early", test_periods.LATE)):
        page.get_by_role("radio", name=period).check()
        page.wait_for_selector("body.drawn")
        titles = page.locator("h2:visible").all_inner_texts()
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
