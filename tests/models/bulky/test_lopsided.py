"""Every method against enumeration, on proportions that the paper's instances never have."""

import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from tests.lopsided import assert_methods_agree, capacities, distances, hairs, magnitudes
from tests.models.bulky.tiny import PROCEDURES, brute_force, scenarios_of

SHORT = {"harmony": {"memory": 6, "iterations": 10}, "ga": {"population": 6, "generations": 10}}

statuses = st.sampled_from([None] * 12 + ["open", "closed"])
costs = st.one_of(magnitudes, magnitudes, st.just(0))
amounts = st.one_of(magnitudes, magnitudes, st.integers(0, 9))
penalties = st.one_of(st.none(), st.none(), magnitudes, st.sampled_from([1e9, 1e9, 0]))


def names(prefix, most):
    return st.integers(1, most).map(lambda count: [f"{prefix}{n}" for n in range(count)])


@st.composite
def options(draw, site, procedure, scenarios):
    """Its limits are within a hair of what some points have in one of the scenarios."""
    capacity = draw(capacities(draw(st.sampled_from(scenarios))))
    minimum = sum(load for load in draw(st.sampled_from(scenarios)) if draw(st.booleans())) * draw(hairs)
    return {
        "site": site,
        "procedure": procedure,
        "fixed_cost": draw(costs),
        "unit_cost": draw(costs),
        "capacity": capacity,
        "minimum": minimum if draw(st.booleans()) and (capacity is None or minimum <= capacity) else None,
        "status": draw(statuses),
    }


@st.composite
def lopsided_tables(draw):
    points, sites, outlets, scenarios = (draw(names(*tier)) for tier in (("P", 5), ("S", 4), ("O", 3), ("K", 3)))
    procedures = PROCEDURES[: draw(st.integers(1, 2))]
    waste = {name: [[draw(amounts) for _ in points] for _ in scenarios] for name in procedures}
    pairs = [*itertools.product(points, sites), *itertools.product(sites, outlets)]
    return {
        "settings": {
            "model": "bulky",
            "transport_cost": draw(st.sampled_from([1, 0.01, 250])),
            "overflow_penalty": draw(penalties),
            "shortfall_penalty": draw(penalties),
        },
        "points": [{"id": point} for point in points],
        "sites": [{"id": site, "fixed_cost": draw(costs), "status": draw(statuses)} for site in sites],
        "options": [
            draw(options(site, name, waste[name]))
            for site, name in itertools.product(sites, procedures)
            if site == sites[0] or draw(st.integers(0, 4)) < 4
        ],
        "yields": [
            {"procedure": name, "product": product, "share": draw(st.sampled_from([0.5, 1e-6, 0]))}
            for name, product in itertools.product(procedures, ("metal", "wood"))
        ],
        "outlets": [{"id": outlet, "product": draw(st.sampled_from(["metal", "wood"]))} for outlet in outlets],
        "scenarios": [
            {"scenario": scenario, "point": point, "procedure": name, "amount": amount}
            for name in procedures
            for scenario, loads in zip(scenarios, waste[name])
            for point, amount in zip(points, loads)
        ],
        "distances": [
            {"from": a, "to": b, "distance": 3 if (a, b) in (("P0", "S0"), ("S0", "O0")) else draw(distances)}
            for a, b in pairs
        ],
    }


def assert_agrees_with_enumeration(tables):
    assert_methods_agree(mw.from_tables(tables), brute_force(tables, scenarios_of(tables)), SHORT)


@settings(max_examples=60)
@given(lopsided_tables())
def test_every_method_agrees_with_enumeration(tables):
    assert_agrees_with_enumeration(tables)
