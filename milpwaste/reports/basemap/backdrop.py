"""The layers under one map, cut and simplified for it, with their looks and their credit."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.wording import listing
from milpwaste.io.containers.maps.outlines import Outlines
from milpwaste.reports.basemap import natural_earth, shapes
from milpwaste.reports.basemap.window import Window
from milpwaste.reports.drawing import Drawing


class LayerStyle(NamedTuple):
    fill: str | None
    line: str
    width: float
    """In pixels. An area's edge is drawn under its fill, so that no seam shows along the date line."""


WATER, LAND, SHORE = "#D6E6F0", "#F8F6F0", "#A3BDCE"
STYLES = {
    "sea": LayerStyle(WATER, WATER, 0.0),
    "land": LayerStyle(LAND, SHORE, 2.2),
    "lakes": LayerStyle(WATER, SHORE, 1.8),
    "islands": LayerStyle(LAND, SHORE, 1.8),
    "rivers": LayerStyle(None, "#C3D9E8", 1.0),
    "provinces": LayerStyle(None, "#D2CCC0", 0.9),
    "countries": LayerStyle(None, "#968E80", 1.3),
    "own": LayerStyle(None, "#B5A58C", 0.8),
}
"""From the bottom up."""
WORLD_MARGIN, OWN_MARGIN = 1.5, 0.75
"""How far each reaches beyond the places, as a share of their extent."""
DETAIL = 1 / 3000
"""The finest bend that is kept, as a share of the extent."""
OWN_COARSEST = 1 / 400
"""Past this a line would be visibly bent, so the shortest are left out instead."""
CITY_KM = 25
"""On a smaller map the coast's error of a kilometre or two is plain to see."""
CONTINENT_KM = 3000
"""On a larger map, rivers and provinces are clutter."""
OFFSHORE = 0.008
"""A place further than this share of the extent from any land is seen to be in the water."""


class Backdrop(NamedTuple):
    layers: dict[str, Floats]
    """By their names in `STYLES`, and in that order."""
    in_water: Flags
    """For each place of the drawing."""
    caption: str
    """The credit, and what a reader should know of the layers."""


def backdrop_of(drawing: Drawing, most_corners: int) -> Backdrop:
    """The world has at most so many corners, and so has the user's file."""
    window, basemap = drawing.window, drawing.basemap
    if window is None:
        return Backdrop({}, np.zeros(len(drawing.position), dtype=bool), "")
    world, in_water, notes = _world_under(drawing, window, most_corners)
    own, is_whole = _own_layer(basemap, window, most_corners) if basemap else (np.empty((0, 2)), True)
    credits = [natural_earth.CREDIT] * bool(world)
    if basemap and len(own):
        credits.append(basemap.credit + " (without its shortest lines)" * (not is_whole))
        world = {name: world[name] for name in world if name not in ("rivers", "provinces")} | {"own": own}
    credit = [f"Base map: {'; '.join(credits)}."] * bool(credits)
    return Backdrop(world, in_water, " ".join([*credit, *notes]))


def _world_under(drawing: Drawing, window: Window, most_corners: int) -> tuple[dict[str, Floats], Flags, list[str]]:
    """A coast that would put a place in the water is left out at a city's scale, and explained at any other."""
    points = np.array(list(drawing.true_position.values()))
    if not window.is_globe:
        return {}, np.zeros(len(points), dtype=bool), []
    layers = _world_layers(window, most_corners)
    in_water, names = _in_water(layers, points), np.array([name for _, name in drawing.true_position])
    is_city = window.extent * window.km_a_unit < CITY_KM
    if is_city and in_water.any():
        whom = listing(dict.fromkeys(names[in_water].tolist()), 3)
        return {}, in_water, [f"No coast is drawn: at this scale it is too coarse, and would put {whom} in the water."]
    is_offshore = in_water.copy()
    for step in np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]) * (1, 1 / window.aspect) * OFFSHORE * window.extent:
        is_offshore[is_offshore] = _in_water(layers, points[is_offshore] + step)
    notes = [f"{natural_earth.CREDIT}'s lines may be a kilometre or two out."] * is_city
    if is_offshore.any():
        whom = listing(dict.fromkeys(names[is_offshore].tolist()), 3)
        notes.append(f"The coast is coarse and lacks the smallest islands; it shows {whom} in the water.")
    return layers, in_water, notes


def _in_water(layers: dict[str, Floats], points: Floats) -> Flags:
    land, lakes, islands = (shapes.inside(layers[name], points) for name in natural_earth.AREAS)
    return (~land | lakes) & ~islands


@lru_cache(maxsize=4)  # the maps of a page share their window
def _world_layers(window: Window, most_corners: int) -> dict[str, Floats]:
    sheet = window.widened(WORLD_MARGIN)
    lines = natural_earth.LINES if window.extent * window.km_a_unit < CONTINENT_KM else ("countries",)
    whole = {name: shapes.rings_within(natural_earth.world(name), sheet) for name in natural_earth.AREAS}
    whole |= {name: sheet.crossing(natural_earth.world(name)) for name in lines}
    tolerance = DETAIL * window.extent
    while True:
        layers = {name: shapes.simplified(corners, tolerance, window.aspect) for name, corners in whole.items()}
        if sum(map(len, layers.values())) <= most_corners:
            return {"sea": sheet.ring(), **layers}
        tolerance *= 1.4


@lru_cache(maxsize=4)
def _own_layer(basemap: Outlines, window: Window, most_corners: int) -> tuple[Floats, bool]:
    """And whether all its lines near the places are in it."""
    whole = window.widened(OWN_MARGIN).crossing(basemap.in_degrees if window.is_globe else basemap.as_saved)
    for share in np.geomspace(DETAIL, OWN_COARSEST, 5):
        lines = shapes.simplified(whole, share * window.extent, window.aspect)
        if len(lines) <= most_corners:
            return lines, True
    return shapes.longest(lines, most_corners), False
