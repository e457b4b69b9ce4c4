"""A chart's title and legend, in which users' names stay text."""

import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from milpwaste.reports.drawing import INK
from milpwaste.reports.phrases import printable


def add_title(axes: Axes, title: str, note: str, letters: int = 105) -> None:
    """The note stands under the title, in lines of so many letters."""
    lines = textwrap.wrap(printable(note), letters)
    axes.annotate(
        "\n".join(lines), (0, 1), (0, 5), "axes fraction", "offset points", va="bottom", size=8, parse_math=False
    )
    title = textwrap.fill(printable(title), 70, max_lines=2)
    axes.set_title(title, loc="left", size=11, weight="bold", color=INK, pad=10 + 10 * len(lines), parse_math=False)


def add_legend(axes: Axes, handles: Mapping[str, Any], is_below: bool = False) -> None:
    below = {"loc": "upper left", "bbox_to_anchor": (0, 0), "ncols": 4}
    where: dict[str, Any] = below if is_below else {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    names = [printable(name)[:40] for name in handles]
    for words in axes.legend(list(handles.values()), names, frameon=False, fontsize=8, **where).get_texts():
        words.set_parse_math(False)
