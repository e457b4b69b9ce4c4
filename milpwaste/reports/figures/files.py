"""Figures as .png, .svg and .pdf, as wide as a paper's page."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from milpwaste.core.result import Result
from milpwaste.io.saving import replacing
from milpwaste.reports.bars import Bars, Front
from milpwaste.reports.figures.bars import draw_bars
from milpwaste.reports.figures.front import draw_front
from milpwaste.reports.figures.maps import WIDTH
from milpwaste.reports.figures.results import panel
from milpwaste.reports.periods.choices import Shown

DPI = 220


def write_figure(result: Result, path: Path, shown: Shown) -> None:
    panels = [panel(result, shown.period, name, shown.basemap) for name in shown.charts or ["map"]]
    heights = [each.height for each in panels]
    with _saving(path, (WIDTH, sum(heights))) as figure:
        parts = figure.subfigures(len(panels), squeeze=False, height_ratios=heights)
        for each, part in zip(panels, parts.flat):
            each.draw(part.subplots())


def write_bars(bars: Bars, path: Path) -> None:
    rows = len(bars.categories) * (1 if bars.is_stacked else len(bars.series))
    with _saving(path, (WIDTH, min(1.5 + 0.28 * rows, 40))) as figure:
        draw_bars(bars, figure.subplots())


def write_front(front: Front, path: Path) -> None:
    with _saving(path, (WIDTH, 0.6 * WIDTH)) as figure:
        draw_front(front, figure.subplots())


@contextmanager
def _saving(path: Path, size: tuple[float, float]) -> Iterator[Figure]:
    """Text stays text in the vector formats, where it can be searched and edited."""
    with (
        warnings.catch_warnings(record=True) as caught,
        matplotlib.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}),
    ):
        warnings.filterwarnings("always", "Glyph")
        figure = Figure(figsize=size, layout=ConstrainedLayoutEngine(h_pad=0.1, w_pad=0.1))
        yield figure
        with replacing(path) as draft:
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=DPI)
    if path.suffix.lower() != ".svg" and any("Glyph" in str(each.message) for each in caught):
        logging.getLogger("milpwaste").warning(
            f"{path}: the font lacks some of the names' letters. An .svg shows them."
        )
