"""The names on a figure's map."""

from itertools import combinations

from matplotlib.figure import Figure
from matplotlib.text import Text

from tests.reports.maps import crowded_result


def test_every_open_site_has_its_name_once_and_none_covers_another():
    result = crowded_result()
    axes = result.plot(Figure(figsize=(7.2, 7)).subplots())
    ids = [site.id for site in result.plan.openings]
    labels = [text for text in axes.texts if text.get_text() in ids]
    assert sorted(label.get_text() for label in labels) == sorted(ids)
    axes.figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label).padded(-0.5) for label in labels]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
