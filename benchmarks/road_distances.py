"""How long `milpwaste distances` takes, with a million road nodes and 400 places that are each a source and a site."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
from common import print_header, print_row

import milpwaste as mw

NETWORKS = ((302, 5), (1000, 0))
"""Junctions along a side of the grid, and bends between two junctions. Each makes about a million nodes."""
PLACES = 400
SOUTH_WEST, DEGREES = np.array([44.0, 10.0]), 1.5
BLOCKS_IN_A_WAY = 10


def write_grid(path: Path, side: int, bends: int, random: np.random.Generator) -> int:
    """Crooked streets, a fifth of them one-way. Returns the number of nodes."""
    step = bends + 1
    size = (side - 1) * step + 1
    lines = np.arange(size)
    is_road = (lines[:, None] % step == 0) | (lines % step == 0)
    ids = is_road.cumsum().reshape(size, size)
    cells = np.argwhere(is_road)
    located = SOUTH_WEST + (cells + random.uniform(-0.3, 0.3, cells.shape)) * DEGREES / size
    with osmium.SimpleWriter(path) as writer:
        for number, (lat, lon) in enumerate(located.tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=(lon, lat)))
        length = BLOCKS_IN_A_WAY * step
        streets = (*ids[::step], *ids.T[::step])
        ways = (street[first : first + length + 1] for street in streets for first in range(0, size - 1, length))
        for number, nodes in enumerate(ways, 1):
            tags = {"highway": "residential", "oneway": str(random.choice(["no", "yes", "-1"], p=[0.8, 0.1, 0.1]))}
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes.tolist(), tags=tags))
    return len(located)


def write_study(path: Path, random: np.random.Generator) -> None:
    located = SOUTH_WEST + DEGREES * random.random((PLACES, 2))
    towns = [{"id": f"Town {number}", "lat": lat, "lon": lon} for number, (lat, lon) in enumerate(located.tolist())]
    tables = {
        "sources": [town | {"amount": 1} for town in towns],
        "sites": [town | {"fixed_cost": 1} for town in towns],
    }
    mw.export(mw.from_tables({"settings": {"model": "collection"}, **tables}), path)


def main() -> None:
    print_header("Road nodes", "Junctions", "Distances", "Seconds")
    for side, bends in NETWORKS:
        random = np.random.default_rng(0)
        with tempfile.TemporaryDirectory() as folder:
            roads, study, output = (Path(folder, name) for name in ("grid.osm.pbf", "study", "by-road"))
            nodes = write_grid(roads, side, bends, random)
            write_study(study, random)
            command = [sys.executable, "-m", "milpwaste", "distances", study, "--roads", roads, "-o", output]
            started = time.monotonic()
            subprocess.run(command, check=True, capture_output=True)
            seconds = time.monotonic() - started
            routes = np.isfinite(mw.read(output).distances["sources", "sites"]).sum()
            print_row(f"{nodes:,}", f"{side**2:,}", f"{routes:,}", f"{seconds:.0f}")


if __name__ == "__main__":
    main()
