"""Names on a map, where they cover neither each other nor an open site."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from milpwaste.reports.drawing import INK, Drawing, MarkerGroup
from milpwaste.reports.phrases import printable

MOST_SITES, MOST_SOURCES = 60, 60
"""A kind of place with more members than this goes unnamed: the names would hide the map."""
CLEARING = 2.5
"""In points. A name that is nearer than this to another site would seem to be its name."""
_ACROSS, _UP = {1: "left", 0: "center", -1: "right"}, {1: "bottom", 0: "center", -1: "top"}


def place_labels(axes: Axes, groups: Sequence[MarkerGroup], drawing: Drawing) -> None:
    """Open sites choose first, the busiest before the rest. A name that finds no room is left out."""
    figure: Any = axes.figure.figure  # the whole one, if this is a part
    figure.draw_without_rendering()  # settles the layout, and with it where the points fall
    sites, sources = ([each for each in groups if each.is_used and each.is_source == kind] for kind in (False, True))
    named = [kind for kind, most in ((sites, MOST_SITES), (sources, MOST_SOURCES)) if _names(kind, drawing) <= most]
    taken = [
        Bbox(axes.transData.transform([point, point])).padded(size * figure.dpi / 220)
        for marks in (*sites, *(sources if sources in named else ()))
        for point, size in zip(marks.points, marks.sizes)
    ]
    taken += [artist.get_window_extent() for artist in axes.artists]
    owners = [drawing.named_with(node.place[:2]) for marks in sites for node in marks.nodes]
    clearings = [(owner, box.padded(CLEARING * figure.dpi / 72)) for owner, box in zip(owners, taken)]
    done = set()
    for kind in named:
        entries = [(marks, *entry) for marks in kind for entry in zip(marks.nodes, marks.points, marks.sizes)]
        for marks, node, point, size in sorted(entries, key=lambda entry: -entry[1].received - entry[1].sent):
            if (site := drawing.named_with(node.place[:2])) in done:
                continue
            label = axes.annotate(
                printable(node.place.id)[:40],
                point,
                (0, 0),
                textcoords="offset points",
                size=7 if marks.is_source else 7.5,
                weight="normal" if marks.is_source else "bold",
                color="#4A5560" if marks.is_source else INK,
                bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.75},
                parse_math=False,
                in_layout=False,
                zorder=5,
            )
            others = [
                box for owner, box in clearings if owner != site and not box.contains(*axes.transData.transform(point))
            ]
            if _fits(label, 0.36 * size + 2.5, drawing.sides(node.place[:2]), axes.get_window_extent(), taken, others):
                done.add(site)
            else:
                label.remove()


def _names(groups: Sequence[MarkerGroup], drawing: Drawing) -> int:
    return len({drawing.named_with(node.place[:2]) for marks in groups for node in marks.nodes})


def _fits(
    label: Any, reach: float, sides: Sequence[tuple[int, int]], frame: Bbox, taken: list[Bbox], others: list[Bbox]
) -> bool:
    frame = frame.padded(-3)
    for across, up in sides:
        step = reach / math.hypot(across, up)
        label.set(position=(across * step, up * step), ha=_ACROSS[across], va=_UP[up])
        box = label.get_window_extent()
        if frame.contains(*box.p0) and frame.contains(*box.p1) and not box.count_overlaps(taken + others):
            taken.append(box.padded(1))
            return True
    return False
