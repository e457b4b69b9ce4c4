"""Shapefiles, GeoPackages and GeoJSON, in any coordinate system."""

import json
import math
import struct
import sys
import zipfile

import numpy as np
import pytest

import milpwaste as mw
from milpwaste.io.containers.maps.geometry import point_of
from tests.support import assert_optimal

pyogrio = pytest.importorskip("pyogrio")
pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

TOWNS = [{"id": "Ashby", "amount": 1000, "lat": 45, "lon": -93}]
UTM_15N, ASHBY_IN_UTM = "EPSG:32615", (500_000, 4_982_950.4)
"""93°W is the zone's central meridian, and 45°N is 4,984,944.4 m of meridian arc, scaled by 0.9996."""


def mercator(lon, lat):
    return 6_378_137 * math.radians(lon), 6_378_137 * math.asinh(math.tan(math.radians(lat)))


def point(x, y):
    return struct.pack("<BIdd", 1, 1, x, y)


def square(x, y, half=500):
    corners = [(x + east * half, y + north * half) for east, north in ((-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1))]
    return struct.pack("<BIII10d", 1, 3, 1, 5, *np.ravel(corners))


def write_map(path, shapes, crs, kind="Point", **options):
    """`shapes` by id."""
    fields = [np.array(list(shapes), dtype=object), np.full(len(shapes), 500.0), np.full(len(shapes), np.nan)]
    geometry = np.array(list(shapes.values()), dtype=object)
    pyogrio.raw.write(path, geometry, fields, ["id", "fixed_cost", "capacity"], geometry_type=kind, crs=crs, **options)
    return path


def write_geojson(path, crs, **points):
    features = [
        {"properties": {"id": name, "fixed_cost": 500}, "geometry": at and {"type": "Point", "coordinates": at}}
        for name, at in points.items()
    ]
    path.write_text(json.dumps({"crs": {"type": "name", "properties": {"name": crs}}, "features": features}))
    return path


def imported(sites, sources=TOWNS, **options):
    return mw.import_tables("collection", {"sources": sources, "sites": sites}, **options)


def assert_at_ashby(instance):
    cells = instance.data["sites"].cells
    assert (cells["lat"], cells["lon"]) == (pytest.approx([45], abs=1e-5), pytest.approx([-93], abs=1e-5))
    assert "x" not in cells


@pytest.fixture
def without_geo(monkeypatch):
    for name in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
@pytest.mark.parametrize(
    ("crs", "shape", "kind"),
    [
        ("EPSG:4326", point(-93, 45), "Point"),
        ("EPSG:3857", point(*mercator(-93, 45)), "Point"),
        (UTM_15N, square(*ASHBY_IN_UTM), "Polygon"),
    ],
    ids=["degrees", "mercator", "utm-polygon"],
)
def test_any_coordinate_system_gives_lat_and_lon(suffix, crs, shape, kind, tmp_path):
    instance = imported(write_map(tmp_path / f"yards{suffix}", {"Évora": shape}, crs, kind))
    assert_at_ashby(instance)
    assert (instance.data["sites"].cells["id"], instance.sites.capacity.tolist()) == (("Évora",), [math.inf])


def test_a_zipped_shapefile(tmp_path):
    write_map(tmp_path / "yards.shp", {"P": point(*ASHBY_IN_UTM)}, UTM_15N)
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for part in tmp_path.glob("yards.*"):
            archive.write(part, f"data/{part.name}")
            archive.writestr(f"__MACOSX/data/._{part.name}", "")
    assert_at_ashby(imported(tmp_path / "download.zip"))


def test_a_layer_is_chosen(tmp_path):
    path = write_map(tmp_path / "county.gpkg", {"P": point(-93, 45)}, "EPSG:4326", layer="yards")
    write_map(path, {"A1": struct.pack("<BII4d", 1, 2, 2, 0, 0, 1, 1)}, "EPSG:4326", "LineString", layer="streets")
    with pytest.raises(mw.InputError, match="--layer sites=LAYER from: yards, streets"):
        imported(path)
    with pytest.raises(mw.InputError, match="layer streets, row 1, column geometry"):
        imported(path, sheets={"sites": "streets"})
    assert_at_ashby(imported(path, sheets={"sites": "yards"}))


@pytest.mark.parametrize("name", ["yards.shp", "yards.gpkg"])
def test_a_map_with_no_coordinate_system_says_what_was_assumed(name, tmp_path):
    instance = imported(write_map(tmp_path / name, {"P": point(-93, 45)}, None))
    assert_at_ashby(instance)
    assert "names no coordinate system" in instance.warnings[0]


@pytest.mark.parametrize(("page", "name"), [("UTF-8", "Łódź"), ("cp1252", "Évora"), ("cp1251", "Москва")])
def test_a_shapefile_that_does_not_name_its_code_page(page, name, tmp_path):
    path = write_map(tmp_path / "yards.shp", {name: point(-93, 45)}, "EPSG:4326", encoding=page)
    path.with_suffix(".cpg").unlink()
    assert imported(path, encoding="cp1251" if page == "cp1251" else None).data["sites"].cells["id"] == (name,)


def test_a_shapefile_needs_its_parts(tmp_path):
    write_map(tmp_path / "yards.shp", {"P": point(-93, 45)}, "EPSG:4326").with_suffix(".dbf").unlink()
    with pytest.raises(mw.InputError, match=r"yards\.dbf is missing"):
        imported(tmp_path / "yards.shp")


def test_a_projection_serves_beside_a_table_that_has_only_x_and_y(tmp_path):
    towns = [{"id": "Ashby", "amount": 1, "x": 500_300, "y": 4_000_400}]
    instance = imported(write_geojson(tmp_path / "yards.geojson", UTM_15N, P=[500_000, 4_000_000]), towns)
    assert instance.haul_cost.tolist() == [[500]]
    assert "x,y are taken" in instance.warnings[0]


def test_nad83_is_degrees(tmp_path, without_geo):
    yards = write_geojson(
        tmp_path / "yards.geojson", "urn:ogc:def:crs:EPSG::4269", North=[-93, 45.25], East=[-92.7, 45]
    )
    assert_optimal(mw.solve(imported(yards), gap=0), 24_088.03)


def test_a_feature_with_no_geometry_can_be_left_out(tmp_path):
    yards = write_geojson(tmp_path / "yards.geojson", "EPSG:3857", P=mercator(-93, 45), Lost=None)
    assert_at_ashby(imported(yards, skip_unlocated=True))


def test_without_the_extra_the_message_says_what_to_install(tmp_path, request):
    shapefile = write_map(tmp_path / "yards.shp", {"P": point(-93, 45)}, "EPSG:4326")
    request.getfixturevalue("without_geo")
    for path in (shapefile, write_geojson(tmp_path / "nad27.geojson", "EPSG:4267", P=[-93, 45])):
        with pytest.raises(mw.InputError, match=r"Install milpwaste\[geo\]"):
            imported(path)


def test_the_centroid_weighs_parts_and_holes():
    def ring(left, right, top):
        return [[left, 0], [right, 0], [right, top], [left, top], [left, 0]]

    # Areas of 16, -4 and 4, with their centres at (2, 2), (1, 1) and (11, 1).
    parts = [[ring(0, 4, 4), ring(0, 2, 2)], [ring(10, 12, 2)[::-1]]]
    assert point_of({"type": "MultiPolygon", "coordinates": parts}) == pytest.approx((72 / 16, 32 / 16))
