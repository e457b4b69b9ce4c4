"""Proportions and magnitudes that the paper's instances never have."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from tests.lopsided import assert_methods_agree, capacities, distances, hairs, magnitudes
from tests.models.disaster.tiny import BruteForce

SHORT = {"pso": {"particles": 10, "iterations": 10}, "de": {"population": 10, "iterations": 10}}
MOST_PLANS = 20_000
"""What brute force can try."""
LEGS = ("ZC", "ZP", "CP", "CL", "CM", "PL", "PM")
TIERS = ("collection_sites", "processing_sites", "landfills")

costs = st.one_of(st.just(0), magnitudes, magnitudes)
statuses = st.sampled_from([None] * 12 + ["open", "open", "closed"])
outputs = st.sampled_from([(0.7, 0.3), (0.25, 0.5), (1, 0), (0, 0.8), (0.001, 0.9)])


@st.composite
def facilities(draw, loads):
    capacity = draw(capacities(loads)) or None
    minimum = draw(st.sampled_from([0] * 5 * len(loads) + loads)) * draw(hairs)
    return {
        "fixed_cost": draw(costs),
        "unit_cost": draw(costs) / 1000,
        "capacity": capacity,
        "minimum": min(minimum, capacity or minimum),
        "status": draw(statuses),
    }


@st.composite
def studies(draw):
    shares = draw(st.sampled_from([[0.4], [0.001], [0.25, 0.3], [0.3, 0.7], [0, 0.5], []]))
    zones, yards, plants, landfills, markets = (draw(st.integers(1, most)) for most in (5, 3, 3, 4, 3))
    while (yards + plants) ** zones * (plants ** len(shares) * landfills) ** min(yards, zones) > MOST_PLANS:
        zones -= 1
    amounts = [draw(st.one_of(*[magnitudes] * 6, st.just(0))) for _ in range(zones)]
    technologies = [
        {"id": name, "share": share, **dict(zip(("landfill_share", "sale_share"), draw(outputs)))}
        for name, share in [*((f"T{n}", share) for n, share in enumerate(shares)), ("sorting", None)]
    ]
    buried = sum(row["landfill_share"] * share for row, share in zip(technologies, [*shares, 1 - sum(shares)]))

    def facility(share):
        return draw(facilities([share * amount for amount in amounts]))

    tables = {
        "zones": [{"id": f"Z{n}", "amount": amount} for n, amount in enumerate(amounts)],
        "collection_sites": [{"id": f"C{n}", **facility(1)} for n in range(yards)],
        "processing_sites": [
            {"id": f"P{n}", "fixed_cost": draw(costs), "status": draw(statuses)} for n in range(plants)
        ],
        "landfills": [{"id": f"L{n}", **facility(buried)} for n in range(landfills)],
        "markets": [{"id": f"M{n}", "price": draw(costs) / 1000} for n in range(markets)],
    }
    places = [row["id"] for table in tables.values() for row in table]
    options = [
        {"site": f"P{n}", "technology": row["id"], **facility(row["share"] or 1)}
        for n in range(plants)
        for row in technologies
    ]
    return tables | {
        "technologies": technologies,
        "processing_options": options[draw(st.sampled_from([0, 0, 0, 1])) :] or options,
        "distances": [
            {"from": a, "to": b, "distance": draw(distances)}
            for a, b in itertools.product(places, places)
            if a[0] + b[0] in LEGS
        ],
        "settings": {
            "model": "disaster",
            "transport_cost": draw(st.sampled_from([1, 0.01])),
            "transport_penalty": draw(st.sampled_from([0, 0.2])),
            "operating_penalty": draw(st.sampled_from([0, 0.5])),
            "separation": draw(st.sampled_from(["mixed"] * 4 + ["on_site", "off_site"])),
            **{f"max_{tier}": draw(st.sampled_from([None, None, None, 1, 2])) for tier in TIERS},
        },
    }


@settings(max_examples=settings().max_examples * 2 // 3)
@given(tables=studies())
def test_every_method_agrees_with_brute_force(tables):
    assert_methods_agree(mw.from_tables(tables), BruteForce(tables).optimum(), SHORT)


@pytest.mark.parametrize("method", ["auto", "milp", "search", "pso", "de"])
def test_landfills_may_outnumber_processing_sites(method):
    tables = {
        "settings": {"model": "disaster"},
        "zones": [{"id": "town", "x": 0, "y": 0, "amount": 100}],
        "collection_sites": [{"id": "yard", "x": 1, "y": 0, "fixed_cost": 10}],
        "processing_sites": [{"id": "plant", "x": 20, "y": 0, "fixed_cost": 50}],
        "technologies": [
            {"id": "sorting", "share": None, "landfill_share": 1, "sale_share": 0},
            {"id": "crushing", "share": 0.3, "landfill_share": 0, "sale_share": 1},
        ],
        "processing_options": [
            {"site": "plant", "technology": name, "fixed_cost": 10} for name in ("sorting", "crushing")
        ],
        "landfills": [{"id": name, "x": x, "y": 0, "fixed_cost": 10} for name, x in (("far", 50), ("near", 2))],
        "markets": [{"id": "market", "x": 20, "y": 0, "price": 5}],
    }
    fixed, hauls, revenue = 10 + 50 + 10 + 10, 100 * 1 + 30 * 19 + 70 * 1, 30 * 5
    result = mw.solve(mw.from_tables(tables), method=method, params=SHORT.get(method))
    assert result.objective == pytest.approx(fixed + hauls - revenue)


def rows(columns, *cells):
    return [dict(zip(columns.split(), row)) for row in cells]


def test_a_plan_is_found_where_presolve_loses_them_all():
    facility = "fixed_cost unit_cost capacity minimum"
    lengths = {
        ("Z0 Z1", "C0 C1 C2 P0 P1 P2"): [None, 26, 73, 39, 20, 21, 30, 0, 25, 1e9, 35, 27],
        ("C0 C1 C2", "P0 P1 P2"): [23, 23, 21, 27, 41, 34, 5, 7, 17],
        ("C0 C1 C2", "L0 L1 M0 M1"): [36, 58, 83, 80, 34, 78, 33, 78, 13, 32, 68, 98],
        ("P0 P1 P2", "L0 L1 M0 M1"): [0, 1e9, 59, None, 54, 66, 48, 45, 33, 19, 97, 30],
    }
    tables = {
        "settings": {"model": "disaster", "transport_penalty": 0.2, "separation": "on_site", "max_processing_sites": 1},
        "zones": [{"id": "Z0", "amount": 32}, {"id": "Z1", "amount": 670_000}],
        "collection_sites": rows(
            f"id {facility}",
            ("C0", 0.53, 730, None, 0),
            ("C1", 0.86, 0.054, 670_031.98659936, 0),
            ("C2", 5500, 0.0079, 670_025.29968, 0),
        ),
        "processing_sites": rows("id fixed_cost", ("P0", 48_000), ("P1", 510), ("P2", 220_000)),
        "technologies": [
            {"id": "T0", "share": 0.4, "landfill_share": 0.001, "sale_share": 0.9},
            {"id": "sorting", "share": None, "landfill_share": 1, "sale_share": 0},
        ],
        "processing_options": rows(
            f"site technology {facility}",
            ("P0", "T0", 0.81, 0.0078, None, 0),
            ("P1", "T0", 490, 0.0042, None, 0),
            ("P2", "T0", 0, 0.059, 268_012.71959616, 12.80000384),
        ),
        "landfills": rows(f"id {facility}", ("L0", 0, 0.008, None, 0), ("L1", 390_000, 0.096, 402_263.97732, 0)),
        "markets": [{"id": "M0", "price": 3.2}, {"id": "M1", "price": 0}],
        "distances": [
            {"from": a, "to": b, "distance": distance}
            for (origins, ends), numbers in lengths.items()
            for (a, b), distance in zip(itertools.product(origins.split(), ends.split()), numbers)
        ],
    }
    assert_methods_agree(mw.from_tables(tables), 41_488_868.99, SHORT)
