"""`--basemap` and `basemap=`."""

import json
import struct
import sys
import zipfile

import numpy as np
import pytest
from matplotlib.figure import Figure

import milpwaste as mw
from tests.support import ROOT, collection, solved

EXAMPLE = ROOT / "instances/collection"
ROAD = [(-3.2, 52.35), (-3.1, 52.45), (-3.0, 52.38)]


def geojson(path, line):
    geometry = {"type": "GeometryCollection", "geometries": [{"type": "MultiLineString", "coordinates": [line]}]}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": geometry}]}))
    return path


def written_by_gdal(path, line, crs):
    shape = struct.pack("<BII", 1, 2, len(line)) + np.array(line, "<f8").tobytes()
    raw = pytest.importorskip("pyogrio.raw")
    driver = "KML" if path.suffix == ".kml" else None
    raw.write(path, np.array([shape], dtype=object), [], [], geometry_type="LineString", crs=crs, driver=driver)
    return path


def drawn(basemap, result=None):
    axes = (result or solved("collection")).plot(Figure().subplots(), basemap=basemap)
    assert basemap.name in " ".join(text.get_text() for text in axes.findobj(lambda each: hasattr(each, "get_text")))
    return next(patch for patch in axes.patches if patch.get_label() == "_own").get_path().vertices


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".fgb", ".kml", ".zip"])
def test_a_projected_file_is_drawn_where_it_belongs(suffix, tmp_path):
    mercator = [6378137 * np.array([east, np.arctanh(np.sin(north))]) for east, north in np.radians(ROAD)]
    path = written_by_gdal(tmp_path / f"roads{suffix.replace('zip', 'shp')}", mercator, "EPSG:3857")
    if suffix == ".zip":
        parts = list(tmp_path.iterdir())
        with zipfile.ZipFile(path := tmp_path / "roads.zip", "w") as archive:
            for part in parts:
                archive.write(part, part.name)
    assert drawn(path) == pytest.approx(np.array(ROAD), abs=1e-6)


def test_geojson_needs_no_extra(tmp_path, monkeypatch):
    for name in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, name, None)
    assert drawn(geojson(tmp_path / "roads.geojson", ROAD)) == pytest.approx(np.array(ROAD))


def test_a_study_on_a_flat_map_takes_the_coordinates_as_they_are(tmp_path):
    result = mw.solve(collection("id,x,y,amount / A,1000,5000,1", "id,x,y,fixed_cost,capacity / B,2000,6000,1,1"))
    line = [(1000, 6000), (2000, 5000)]
    assert drawn(written_by_gdal(tmp_path / "a.gpkg", line, "EPSG:27700"), result) == pytest.approx(np.array(line))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("absent.shp", None, "cannot be read"),
        ("roads.dwg", "", "a base map can be read from"),
        ("roads.gpkg", "not a database", "this is not a GeoPackage"),
        ("roads.kml", "<html></html>", "this is not a KML file"),
        ("towns.geojson", '{"type": "Point", "coordinates": [1, 2]}', "no lines or polygons"),
        ("roads.geojson", '{"type": "LineString", "coordinates": [[1, 2], ["a"]]}', "damaged"),
        ("roads.geojson", '{"type": "LineString", "coordinates": [[5e5, 4e6], [6e5, 4e6]]}', "not longitudes"),
    ],
)
def test_a_bad_file_is_refused_before_the_solve(name, content, words, tmp_path, cli, monkeypatch):
    monkeypatch.setattr(mw, "solve", lambda *_, **__: pytest.fail("The solve began."))
    if content is not None:
        (tmp_path / name).write_text(content)
    status, _, errors = cli("solve", EXAMPLE, "--basemap", tmp_path / name, "-o", tmp_path / "map.png")
    assert status == 2
    assert name in errors
    assert words in errors


def test_a_base_map_needs_a_file_that_shows_it(tmp_path, cli):
    roads = geojson(tmp_path / "roads.geojson", ROAD)
    assert "A base map can be drawn only" in cli("solve", EXAMPLE, "--basemap", roads, "-o", tmp_path / "a.csv")[2]


def test_a_file_of_another_region_draws_one_warning(tmp_path, cli, caplog):
    roads = geojson(tmp_path / "roads.geojson", [(north, east) for east, north in ROAD])
    status, _, _ = cli("solve", EXAMPLE, "--basemap", roads, "-o", tmp_path / "a.svg", "-o", tmp_path / "a.html")
    assert (status, caplog.text.count("lies outside the study")) == (0, 1)
    assert "Base map: Natural Earth." in (tmp_path / "a.svg").read_text(encoding="utf-8")
