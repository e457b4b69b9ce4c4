"""A chart of cost against emissions."""

from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from milpwaste.reports.bars import Front
from milpwaste.reports.drawing import COLOURS, INK


def draw_front(front: Front, axes: Axes) -> None:
    axes.plot(*zip(*front.plans), marker="o", ls=":", color=COLOURS[0], label="Plans")
    for number, point in enumerate(front.plans, 1):
        axes.annotate(str(number), point, (5, 5), textcoords="offset points", size=8)
    if front.bounds:
        axes.plot(*zip(*front.bounds), marker="_", markersize=12, ls="", color=COLOURS[1], label=front.bounds_name)
        axes.legend(frameon=False, fontsize=8)
    for axis, title in ((axes.xaxis, "Emissions"), (axes.yaxis, front.cost_title)):
        axis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
        axis.set_label_text(title, size=9, parse_math=False)
    axes.locator_params(nbins=6)
    axes.margins(0.08)
    axes.set_title(front.title, loc="left", size=11, weight="bold", color=INK)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
