import sys
from itertools import count, pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.io.streets.truck import Truck
from tests.support import SHARED, collection, needs_shared, tables_of

osmium = pytest.importorskip("osmium")

KM_IN_A_DEGREE = 111.19508
STREET = {"highway": "residential"}
ONE_WAY = STREET | {"oneway": "yes"}
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]


def degrees(point):
    """Points are km east and north of (0, 0), where the globe is as good as flat."""
    return {"lat": point[1] / KM_IN_A_DEGREE, "lon": point[0] / KM_IN_A_DEGREE}


def extract(folder, *ways, barriers=None, missing=()):
    """Each way is its points and its tags."""
    ids = dict(zip(dict.fromkeys(point for points, _ in ways for point in points), count(1)))
    with osmium.SimpleWriter(path := folder / "roads.osm.pbf", overwrite=True) as writer:
        for point in (point for point in ids if point not in missing):
            at, tags = degrees(point), (barriers or {}).get(point, {})
            writer.add_node(osmium.osm.mutable.Node(id=ids[point], location=(at["lon"], at["lat"]), tags=tags))
        for number, (points, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=[ids[point] for point in points], tags=tags))
    return path


def study(*points):
    """Each point is a source and a site, named A, B and so on."""
    places = [{"id": name, **degrees(point), "amount": 1, "fixed_cost": 1} for name, point in zip("ABCDEFGH", points)]
    return mw.from_tables({"settings": {"model": "collection"}, "sources": places, "sites": places})


def km(instance):
    return pytest.approx(instance.distances["sources", "sites"], abs=0.003)


@pytest.mark.parametrize(
    ("tags", "directions"),
    [
        ("", "<>"),
        ("highway=footway", ""),
        ("highway=track", ""),
        ("highway=track hgv=yes", "<>"),
        ("highway=service service=parking_aisle", ""),
        ("access=private", ""),
        ("access=no hgv=designated", "<>"),
        ("motor_vehicle=yes hgv=no", ""),
        ("motor_vehicle=agricultural;delivery", "<>"),
        ("hgv:backward=no", ">"),
        ("maxweight=7,5", ""),
        ("maxweight=30000kg", "<>"),
        ("maxweight=27st", ""),
        ("maxheight=12'", ""),
        ("maxheight=12'6\"", "<>"),
        ("maxheight=default", "<>"),
        ("maxwidth=2.2", ""),
        ("oneway=yes", ">"),
        ("oneway=-1", "<"),
        ("oneway=reversible", ""),
        ("junction=roundabout", ">"),
        ("highway=motorway", ">"),
        ("highway=motorway oneway=no", "<>"),
    ],
)
def test_where_a_truck_may_drive(tags, directions):
    way = STREET | dict(tag.split("=") for tag in tags.split())
    assert Truck().directions(way) == (">" in directions, "<" in directions)


def test_places_along_one_segment_of_a_one_way_ring(tmp_path):
    measured = mw.with_road_distances(study((0.2, -0.1), (0.7, 0), (1, 1)), extract(tmp_path, (SQUARE, ONE_WAY)))
    assert km(measured) == np.array([[0, 0.6, 1.9], [3.6, 0, 1.3], [2.3, 2.7, 0]])


@pytest.mark.parametrize(
    ("tags", "node", "options", "length"),
    [
        ({}, {}, {}, 1),
        ({"maxweight": "12"}, {}, {}, 3),
        ({"maxweight": "12"}, {}, {"weight": 12}, 1),
        ({}, {"barrier": "bollard"}, {}, 3),
        ({}, {"barrier": "gate"}, {}, 1),
        ({}, {"barrier": "gate", "access": "private"}, {}, 3),
        ({}, None, {}, 3),
    ],
)
def test_a_short_cut_is_taken_only_if_it_is_open_and_in_the_extract(tmp_path, tags, node, options, length):
    ways = (SQUARE[1:], STREET), ([(0, 0), (0.5, 0), (1, 0)], STREET | tags)
    roads = extract(tmp_path, *ways, barriers={(0.5, 0): node}, missing=[(0.5, 0)] * (node is None))
    assert km(mw.with_road_distances(study((0, 0), (1, 0)), roads, **options)) == length * (1 - np.eye(2))


def test_a_place_joins_no_stray_piece_dead_end_or_motorway(tmp_path):
    stray, trap = ([(0.4, -0.3), (0.6, -0.3)], STREET), ([(0, 0), (0.5, -0.25)], ONE_WAY)
    motorway = [(0, 0), (0.5, -0.35), (1, 0)], {"highway": "motorway"}
    roads = extract(tmp_path, stray, trap, motorway, (SQUARE, STREET))
    assert km(mw.with_road_distances(study((0.5, -0.3), (1, 1)), roads)) == 1.8 * (1 - np.eye(2))


def test_far_places_and_pairs_with_no_route_are_named(tmp_path):
    ferry = [(10, 0), (14, 0)], {"route": "ferry", "motor_vehicle": "yes"}
    roads = extract(tmp_path, ([(0, 0), (10, 0)], STREET), ([(14, 0), (20, 0)], STREET), ferry)
    instance = study((0, 0), (3, 2), (15, 0), (0, 40))
    measured = mw.with_road_distances(instance, roads)
    assert km(measured) == np.where(np.eye(4), 0, [[0, 5, np.inf, np.inf], [5, 0, np.inf, np.inf], *[[np.inf] * 4] * 2])
    said = "\n".join(measured.warnings)
    assert "straight line: 'B' (2.0 km)" in said and "outside the extract: 'D' (40.0 km)" in said
    assert "from 'A' and 'B' to 'C'; from 'C' to 'A' and 'B'" in said
    by_ferry = mw.with_road_distances(instance, roads, ferries=True)
    assert by_ferry.distance_table("sources", "sites").loc["A", "C"] == pytest.approx(15)


@settings(max_examples=25)
@given(st.lists(st.sampled_from(["no", "yes", "-1", None]), min_size=12, max_size=12), st.integers(1, 5), st.randoms())
def test_distances_are_those_of_networkx(tmp_path_factory, one_way, site_count, random):
    """On a two-way ring, with streets inside it that have a bend each. Places are on the ring."""
    ring = [(x, 0) for x in range(3)] + [(3, y) for y in range(3)] + [(3 - x, 3) for x in range(3)]
    ring += [(0, 3 - y) for y in range(4)]
    blocks = [[(x, y), (x + 0.5, y + 0.1), (x + 1, y)] for x, y in product(range(3), (1, 2))]
    blocks += [[point[::-1] for point in block] for block in blocks]
    ways, graph = [(ring, "no"), *(way for way in zip(blocks, one_way) if way[1])], nx.DiGraph()
    for points, direction in ways:
        for one, other in pairwise(points):
            edges = [(one, other)] * (direction != "-1") + [(other, one)] * (direction != "yes")
            graph.add_edges_from(edges, weight=np.hypot(*np.subtract(one, other)))
    roads = extract(tmp_path_factory.mktemp("grid"), *((points, STREET | {"oneway": way}) for points, way in ways))
    sources, sites = random.sample(ring[1:], 3), random.sample(ring[1:], site_count)
    tables = {"settings": {"model": "collection"}, "sources": tables_of(study(*sources))["sources"]}
    instance = mw.from_tables(tables | {"sites": tables_of(study(*sites))["sites"]})
    expected = [[nx.dijkstra_path_length(graph, source, site) for site in sites] for source in sources]
    assert km(mw.with_road_distances(instance, roads)) == np.array(expected)


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gets_its_legs_and_keeps_its_tables(model, cli, tmp_path):
    example, tables, along, east = mw.example(model), tables_of(mw.example(model)), count(), {}
    for name in (name for name, table in example.data.tables.items() if table.spec.holds_places):
        east[name] = np.array([next(along) / 10 for _ in tables[name]])
        tables[name] = [row | degrees((x, 0)) for row, x in zip(tables[name], east[name])]
    mw.export(mw.from_tables(tables), before := tmp_path / "before.json")
    roads = extract(tmp_path, ([(x, 0) for x in range(50)], STREET))
    printed = cli("distances", before, "--roads", roads, "-o", tmp_path / "after")
    assert printed.code == 0 and "OpenStreetMap" in printed.err and "Finding routes: 100%" in printed.err
    after, legs = mw.read(tmp_path / "after"), [leg for leg in example.data.used_legs if set(leg) <= set(east)]
    for start, end in legs:
        assert after.data.lengths[start, end] == pytest.approx(abs(east[start][:, None] - east[end]), abs=0.003)
    assert len(after.data["distances"]) <= sum(east[start].size * east[end].size for start, end in legs)
    for name in set(tables) - {"settings", "distances", "roads"}:
        assert tables_of(after)[name] == tables_of(mw.read(before))[name]


@pytest.mark.parametrize("old", ["distances", "roads"])
def test_old_distances_go_with_their_settings(old, tmp_path):
    instance = collection(
        "id,lat,lon,amount / A,0,0,1",
        f"id,lat,lon,fixed_cost / S,0,{1 / KM_IN_A_DEGREE},1",
        {"distance_scale": 0.001, "symmetric": "yes", "transport_cost": 2},
        **{old: "from,to,distance / A,S,7000"},
    )
    measured = mw.with_road_distances(instance, extract(tmp_path, (SQUARE, STREET)))
    assert km(measured) == np.array([[1]])
    assert measured.data.settings == {"model": "collection", "transport_cost": 2, "distance_unit": "km"}
    assert any("Distances are now in km" in warning for warning in measured.warnings)
    assert any(f"replace {old}" in warning for warning in measured.warnings)


def test_bad_input_is_refused(cli, tmp_path, monkeypatch):
    def refusal(instance, roads, *words):
        mw.export(instance, tmp_path / "study.json", overwrite=True)
        printed = cli("distances", tmp_path / "study.json", "--roads", roads, "-o", tmp_path / "out.json", *words)
        assert printed.code == 2
        return printed.err

    here, roads = study((0, 0), (1, 1)), extract(tmp_path, (SQUARE, STREET | {"maxweight": "30"}))
    (cut := tmp_path / "cut.osm.pbf").write_bytes(roads.read_bytes()[:-20])
    assert "no lat and lon" in refusal(collection("id,x,y,amount / A,0,0,1", "id,x,y,fixed_cost / S,1,1,1"), roads)
    assert "another area" in refusal(study((100, 0), (101, 0)), roads)
    assert "no road that a truck of 40 t" in refusal(here, roads, "--weight", 40)
    assert "above 0" in refusal(here, roads, "--height", 0)
    assert "no such file" in refusal(here, tmp_path / "absent.osm.pbf")
    assert "cannot be read" in refusal(here, cut)
    assert "cannot be read" in refusal(here, tmp_path / "study.json")
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert "needs the geo extra" in refusal(here, roads)
    (tmp_path / "out.json").write_text("{}")
    assert "exists already" in refusal(here, roads)


@needs_shared
def test_in_helsinki_every_drive_is_longer_than_the_straight_line_and_some_differ_from_the_way_back():
    places = "Station,60.1710,24.9414,1 / Senate,60.1695,24.9523,1 / Esplanadi,60.1675,24.9480,1"
    straight = collection(f"id,lat,lon,amount / {places}", f"id,lat,lon,fixed_cost / {places}")
    driven = mw.with_road_distances(straight, SHARED / "real/as-saved/Helsinki.osm.pbf").distances["sources", "sites"]
    assert (straight.distances["sources", "sites"] <= driven).all() and driven.max() < 3
    assert (driven != driven.T).any()
