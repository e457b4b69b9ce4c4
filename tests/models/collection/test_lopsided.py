"""Proportions that the paper's generator never draws, against brute force in exact arithmetic."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.models.collection.methods import PUBLISHED
from tests.lopsided import assert_methods_agree, capacities, distances, hairs, magnitudes
from tests.support import collection

BRIEF = {name: {"patience": 200} for name in PUBLISHED if name != "pfl-g"}


@st.composite
def lopsided_tables(draw):
    amounts = [draw(st.one_of(*[magnitudes] * 5, st.just(0))) for _ in range(draw(st.integers(1, 5)))]
    sources = [{"id": f"T{n}", "amount": amount} for n, amount in enumerate(amounts)]
    sites = [draw(_sites(f"S{n}", amounts)) for n in range(draw(st.integers(1, 5)))]
    counts = st.one_of(st.none(), st.none(), st.integers(1, len(sites)))
    fewest, most = draw(counts), draw(counts)
    return {
        "settings": {
            "model": "collection",
            "transport_cost": draw(st.sampled_from([1, 0.01, 30])),
            "single_source": draw(st.booleans()),
            "min_sites": fewest,
            "max_sites": most and max(most, fewest or 0),
        },
        "sources": sources,
        "sites": sites,
        "distances": [{"from": a["id"], "to": b["id"], "distance": draw(distances)} for a in sources for b in sites],
    }


@st.composite
def _sites(draw, name, amounts):
    capacity = draw(capacities(amounts))
    minimum = draw(st.sampled_from([0] * 3 * len(amounts) + amounts)) / draw(hairs)
    return {
        "id": name,
        "fixed_cost": draw(st.one_of(magnitudes, magnitudes, st.just(0))),
        "capacity": capacity,
        "minimum": minimum if capacity is None else min(minimum, capacity),
        "unit_cost": draw(st.sampled_from([0, 1, -1, -0.001])) * draw(magnitudes),
        "status": draw(st.sampled_from([None] * 8 + ["open", "closed"])),
    }


def whole(number):
    """As a whole number of tiny units, without the noise of floating point."""
    return int(Fraction(f"{number:.13g}") * 10**20)


def exact_optimum(tables):
    rules, sites = tables["settings"], tables["sites"]
    amounts = {source["id"]: whole(source["amount"]) for source in tables["sources"] if source["amount"]}
    unit_cost = {site["id"]: whole(site["unit_cost"]) for site in sites}
    rates = {
        (row["from"], row["to"]): whole(row["distance"] * rules["transport_cost"]) + unit_cost[row["to"]]
        for row in tables["distances"]
        if row["distance"] is not None and row["from"] in amounts
    }
    flows, best = _whole_flows if rules["single_source"] else _split_flows, math.inf
    for count in range(rules["min_sites"] or 0, (rules["max_sites"] or len(sites)) + 1):
        for opened in itertools.combinations(sites, count):
            if all(site["status"] != ("closed" if site in opened else "open") for site in sites):
                limits = {site["id"]: _limits(site) for site in opened}
                fixed = sum(whole(site["fixed_cost"]) for site in opened) * whole(1)
                best = min(best, fixed + flows(amounts, limits, rates))
    return best / whole(1) ** 2


def _limits(site):
    return whole(site["minimum"]), whole(1e9 if site["capacity"] is None else site["capacity"])


def _whole_flows(amounts, limits, rates):
    best = math.inf
    for routes in itertools.product(*([(town, to) for to in limits if (town, to) in rates] for town in amounts)):
        loads = (sum(amounts[town] for town, to in routes if to == site) for site in limits)
        if all(low <= load <= high for load, (low, high) in zip(loads, limits.values())):
            best = min(best, sum(amounts[town] * rates[town, to] for town, to in routes))
    return best


def _split_flows(amounts, limits, rates):
    """The network simplex method is exact on whole numbers."""
    graph = nx.DiGraph()
    graph.add_node("rest", demand=sum(amounts.values()) - sum(low for low, _ in limits.values()))
    graph.add_nodes_from((town, {"demand": -amount}) for town, amount in amounts.items())
    graph.add_nodes_from((site, {"demand": low}) for site, (low, _) in limits.items())
    graph.add_edges_from((site, "rest", {"capacity": high - low}) for site, (low, high) in limits.items())
    graph.add_edges_from((*route, {"weight": rate}) for route, rate in rates.items() if route[1] in limits)
    try:
        return nx.network_simplex(graph)[0]
    except nx.NetworkXUnfeasible:
        return math.inf


@settings(max_examples=settings().max_examples // 2)
@given(lopsided_tables())
def test_every_method_meets_brute_force(tables):
    assert_methods_agree(mw.from_tables(tables), exact_optimum(tables), BRIEF)


TWINS = "id,x,y,fixed_cost,capacity / P,0,0,1000,1e6 / Q,0,0,1000,1e6"
TOWNS = "id,x,y,amount / A,0,0,10 / B,10,0,10 / C,20,0,10"
BY_HAND = {
    "split, ten over": ("id,x,y,amount / A,0,0,500000 / B,0,0,500010", TWINS, {"single_source": "no"}, 2000),
    "split, a site smaller than a piece": (
        "id,x,y,amount / A,0,0,1000",
        "id,x,y,fixed_cost,capacity,unit_cost / P,0,0,10,,1 / Q,0,0,10,,2 / Small,0,0,5,2,-50",
        {"single_source": "no"},
        913,
    ),
    "whole, a hair over": ("id,x,y,amount / A,0,0,500000 / B,0,0,500000.3", TWINS, {}, 2000),
    "a second site": (TOWNS, "id,x,y,fixed_cost / A,0,0,500 / B,10,0,500 / C,20,0,600", {"min_sites": 2}, 1100),
    "an empty site": (TOWNS, "id,x,y,fixed_cost / B,10,0,500 / C,20,0,600 / Far,900,0,7", {"min_sites": 2}, 707),
    "no waste": ("id,x,y,amount / A,0,0,0", TWINS, {"min_sites": 1}, 1000),
    "a revenue": (
        "id,x,y,amount / A,0,0,100",
        "id,x,y,fixed_cost,unit_cost / Landfill,5,0,0,20 / Recycler,20,0,1000,-15",
        {},
        1500,
    ),
    "a profit": (TOWNS, "id,x,y,fixed_cost,unit_cost / A,0,0,50,-1 / B,10,0,500,-40", {}, -500),
    "break-even": (TOWNS, "id,x,y,fixed_cost,unit_cost / A,0,0,50,-1 / B,10,0,103,-10.1", {}, 0),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_optima_by_hand(name):
    *tables, optimum = BY_HAND[name]
    instance = collection(*tables)
    assert_methods_agree(instance, optimum, BRIEF)
    assert mw.solve(instance, method="search").objective == pytest.approx(optimum, abs=1e-9)


@pytest.mark.parametrize(
    ("sites", "rules", "words"),
    [
        ("P,0,0,1,, / Q,0,0,1,,", {"max_sites": 1}, "min_sites is 2, but max_sites is 1."),
        ("P,0,0,1,, / Q,0,0,1,,closed", {}, "only 1 of the sites may open"),
        ("P,0,0,1,20, / Q,0,0,1,20,", {}, "need at least 40 t, but there is only 30 t"),
        ("P,0,0,1,15, / Q,0,0,1,15,", {}, "There is a plan if the limit min_sites is removed."),
    ],
)
def test_too_many_sites_are_explained(sites, rules, words):
    result = mw.solve(collection(TOWNS, f"id,x,y,fixed_cost,minimum,status / {sites}", {"min_sites": 2, **rules}))
    assert result.status == "infeasible"
    assert words in " ".join(result.messages)


@pytest.mark.parametrize("method", ["milp", "auto"])
def test_a_gap_that_the_solvers_tolerance_leaves_is_closed(method):
    instance = collection(
        "id,amount / A,1.7 / B,15 / C,250000",
        "id,fixed_cost,capacity,unit_cost / P,0.95,249997.5,-56 / Q,3500,250016.7,-50 / R,9.4,250016.625,-270000",
        {"single_source": "no"},
        distances="from,P,Q,R / A,16,94,28 / B,51,76,61 / C,91,59,47",
    )
    hauls = 0.075 * (16 - 56) + 1.625 * 28 + 15 * 61 + 250000 * 47
    result = mw.solve(instance, method=method, gap=0)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0.95 + 9.4 + hauls - 270000 * 250016.625, rel=1e-9)


def test_a_hair_of_waste_on_no_road_does_not_hide_the_optimum():
    instance = collection(
        "id,amount / A,43 / B,310",
        "id,fixed_cost,capacity,unit_cost / P,140,42.9999871,0 / Q,230,352.99647,-2 / R,57,309.9999938,0",
        {"single_source": "no"},
        distances="from,P,Q,R / A,1e9,0,24 / B,14,1e9,8",
    )
    assert_methods_agree(instance, 140 + 230 + 57 - 2 * 43 + 8 * 309.9999938 + 14 * 0.0000062, BRIEF)


def test_the_checker_counts_the_sites():
    lone = mw.solve(collection(TOWNS, TWINS))
    (violation,) = mw.check(collection(TOWNS, TWINS, {"min_sites": 2}), lone.plan).violations
    assert (violation.rule, violation.actual, violation.limit) == ("min_sites", 1, 2)
