import math
import random

import networkx as nx
import pandas as pd
import pytest

import milpwaste as mw
from tests.support import collection, rows

NONE = math.inf
SOURCES, SITES = "id,amount / A,1 / B,1", "id,fixed_cost / B,1 / C,1"


def matrix(instance):
    return instance.distances["sources", "sites"].tolist()


@pytest.mark.parametrize(("metric", "distance"), [(None, 2.5), ("rounded", 3), ("manhattan", 3.5)])
def test_flat_metrics(metric, distance):
    instance = collection("id,x,y,amount / A,0,0,1", "id,x,y,fixed_cost / S,-1.5,2,1", {"metric": metric})
    assert matrix(instance) == [[distance]]


def test_haversine_is_the_default_on_the_globe():
    instance = collection("id,lat,lon,amount / A,0,10,1", "id,lat,lon,fixed_cost / Pole,90,0,1 / East,0,11,1")
    assert matrix(instance)[0] == pytest.approx([6371.0088 * math.pi / 2, 6371.0088 * math.pi / 180])


@pytest.mark.parametrize("table", ["from,to,distance / A,B,4 / A,C, / B,C,0", "km,B,C / A,4, / B,,0"])
def test_a_missing_pair_has_no_route(table):
    assert matrix(collection(SOURCES, SITES, distances=table)) == [[4, NONE], [NONE, 0]]


def test_a_dataframe_matrix_has_its_ids_in_the_index():
    distances = pd.DataFrame([[4, None], [1, 2]], index=["A", "B"], columns=["B", "C"])
    tables = {"sources": pd.DataFrame(rows(SOURCES)).set_index("id"), "sites": rows(SITES), "distances": distances}
    assert matrix(mw.from_tables({"settings": {"model": "collection"}, **tables})) == [[4, NONE], [1, 2]]


def test_symmetric_fills_the_way_back_and_the_diagonal():
    instance = collection(SOURCES, SITES, {"symmetric": "yes"}, distances="from,to,distance / B,A,4 / B,C,5 / C,B,9")
    assert matrix(instance) == [[4, NONE], [0, 5]]


def test_source_1_is_not_site_1():
    places = "id,x,y,amount / 1,0,0,1", "id,x,y,fixed_cost / 1,5,5,1 / 2,9,9,1"
    assert matrix(collection(*places, distances="from,to,distance / 1,2,3")) == [[NONE, 3]]
    with pytest.raises(mw.InputError, match="each id to mean one place"):
        collection(*places, {"symmetric": "yes"}, distances="from,to,distance / 1,2,3")


def test_max_distance_keeps_its_own_length():
    instance = collection(SOURCES, SITES, {"max_distance": 4}, distances="from,B,C / A,4,4.1 / B,0,9")
    assert matrix(instance) == [[4, NONE], [0, NONE]]


def test_roads_give_shortest_paths():
    roads = "from,to,distance,one_way / A,J,1, / A,J,7, / B,J,2, / A,B,9, / C,J,1,yes / B,C,5,yes"
    assert matrix(collection(SOURCES, SITES, roads=roads)) == [[3, 8], [0, 5]]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"distances": "from,to,distance / A,Z,1"}, "row 1, column to: 'Z' is not an id"),
        ({"distances": "from,to,distance / A,B,1 / A,B,2"}, "row 2, column from: 'A, B' is a duplicate of row 1"),
        ({"distances": "from,B,C / A,1,x"}, "row 1, column C: 'x' is not a number"),
        ({"distances": "from,to,distance,to_table / A,B,1,site"}, "Did you mean 'sites'"),
        ({"distances": "from,B / A,1", "roads": "from,to,distance / A,B,1"}, "keep one"),
        ({}, "the column 'x' is missing"),
    ],
)
def test_faults(tables, words):
    with pytest.raises(mw.InputError, match=words):
        collection(SOURCES, SITES, **tables)


@pytest.mark.parametrize("seed", range(20))
def test_roads_agree_with_networkx(seed, monkeypatch):
    """With roads of no length, parallel and one-way roads, places that are cut off, and several batches."""
    monkeypatch.setattr("milpwaste.io.distances.roads.BATCH_CELLS", 16)
    draw, graph = random.Random(seed), nx.MultiDiGraph()
    roads = [(*draw.choices("ABCDEFJK", k=2), draw.choice([0, 1, 2, 7]), draw.random() < 0.5) for _ in range(12)]
    graph.add_nodes_from("ABCDEF")
    graph.add_weighted_edges_from(road[:3] for road in roads)
    graph.add_weighted_edges_from((end, start, length) for start, end, length, one_way in roads if not one_way)
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph))
    table = " / ".join(["from,to,distance,one_way", *(",".join(map(str, road)) for road in roads)])
    instance = collection("id,amount / A,1 / B,1 / C,1 / D,1", "id,fixed_cost / D,1 / E,1 / F,1", roads=table)
    assert matrix(instance) == [[lengths[start].get(end, math.inf) for end in "DEF"] for start in "ABCD"]


def test_a_place_on_no_road_is_warned_of():
    roads = "from,to,distance / A,B,1 / B,Old quarry,1"
    (warning,) = collection(SOURCES, "id,fixed_cost / B,1 / Old Quarry,1", roads=roads).warnings
    assert warning == "sites, row 2, column id: no road leads to or from 'Old Quarry'. Did you mean 'Old quarry'?"
