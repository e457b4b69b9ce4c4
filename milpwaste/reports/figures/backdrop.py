"""A figure's base map, with its scale bar and its credit."""

import math
import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.offsetbox import AnchoredText
from matplotlib.patches import PathPatch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from milpwaste.reports.basemap.backdrop import STYLES, backdrop_of
from milpwaste.reports.basemap.shapes import as_path
from milpwaste.reports.basemap.window import Window
from milpwaste.reports.drawing import INK, Drawing
from milpwaste.reports.figures.labels import POINTS_A_PIXEL
from milpwaste.reports.phrases import printable

MOST_CORNERS = 200_000


def draw_backdrop(drawing: Drawing, axes: Axes) -> None:
    """Added as bare artists, the layers do not widen the view."""
    backdrop = backdrop_of(drawing, MOST_CORNERS)
    for name, corners in backdrop.layers.items():
        style, path = STYLES[name], as_path(corners)
        edge = {"edgecolor": style.line, "linewidth": POINTS_A_PIXEL * style.width, "joinstyle": "round"}
        looks: list[Any] = [{"fill": False, **edge}, *[{"color": style.fill, "linewidth": 0.3}] * bool(style.fill)]
        for look in looks if len(corners) else ():
            axes.add_artist(PathPatch(path, zorder=0, in_layout=False, label=f"_{name}", **look))
    if backdrop.caption:
        words, font = textwrap.fill(printable(backdrop.caption), 80), {"size": 6, "color": INK, "parse_math": False}
        credit = AnchoredText(words, "lower right", prop=font, pad=0.15, borderpad=0.1)
        credit.patch.set(edgecolor="none", alpha=0.7)
        axes.add_artist(credit)
    if drawing.window and drawing.window.is_globe:
        _scale_bar(drawing.window, axes)


def _scale_bar(window: Window, axes: Axes) -> None:
    fifth = window.extent * window.km_a_unit / 5
    power = 10 ** math.floor(math.log10(fifth))
    km = max(step * power for step in (1, 2, 5) if step * power <= fifth * 1.001)
    words = f"{km:,g} km" if km >= 1 else f"{1000 * km:g} m"
    look = {"frameon": False, "color": INK, "fontproperties": {"size": 7}, "label_top": True}
    axes.add_artist(AnchoredSizeBar(axes.transData, km / window.km_a_unit, words, "lower left", pad=0.4, **look))
