"""Which period, which charts and which base map a user asks to see."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from milpwaste.errors import InputError, unknown
from milpwaste.io.containers.maps.outlines import Outlines
from milpwaste.reports.periods.charts import TIME_CHARTS

FIGURES = (".png", ".svg", ".pdf")
CHARTS = ("map", "sankey", *TIME_CHARTS)


class Shown(NamedTuple):
    period: str | None = None
    charts: Sequence[str] = ()
    """For a figure, from top to bottom. With none, it is the map."""
    basemap: Outlines | None = None

    def heeded_by(self, path: Path) -> "Shown":
        """The part of this choice that applies to a file."""
        suffix = path.suffix.lower()
        period = self.period if suffix in (*FIGURES, ".html", ".geojson") else None
        basemap = self.basemap if suffix in (*FIGURES, ".html") else None
        return Shown(period, self.charts if suffix in FIGURES else (), basemap)

    def check(self, paths: Sequence[Path]) -> None:
        """Refuses a choice that none of these files would heed."""
        for name in self.charts:
            check_chart(name)
        heeded = [self.heeded_by(path) for path in paths]
        if self.charts and not any(each.charts for each in heeded):
            raise InputError("A chart can be chosen only for a .png, .svg or .pdf file. An .html page has them all.")
        if self.period is not None and all(each.period is None for each in heeded):
            raise InputError("A period can be chosen only for a .png, .svg, .pdf, .geojson or .html file.")
        if self.basemap and not any(each.basemap for each in heeded):
            raise InputError("A base map can be drawn only in a .png, .svg, .pdf or .html file. Name one to write.")


def check_chart(name: str) -> None:
    if name not in CHARTS:
        raise unknown("chart", name, CHARTS)
