"""The map of a page, in headless Chromium."""

import json
import re
from dataclasses import replace
from itertools import combinations

import pytest

import milpwaste as mw
from tests.reports import test_periods
from tests.reports.maps import crowded_result
from tests.reports.test_browser import MAP, browser, pytestmark  # noqa: F401
from tests.support import collection

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
BOXES = "(all) => all.map((each) => [each.textContent, each.getBoundingClientRect().toJSON()])"


@pytest.mark.parametrize("device", [{}, PHONE], ids=["desk", "phone"])
def test_open_sites_are_named_and_a_click_tells_of_a_place(device, browser, tmp_path):  # noqa: F811
    mw.export(crowded_result(), tmp_path / "page.html")
    page = browser.new_page(**device)
    page.goto((tmp_path / "page.html").as_uri())
    page.wait_for_selector("body.drawn")
    assert "Natural Earth" in page.inner_text(".map .caption")
    labels = page.locator(".map .annotation-text").evaluate_all(BOXES)
    assert sorted(name for name, _ in labels if "Town" in name) == sorted(f"Town {at}" for at in range(13))
    for (_, one), (_, other) in combinations(labels, 2):
        sides = (("left", "right"), ("top", "bottom"))
        assert any(min(one[end], other[end]) - max(one[start], other[start]) < 3 for start, end in sides)

    page.locator(".map .chart").scroll_into_view_if_needed()
    far, town = (page.locator(".map .trace").nth(-2).locator(".point").nth(at).bounding_box() for at in (0, 1))
    km, bar = page.evaluate(f"[{MAP}.layout.annotations.at(-1).text, {MAP}.layout.shapes.at(-1).path]")
    pixels = float(re.findall(r"L([\d.]+),15", bar)[0]) - 12
    apart = far["y"] + far["height"] / 2 - town["y"] - town["height"] / 2
    assert apart / pixels * float(km.removesuffix(" km")) == pytest.approx(55.6, rel=0.02)  # half a degree

    (page.touchscreen.tap if device else page.mouse.click)(far["x"] + 9, far["y"] + 2)
    page.wait_for_selector(".map .details h3")
    told = page.text_content(".map .details div")
    assert "to Town 0: 40 t, 55.6 km, haul €2,220" in told
    assert "Its share of the whole cost: €2,240 a year" in told  # with 40/140 of the site's 70, rounded
    assert page.evaluate(f"{MAP}.data.filter((trace) => trace.name === 'chosen').map(({{y}}) => y)") == [
        [44, 44.5, None]
    ]
    page.select_option(".map select", label="Town 0")
    assert "Receives 140 t, of a capacity of 500" in page.inner_text(".map .details div")
    page.close()


def test_the_maps_of_a_page_share_one_base_map(tmp_path):
    result = test_periods.answer()
    places = [place._replace(lat=44.0 + at / 3, lon=12.0) for at, place in enumerate(result.places)]
    mw.export(replace(result, places=tuple(places)), tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    (name,) = json.loads(re.search(r'id="backdrops">(.*?)</script>', page)[1])
    assert page.count(f'"backdrop":"{name}"') == 2


def test_a_flow_over_the_date_line_is_cut_there_for_a_gis(tmp_path):
    instance = collection("id,lat,lon,amount / A,-16,179,1", "id,lat,lon,fixed_cost,capacity / B,-20,-177,1,1")
    mw.export(mw.solve(instance), tmp_path / "plan.geojson")
    flow = json.loads((tmp_path / "plan.geojson").read_text())["features"][-1]
    assert flow["geometry"]["coordinates"] == [[[179, -16], [180, -17]], [[-180, -17], [-177, -20]]]
    assert flow["properties"]["distance"] == pytest.approx(613, abs=1)
