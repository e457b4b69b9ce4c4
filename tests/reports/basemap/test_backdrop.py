"""What lies under a map, against what an atlas says."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from milpwaste.reports.basemap import shapes
from milpwaste.reports.basemap.backdrop import backdrop_of
from milpwaste.reports.basemap.window import Window
from tests.reports.maps import drawing_of

NOWHERE = (np.nan, np.nan)


def under(most_corners=30_000, **places):
    return backdrop_of(drawing_of(**places), most_corners)


@pytest.mark.parametrize(
    ("dry", "wet"),
    [
        ([(44.49, 11.34), (45.05, 9.69)], [(44.5, 13.0), (43.8, 9.0)]),  # Bologna, Piacenza; the two seas
        ([(41.88, -87.7), (45.75, -82.2)], [(43.5, -87.0)]),  # Chicago, Manitoulin Island; Lake Michigan
        ([(40.41, 49.8), (43.7, 51.3)], [(42.0, 50.5)]),  # Baku, Aktau; the Caspian Sea
        ([(-17.8, 178.0), (-16.82, -179.95), (-21.18, -175.2)], [(-19.0, -177.0)]),  # Viti Levu, Taveuni, Tongatapu
        ([(-15.95, -5.71)], [(-16.3, -5.7), (-15.5, -5.0)]),  # Saint Helena
        ([(51.5, -0.2), (-23.55, -46.6), (39.9, 116.4)], [(0.0, 0.0), (30.0, -40.0)]),
    ],
)
def test_land_is_told_from_water(dry, wet):
    backdrop = under(**{f"P{at}": point for at, point in enumerate(dry + wet)})
    assert backdrop.in_water.tolist() == [False] * len(dry) + [True] * len(wet)
    assert backdrop.caption.startswith("Base map: Natural Earth.")
    assert f"P{len(dry)}" in backdrop.caption
    assert "P0" not in backdrop.caption


def test_far_inland_there_are_borders():
    backdrop = under(Basel=(47.56, 7.59), Freiburg=(48.0, 7.85), Zurich=(47.37, 8.6), Colmar=(48.08, 7.36))
    assert backdrop.caption == "Base map: Natural Earth."
    three_countries_meet = (7.589, 47.59)
    assert np.nanmin(np.hypot(*(backdrop.layers["countries"] - three_countries_meet).T)) < 0.02
    assert len(backdrop.layers["provinces"]) > 100


def test_a_coast_that_would_drown_a_part_of_a_city_is_left_out():
    backdrop = under(Mestre=(45.49, 12.24), Murano=(45.458, 12.353))
    assert backdrop.layers == {}
    assert "would put Murano in the water" in backdrop.caption
    assert "land" in under(Mestre=(45.49, 12.24), Mogliano=(45.56, 12.24)).layers


def test_a_fretted_coast_is_simplified_to_fit():
    layers = under(5000, Bergen=(60.39, 5.33), Tromso=(69.65, 18.96), Turku=(60.45, 22.27)).layers
    assert 2500 < sum(map(len, layers.values())) <= 5006


@settings(max_examples=40)
@given(st.lists(st.lists(st.tuples(*[st.integers(-9, 9)] * 2), min_size=2, max_size=6), min_size=1, max_size=4))
def test_cutting_keeps_the_steps_near_the_window_and_makes_up_none(lines):
    def steps(corners):
        return [(*one, *other) for one, other in pairwise(corners) if not np.isnan([one, other]).any()]

    whole = np.array([corner for line in lines for corner in (*line, NOWHERE)])
    near = [each for each in steps(whole) if all(min(each[at::2]) <= 3 and max(each[at::2]) >= -3 for at in (0, 1))]
    assert steps(Window(-3, -3, 3, 3, False).crossing(whole)) == near


def test_of_too_many_lines_the_longest_are_kept():
    lines = np.array([(0, 0), (1, 0), NOWHERE, (0, 1), (9, 1), NOWHERE, (0, 2), (5, 2), NOWHERE])
    np.testing.assert_array_equal(shapes.longest(lines, 7), lines[3:])
