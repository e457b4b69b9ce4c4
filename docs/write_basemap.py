"""Makes the base map in the package from Natural Earth's shapefiles at 1:10 million. It needs pyogrio and shapely.

    python docs/write_basemap.py FOLDER

The folder, or one below it, holds the five files that are named here. conda-forge's cartopy_offlinedata has them all.
"""

import sys
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

TARGET = Path(__file__).parent.parent / "milpwaste/reports/basemap/natural_earth.npz"
STEPS_A_DEGREE = 1000
TOLERANCE = 0.002
"""In degrees: about 200 m, well below the data's own error."""
LONGEST_STEP = 10
"""In degrees, so that a step fits in 16 bits."""


def read(folder, name):
    shapes = pyogrio.raw.read(next(folder.rglob(f"ne_10m_{name}.shp")), columns=[])[2]
    parts = shapely.get_parts(shapely.from_wkb(shapes))
    return parts[~shapely.is_empty(parts)]


def outsides(polygons):
    return list(shapely.get_exterior_ring(polygons))


def holes(polygons):
    return [ring for polygon in polygons for ring in polygon.interiors]


def shared_edges(polygons, countries):
    """Each border between two provinces once, without coasts and without the borders between countries."""
    corners, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    corners = corners.round(5)
    edges = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
    ordered = np.sort(edges[..., 0] + 1j * edges[..., 1], axis=1)
    unique, counts = np.unique(ordered.view(float), axis=0, return_counts=True)
    lines = shapely.linestrings(unique[counts > 1].reshape(-1, 2, 2))
    steps = [step for line in countries for step in zip(line.coords, line.coords[1:])]
    middles = shapely.centroid(lines)
    national = shapely.STRtree(shapely.linestrings(steps)).query(middles, "dwithin", TOLERANCE)[0]
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(np.delete(lines, national))))


def packed(name, shapes):
    """For each line its first corner and its number of corners; then the steps from one corner to the next."""
    shapes = shapely.segmentize(shapely.simplify(shapes, TOLERANCE), LONGEST_STEP)
    lines = [np.rint(shapely.get_coordinates(shape) * STEPS_A_DEGREE).astype("<i4") for shape in shapes]
    steps = np.concatenate([np.diff(line, axis=0) for line in lines])
    return {
        f"{name}_starts": np.array([line[0] for line in lines]),
        f"{name}_counts": np.array([len(line) for line in lines], "<i4"),
        f"{name}_steps": steps.astype("<i2"),
    }


def main(folder):
    land, lakes = read(folder, "land"), read(folder, "lakes")
    land = land[~shapely.contains_xy(land, 0, 0)]  # Null Island, a marker that is no real place
    countries = read(folder, "admin_0_boundary_lines_land")
    layers = {
        "land": outsides(land),
        "lakes": outsides(lakes) + holes(land),
        "islands": holes(lakes),
        "rivers": read(folder, "rivers_lake_centerlines"),
        "provinces": shared_edges(read(folder, "admin_1_states_provinces_lakes"), countries),
        "countries": countries,
    }
    arrays = {key: array for name, shapes in layers.items() for key, array in packed(name, shapes).items()}
    np.savez_compressed(TARGET, steps_a_degree=STEPS_A_DEGREE, **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
