"""Gives instances, results and reports their pictures. The plotting libraries are loaded when one is first drawn."""

from typing import TYPE_CHECKING

from milpwaste.core.display import VIEWS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from milpwaste.core.instance import Instance
    from milpwaste.core.result import Result
    from milpwaste.reports.basemap.own import BasemapSource
    from milpwaste.reports.sheets import Report


def attach_views() -> None:
    VIEWS.update(instance=_instance_html, result=_result_html, report=_report_html, plot=_plot)


def _instance_html(instance: "Instance") -> str:
    from milpwaste.reports.html.pages import instance_summary

    return instance_summary(instance)


def _result_html(result: "Result") -> str:
    from milpwaste.reports.html.pages import result_summary

    return result_summary(result)


def _report_html(report: "Report") -> str:
    from milpwaste.reports.html.pages import report_summary

    return report_summary(report)


def _plot(result: "Result", axes: "Axes | None", period: str | None, chart: str, basemap: "BasemapSource") -> "Axes":
    from milpwaste.reports.figures.results import plot

    return plot(result, axes, period, chart, basemap)
