"""The map of a result."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from milpwaste.core.result import Result
from milpwaste.reports.drawing import IDLE_GREY, Drawing, MarkerGroup
from milpwaste.reports.figures.backdrop import draw_backdrop
from milpwaste.reports.figures.captions import add_title
from milpwaste.reports.figures.labels import POINTS_A_PIXEL, place_labels
from milpwaste.reports.phrases import axis_title, cost_and_proof, flows_note, printable, readable_name, tier_title

WIDTH = 7.2
"""In inches."""
MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "hexagon": "h", "star": "*", "cross": "P"}
MARKERS |= {"triangle-down": "v", "pentagon": "p", "x": "X", "triangle-left": "<"}
_SIZE_FACTORS = dict.fromkeys(MARKERS, 1.15) | {"circle": 1.0, "square": 1.0, "diamond": 0.85, "star": 1.5}
"""So that the shapes look equally large."""


def figure_size(drawing: Drawing) -> tuple[float, float]:
    if not drawing.position:
        return WIDTH, 2.0
    points = np.array(list(drawing.position.values()))
    if drawing.axes is None:
        return WIDTH, float(np.clip(1.6 + 0.14 * np.unique(points[:, 0], return_counts=True)[1].max(), 4, 9))
    across, up = np.ptp(points, axis=0)
    names = len({drawing.named_with(key) for key in drawing.position if drawing.graph.nodes[key].openings})
    return WIDTH, min(max(4, 2.1 + float(6 * drawing.aspect * up / (across or up or 1)), 3 + names / 25), 7.8)


def draw_map(result: Result, drawing: Drawing, axes: Axes) -> None:
    for strokes in drawing.strokes():
        style = "--" if drawing.is_dashed(strokes.material) else "-"
        look = {"colors": drawing.colour(strokes.material), "linewidths": POINTS_A_PIXEL * strokes.width}
        axes.add_collection(
            LineCollection(strokes.paths, linestyles=style, alpha=0.8, capstyle="round", zorder=2, **look)
        )
    groups = list(drawing.marks())
    for marks in groups:
        (x, y), sizes = zip(*marks.points), [_size(marks, size) ** 2 for size in marks.sizes]
        axes.scatter(x, y, sizes, zorder=3 if marks.is_used else 1, linewidths=0.6, **_look(marks))
    _frame(drawing, axes)
    graph = drawing.graph
    title = f"{result.instance}, in {graph.period}" if graph.period else result.instance
    note = flows_note(graph.period, graph.scenarios, graph.units) if result.plan else ""
    add_title(axes, title, f"{cost_and_proof(result)} {note}")
    _legend(drawing, groups, axes)
    place_labels(axes, groups, drawing)


def _size(marks: MarkerGroup, size: float) -> float:
    return POINTS_A_PIXEL * size * _SIZE_FACTORS[marks.shape]


def _look(marks: MarkerGroup) -> dict[str, Any]:
    face, edge = (marks.colour, "white") if marks.is_used else ("white", marks.colour)
    return {"marker": MARKERS[marks.shape], "facecolors": face, "edgecolors": edge}


def _frame(drawing: Drawing, axes: Axes) -> None:
    axes.tick_params(labelsize=8, color=IDLE_GREY)
    for spine in axes.spines.values():
        spine.set(color=IDLE_GREY, visible=drawing.axes is not None)
    if drawing.axes is None or drawing.window is None:
        tiers = drawing.graph.tiers
        names = [printable(readable_name(tier)).replace(" ", "\n") for tier in tiers]
        axes.set_xticks(range(len(tiers)), names, size=9 if len(tiers) < 7 else 7, parse_math=False)
        axes.set(yticks=[], xlim=(-0.55, len(tiers) - 0.45), ylim=(-0.02, 1.02))
        axes.tick_params(length=0)
        return
    axes.update_datalim(drawing.window.widened(0.08).ring()[:4])
    axes.margins(0)
    axes.set_aspect(drawing.aspect, adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set_xlabel(axis_title(drawing.axes[0]), size=8)
    axes.set_ylabel(axis_title(drawing.axes[1]), size=8)
    if drawing.window.east > 180 and drawing.window.is_globe:
        axes.xaxis.set_major_formatter(lambda east, _: f"{east - 360 * (east > 180):.7g}".replace("-", "−"))
    draw_backdrop(drawing, axes)


def _legend(drawing: Drawing, groups: list[MarkerGroup], axes: Axes) -> None:
    def mark(marks: MarkerGroup) -> Line2D:
        look = _look(marks)
        colours = {"markerfacecolor": look["facecolors"], "markeredgecolor": look["edgecolors"]}
        return Line2D([], [], linestyle="", marker=look["marker"], markersize=_size(marks, 11), **colours)

    entries = {printable(tier_title(marks.tier))[:28]: mark(marks) for marks in groups if marks.is_used}
    if groups and not groups[0].is_used:
        entries["Not used"] = mark(groups[0])
    handles, names = list(entries.values()), list(entries)
    for material in drawing.graph.moved_materials:
        style: Any = "--" if drawing.is_dashed(material) else "-"
        handles.append(Line2D([], [], color=drawing.colour(material), linestyle=style, linewidth=2))
        names.append(printable(readable_name(material))[:28])
    if handles:
        below = axes.transAxes + _down(axes, 0.42)
        look = {"frameon": False, "fontsize": 8, "ncols": min(len(handles), 4), "borderaxespad": 0}
        legend = axes.legend(handles, names, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, **look)
        for words in legend.get_texts():
            words.set_parse_math(False)


def _down(axes: Axes, inches: float) -> Any:
    from matplotlib.transforms import ScaledTranslation

    return ScaledTranslation(0, -inches, axes.figure.dpi_scale_trans)
