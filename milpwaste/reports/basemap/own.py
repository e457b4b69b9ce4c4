"""The user's own base map, held against the study that it is for."""

import logging
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np

from milpwaste.core.places import Place
from milpwaste.io.containers.maps.outlines import Outlines, read_outlines
from milpwaste.reports.basemap.window import Window, across_the_date_line

BasemapSource = str | PathLike[str] | Outlines | None
"""A GIS file, or one that is read already."""


def read_basemap(source: BasemapSource, places: Iterable[Place]) -> Outlines | None:
    """Warns if none of it would be seen."""
    if source is None or isinstance(source, Outlines):
        return source
    places = list(places)
    on_globe = [(place.lon, place.lat) for place in places if place.lon is not None and place.lat is not None]
    on_plane = [(place.x, place.y) for place in places if place.x is not None and place.y is not None]
    outlines = read_outlines(Path(source), needs_degrees=bool(on_globe))
    warnings = list(outlines.warnings)
    if not on_globe and not on_plane:
        warnings.append(f"{source} is not drawn: the study's places have no coordinates, so there is no map.")
    else:
        points = across_the_date_line(np.array(on_globe)) if on_globe else np.array(on_plane)
        window = Window.around(points, is_globe=bool(on_globe))
        corners = outlines.in_degrees if on_globe else outlines.as_saved
        if not len(window.widened(0.15).crossing(corners)):
            axes = "lon,lat" if on_globe else "x,y"
            warnings.append(
                f"{source} lies outside the study: none of its lines comes near the places. In {axes} it reaches "
                f"from {_reach(corners)}, and the study from {_reach(points)}."
            )
    for warning in warnings:
        logging.getLogger("milpwaste").warning(warning)
    return outlines


def _reach(points: np.ndarray) -> str:
    return " to ".join("({:.7g}, {:.7g})".format(*end(points, axis=0).round(2)) for end in (np.nanmin, np.nanmax))
