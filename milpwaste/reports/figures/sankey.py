"""A Sankey diagram."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from milpwaste.reports.bands import Bands, SankeyBox
from milpwaste.reports.drawing import INK, Drawing
from milpwaste.reports.figures.captions import add_legend
from milpwaste.reports.phrases import printable, readable_name

BOX_WIDTH, GAPS = 0.012, 0.45
"""As shares of the width, and of the fullest column's height."""


def draw_sankey(drawing: Drawing, axes: Axes) -> None:
    bands = Bands(drawing.graph)
    corners = _corners(bands)
    _draw_bands(bands, corners, drawing, axes)
    for box, (left, top) in corners.items():
        axes.add_patch(Rectangle((left, top), BOX_WIDTH, bands.boxes[box], color=bands.colour(box), linewidth=0.4))
        is_last = left == 1
        axes.annotate(
            printable(bands.label(box)),
            (left + BOX_WIDTH * (not is_last), top + bands.boxes[box] / 2),
            (-3 if is_last else 3, 0),
            textcoords="offset points",
            ha="right" if is_last else "left",
            va="center",
            size=7,
            color=INK,
            parse_math=False,
        )
    axes.margins(0.01)
    axes.invert_yaxis()
    axes.set_axis_off()
    materials = dict.fromkeys(band[2] for band in bands.amounts)
    add_legend(axes, {readable_name(each): Patch(color=drawing.colour(each), alpha=0.4) for each in materials}, True)


def _corners(bands: Bands) -> dict[SankeyBox, tuple[float, float]]:
    """Each box stands near those that send to it, so that few bands cross."""
    columns = bands.columns()
    height = (1 + GAPS) * max(sum(map(bands.boxes.__getitem__, column)) for column in columns)
    corners: dict[SankeyBox, tuple[float, float]] = {}

    def senders_height(box: SankeyBox) -> float:
        arriving = [(start, amount) for (start, end, _), amount in bands.amounts.items() if end == box]
        middles = (
            amount * (corners[start][1] + bands.boxes[start] / 2) for start, amount in arriving if start in corners
        )
        return sum(middles) / bands.boxes[box]

    for at, column in enumerate(columns):
        gap = (height - sum(map(bands.boxes.__getitem__, column))) / len(column)
        top = gap / 2
        for box in sorted(column, key=senders_height):
            corners[box] = at / max(1, len(columns) - 1), top
            top += bands.boxes[box] + gap
    return corners


def _draw_bands(bands: Bands, corners: dict[SankeyBox, tuple[float, float]], drawing: Drawing, axes: Axes) -> None:
    along = np.linspace(0, 1, 40)
    eased = along**2 * (3 - 2 * along)
    leaving, arriving = ({box: top for box, (_, top) in corners.items()} for _ in range(2))
    for band in sorted(bands.amounts, key=lambda band: corners[band[0]][1] + corners[band[1]][1]):
        (start, end, material), amount = band, bands.amounts[band]
        left, right = corners[start][0] + BOX_WIDTH, corners[end][0]
        tops = leaving[start] + eased * (arriving[end] - leaving[start])
        look = {"color": drawing.colour(material), "alpha": 0.4, "linewidth": 0}
        axes.fill_between(left + along * (right - left), tops, tops + amount, **look)
        leaving[start] += amount
        arriving[end] += amount
